"""Axes for amounts: with thousands separators, and logarithmic where the amounts are skewed."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The median as a share of the largest amount, which is a half for evenly spread ones. Below the
# first, items crowd in a corner. The other axis then follows from the second, so that profits in
# proportion to weights still lie on a line.
_CROWDED, _LEANING = 0.2, 0.4
_LONG = 10_000  # from here on, the usual number of labels would touch on a horizontal axis


def _grouped(amount: float, _position: object = None) -> str:
    return f"{amount + 0.0:,.12g}".replace("-", "\N{MINUS SIGN}")


def skewed(*columns: ArrayLike) -> list[bool]:
    """Which of a picture's columns of amounts are better on a logarithmic axis."""
    shares = []
    for column in columns:
        amounts = np.asarray(column, float)
        positive = amounts[amounts > 0]
        shares.append(np.median(positive) / positive.max() if positive.size > 2 else 1.0)
    return [bool(min(shares) < _CROWDED and share < _LEANING) for share in shares]


def scale_for(
    ax: Axes, which: Literal["x", "y"], label: str, amounts: ArrayLike, *, log: bool = False
) -> None:
    """Label an axis, and suit it to the amounts unless the caller chose its scale or format."""
    from matplotlib import ticker

    axis = ax.xaxis if which == "x" else ax.yaxis
    axis.set_label_text(label, parse_math=False)  # it may hold the name of a user's column
    if axis.get_scale() != "linear" or not isinstance(
        axis.get_major_formatter(), ticker.ScalarFormatter
    ):
        return
    amounts = np.asarray(amounts, float)
    largest = float(amounts.max(initial=0))
    has_long_labels = which == "x" and largest >= _LONG
    if log:
        least = float(amounts[amounts > 0].min())
        set_scale = ax.set_xscale if which == "x" else ax.set_yscale
        decades = np.log10(largest / least)
        if amounts.min() <= 0:  # zeros and losses need a linear part
            powers = 10 ** np.arange(np.floor(np.log10(least)), np.log10(abs(amounts).max()) + 1)
            set_scale("symlog", linthresh=powers[0], linscale=0.7)
            powers = powers[:: 1 + powers.size // 8]
            axis.set_major_locator(ticker.FixedLocator([*-powers[::-1], 0, *powers]))
        else:
            set_scale("log")
            if decades < 3:  # powers of ten alone would be too few
                axis.set_major_locator(
                    ticker.LogLocator(subs=(1, 3) if decades > 1.5 else (1, 2, 5))
                )
        axis.set_minor_formatter(ticker.NullFormatter())
        axis.set_label_text(f"{label} (log scale)")
        if has_long_labels and largest >= 100 * _LONG:
            ax.tick_params("x", labelrotation=30)
    elif has_long_labels:
        bins = 5 if largest < 10_000 * _LONG else 3
        axis.set_major_locator(ticker.MaxNLocator(bins, steps=(1, 2, 2.5, 5, 10)))
    axis.set_major_formatter(ticker.FuncFormatter(_grouped))
