"""Which version of our formats an instance needs."""

from interknap._formats.results import FORMAT_VERSION, NEWEST_VERSION
from interknap._model.instance import Instance


def version_of(instance: Instance) -> int:
    """The first, unless a reader of that version would miss or refuse a part of the instance."""
    has_losses = bool(instance._columns["profits"].aside)
    is_plain = not (instance.never_block or instance.always_block or has_losses)
    return FORMAT_VERSION if is_plain else NEWEST_VERSION
