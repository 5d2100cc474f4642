"""Which version of our formats an instance needs."""

from interknap._formats.files.exact_json import FORMAT_VERSION, NEWEST_VERSION
from interknap._model.instance import Instance


def version_of(instance: Instance) -> int:
    """The first, unless a reader of that version would miss or refuse a part of the instance."""
    has_losses = bool(instance._columns["profits"].aside)
    is_plain = not (instance.never_block or instance.always_block or has_losses)
    is_plain = is_plain and instance.gamma is None and not instance._scaled.has_more_rows
    return FORMAT_VERSION if is_plain else NEWEST_VERSION
