"""Axes to draw on, and image files."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, cast

from interknap._formats.files.atomic_write import atomic_write
from interknap._model.errors import InputError
from interknap._model.extras import import_extra

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# From Okabe and Ito's palette, which stays distinct under colour blindness.
LEADER, FOLLOWER, NEUTRAL, SAFE = "#D55E00", "#0072B2", "#999999", "#009E73"

_IMAGE_FORMATS = ("png", "pdf", "svg", "jpg", "jpeg", "eps")


def axes_or_new(ax: Axes | None) -> Axes:
    """The caller's axes, or those of a new pyplot figure."""
    if ax is not None:
        return ax
    return cast("Axes", import_extra("matplotlib.pyplot", "plot").subplots(layout="constrained")[1])


def image_format(path: Path) -> str:
    """The format that a file's name asks for. It fails if such a picture cannot be drawn."""
    kind = path.suffix.lower().removeprefix(".")
    if kind not in _IMAGE_FORMATS:
        raise InputError(f"{path}: a picture's name must end in .{', .'.join(_IMAGE_FORMATS)}")
    import_extra("matplotlib", "plot")
    return kind


@contextmanager
def image_file(path: Path, panels: int = 1) -> Iterator[list[Axes]]:
    """Give axes side by side, then save them atomically. It needs no screen."""
    kind = image_format(path)
    figure = import_extra("matplotlib.figure", "plot").Figure(
        figsize=(1 + 5.5 * panels, 4.5), dpi=130, layout="constrained"
    )
    yield list(figure.subplots(1, panels, squeeze=False)[0])
    with atomic_write(path, binary=True) as file:
        figure.savefig(file, format=kind)
