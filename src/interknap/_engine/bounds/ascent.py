"""Maximise a nearly concave function of two prices, by the centre-of-gravity method.

Each slope cuts away part of a polygon that holds the best prices, and the next trial is the
centre of what is left. Any prices give a valid bound, so nothing here needs to be exact.
"""

import numpy as np

from interknap._engine.problem import Floats
from interknap._runtime.kernel import subkernel

# Rows of the scratch array: the trial, the best prices, the box's half-widths, (best value,
# corners), the box's centre, then the polygon's corners and room to cut them.
TRIAL, BEST, _REACH, _STATE, _CENTRE, _CORNERS = range(6)
_MOST = 24


def new_ascent() -> Floats:
    return np.zeros((_CORNERS + 2 * _MOST + 2, 2))


@subkernel
def begin_ascent(ascent: Floats, x: float, y: float, reach_x: float, reach_y: float) -> None:
    """Search a box around (x, y), with x >= 0. It moves and grows if the best is at its edge."""
    ascent[TRIAL, 0], ascent[TRIAL, 1] = x, y
    ascent[BEST, 0], ascent[BEST, 1] = x, y
    ascent[_REACH, 0], ascent[_REACH, 1] = reach_x, reach_y
    ascent[_STATE, 0] = -1e300
    _open_box(ascent)


@subkernel
def _open_box(ascent: Floats) -> None:
    x, y = ascent[BEST, 0], ascent[BEST, 1]
    ascent[_CENTRE, 0], ascent[_CENTRE, 1] = x, y
    for corner in range(4):
        right, up = 1 if 0 < corner < 3 else -1, 1 if corner > 1 else -1
        ascent[_CORNERS + corner, 0] = max(0.0, x + right * ascent[_REACH, 0])
        ascent[_CORNERS + corner, 1] = y + up * ascent[_REACH, 1]
    ascent[_STATE, 1] = 4


@subkernel
def best_value(ascent: Floats) -> float:
    return float(ascent[_STATE, 0])


@subkernel
def ascend(ascent: Floats, value: float, slope_x: float, slope_y: float, enough: float) -> bool:
    """Take the value and slopes at the trial. Return whether a new one may gain over `enough`."""
    x, y = ascent[TRIAL, 0], ascent[TRIAL, 1]
    if value > ascent[_STATE, 0]:
        ascent[_STATE, 0], ascent[BEST, 0], ascent[BEST, 1] = value, x, y
    corners = _cut(ascent, slope_x, slope_y, ascent[_STATE, 0] + enough - value)
    if corners >= 3:
        _aim_at_centre(ascent, corners)
        if not _at_edge(ascent, x, y, 0.9):
            return True
    elif not _at_edge(ascent, ascent[BEST, 0], ascent[BEST, 1], 0.6):
        return False
    ascent[_REACH, 0] *= 4
    ascent[_REACH, 1] *= 4
    _open_box(ascent)
    ascent[TRIAL, 0], ascent[TRIAL, 1] = ascent[BEST, 0], ascent[BEST, 1]
    return True


@subkernel
def _at_edge(ascent: Floats, x: float, y: float, share: float) -> bool:
    return bool(
        abs(x - ascent[_CENTRE, 0]) > share * ascent[_REACH, 0]
        or abs(y - ascent[_CENTRE, 1]) > share * ascent[_REACH, 1]
    )


@subkernel
def _cut(ascent: Floats, slope_x: float, slope_y: float, rise: float) -> int:
    """Keep the part of the polygon where the slopes promise `rise` over the trial."""
    corners, kept, spare = int(ascent[_STATE, 1]), 0, _CORNERS + _MOST + 1
    rise += slope_x * ascent[TRIAL, 0] + slope_y * ascent[TRIAL, 1]
    x0, y0 = ascent[_CORNERS + corners - 1, 0], ascent[_CORNERS + corners - 1, 1]
    for corner in range(_CORNERS, _CORNERS + corners):
        x1, y1 = ascent[corner, 0], ascent[corner, 1]
        before, after = slope_x * x0 + slope_y * y0 - rise, slope_x * x1 + slope_y * y1 - rise
        if (before > 0) != (after > 0) and kept < _MOST:
            share = before / (before - after)
            ascent[spare + kept, 0] = x0 + share * (x1 - x0)
            ascent[spare + kept, 1] = y0 + share * (y1 - y0)
            kept += 1
        if after > 0 and kept < _MOST:
            ascent[spare + kept, 0], ascent[spare + kept, 1] = x1, y1
            kept += 1
        x0, y0 = x1, y1
    for corner in range(kept):
        ascent[_CORNERS + corner, 0] = ascent[spare + corner, 0]
        ascent[_CORNERS + corner, 1] = ascent[spare + corner, 1]
    ascent[_STATE, 1] = kept
    return kept


@subkernel
def _aim_at_centre(ascent: Floats, corners: int) -> None:
    x, y = ascent[_CORNERS, 0], ascent[_CORNERS, 1]
    total, sum_x, sum_y = 1e-300, 0.0, 0.0
    for corner in range(_CORNERS + 1, _CORNERS + corners - 1):
        x0, y0 = ascent[corner, 0] - x, ascent[corner, 1] - y
        x1, y1 = ascent[corner + 1, 0] - x, ascent[corner + 1, 1] - y
        area = abs(x0 * y1 - x1 * y0)
        total, sum_x, sum_y = total + area, sum_x + area * (x0 + x1), sum_y + area * (y0 + y1)
    ascent[TRIAL, 0], ascent[TRIAL, 1] = max(0.0, x + sum_x / (3 * total)), y + sum_y / (3 * total)
