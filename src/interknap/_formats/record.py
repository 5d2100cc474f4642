"""What a reader gives back: one instance as its file has it, not yet checked."""

from typing import Any, NamedTuple

from interknap._model.instance import Locate, ModelNames, OtherColumn


class Record(NamedTuple):
    """The arguments of `Instance`, and how to name the place of an entry in a message."""

    fields: dict[str, Any]
    locate: Locate | None = None
    model_names: ModelNames | None = None
    other_columns: tuple[OtherColumn, ...] = ()
