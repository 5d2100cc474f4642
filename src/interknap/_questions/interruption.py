"""Ctrl-C during a question."""

from typing import Any

from interknap._model.errors import Interrupted


class QuestionInterrupted(Interrupted):
    """Ctrl-C stopped a question. ``result`` has the type that the question returns."""

    def __init__(self, result: Any) -> None:
        super().__init__(result)

    def __str__(self) -> str:
        return f"stopped with {self.result!r}"
