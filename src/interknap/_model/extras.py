"""Optional libraries, and what to say when one is absent."""

from importlib import import_module
from types import ModuleType

# What each extra of pyproject.toml is for, and what it installs.
_EXTRAS = {
    "plot": ("plotting", "matplotlib"),
    "cluster": ("running on a cluster", "dask[distributed]"),
}


class MissingExtraError(ModuleNotFoundError):
    """An optional library is not installed. The message gives the command that installs it."""


def import_extra(module: str, extra: str) -> ModuleType:
    """Import a module that an extra provides: ``import_extra("matplotlib.figure", "plot")``."""
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        purpose, library = _EXTRAS[extra]
        raise MissingExtraError(
            f'{purpose} needs {library}, which is not installed. Run: pip install "{library}" '
            f'(or, in a checkout of interknap: pip install ".[{extra}]")',
            name=error.name,
        ) from error
