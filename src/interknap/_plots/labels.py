"""Names beside points, placed so that they do not cover each other."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# In points. Sizes are estimated, since the figure is not laid out until it is drawn.
_FONT_SIZE = 7
_LETTER_WIDTH = 0.58 * _FONT_SIZE
_HEIGHT = _FONT_SIZE + 1
_MARKER = 7
# Above, below, right and left; then above and below, to either side.
_DIRECTIONS = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1))


def label_points(
    ax: Axes, points: NDArray[np.float64], names: Sequence[str], order: Iterable[int]
) -> None:
    """Give each name, in this order, the first free place. One that finds none is hidden."""
    ax.autoscale_view()
    frame = np.array(ax.bbox.size) * 72 / ax.figure.dpi
    centres = (ax.transData - ax.transAxes).transform(points) * frame
    taken = [(centre, np.full(2, _MARKER / 2)) for centre in centres]  # centres and half sizes
    offsets = {}
    for item in order:
        half = np.array([_LETTER_WIDTH * len(names[item]), _HEIGHT]) / 2
        for direction in _DIRECTIONS:
            offset = (half + _MARKER / 2 + 0.5) * direction
            centre = centres[item] + offset
            inside = (half <= centre).all() and (centre + half <= frame).all()
            if inside and all((abs(centre - at) >= half + size).any() for at, size in taken):
                offsets[item] = (float(offset[0]), float(offset[1]))
                taken.append((centre, half))
                break
    for item, (name, (x, y)) in enumerate(zip(names, points, strict=True)):
        ax.annotate(
            name,
            (x, y),
            xytext=offsets.get(item, (0, 0)),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=_FONT_SIZE,
            visible=item in offsets,
            parse_math=False,  # a name with dollar signs is not a formula
        )
