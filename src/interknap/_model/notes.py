"""Telling the user of something that is no error."""

import inspect
import warnings


def note(message: str) -> None:
    """Warn, at the line of the caller's own code. The command line prints this as a note."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("interknap."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
