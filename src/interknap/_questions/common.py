"""What every question shares."""

from typing import Any, Protocol

from interknap._model.errors import InputError, Interrupted
from interknap._model.instance import Instance, Scaled
from interknap._model.result import Number


class Plan(Protocol):
    """A blocking and the reply to it: a `Result`, an `Evaluation` or a `Cheapest`."""

    @property
    def blocked(self) -> tuple[int, ...]: ...
    @property
    def packed(self) -> tuple[int, ...]: ...
    @property
    def value(self) -> Number: ...
    @property
    def value_is_exact(self) -> bool: ...


class QuestionInterrupted(Interrupted):
    """Ctrl-C stopped a question. ``result`` has the type that the question returns."""

    def __init__(self, result: Any) -> None:
        super().__init__(result)

    def __str__(self) -> str:
        return f"stopped with {self.result!r}"


def scaled_of(instance: object) -> Scaled:
    if not isinstance(instance, Instance):
        raise InputError(f"instance: expected an Instance, not {type(instance).__name__}")
    return instance._scaled
