"""What a format must refuse to write. `refuse_more_rows` is in the model, as solves use it too."""

from interknap._model.errors import InputError
from interknap._model.instance import Instance


def refuse_uncertainty(instance: Instance, format: str) -> None:
    """For the formats of other programs, which would read another problem."""
    if instance.gamma is not None:
        raise InputError(f"{format} cannot hold uncertain profits; write CSV or JSON")
