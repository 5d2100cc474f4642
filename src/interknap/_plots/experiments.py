"""Pictures that compare runs."""

from __future__ import annotations

from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from interknap._experiments.comparison import Comparison
from interknap._model.errors import InputError
from interknap._model.result import Status
from interknap._plots.canvas import axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from interknap._experiments.heatmap import Heatmap
    from interknap._experiments.records import Runs

_DASHES = ("-", "--", "-.", ":")  # methods often tie, and a solid line would hide another
_MOST_TICKS = 10


def plot_profile(runs: Runs, ax: Axes | None = None) -> Axes:
    """Draw Dolan and Moré's performance profile of each method and thread count.

    A curve gives the share of its instances solved within a factor of the fastest run on each.

    Parameters
    ----------
    runs
        A file that `batch` wrote, or its runs.
    ax
        The axes to draw on. By default, those of a new figure.
    """
    comparison = Comparison(runs)
    factors = {
        label: sorted(x for x in map(comparison.slowdown, series) if x is not None)
        for label, series in comparison.series.items()
    }
    end = 1.5 * max((x[-1] for x in factors.values() if x), default=1)
    ax = axes_or_new(ax)
    for (label, solved), dashes in zip(factors.items(), cycle(_DASHES)):
        shares = 100 * np.arange(len(solved) + 1) / len(comparison.series[label])
        ax.step([1, *solved, end], [*shares, shares[-1]], where="post", ls=dashes, label=label)
    ax.set(xscale="log", xlim=(1, end), ylim=(0, 102), title="Performance profile")
    ax.set(xlabel="time over the fastest run's", ylabel="instances solved (%)")
    ax.xaxis.set_major_formatter("{x:,g}")
    if end < 10:
        ax.xaxis.set_minor_formatter("{x:g}")
    return _finish(ax)


def plot_root_bounds(runs: Runs, ax: Axes | None = None) -> Axes:
    """Draw each method's root bounds over the optimum, sorted.

    It shows the runs that have a root bound, on instances that some run solved.

    Parameters
    ----------
    runs
        A file that `batch` wrote, or its runs.
    ax
        The axes to draw on. By default, those of a new figure.
    """
    comparison = Comparison(runs)
    ratios = {
        label: sorted(x for x in map(comparison.root_ratio, series) if x is not None)
        for label, series in comparison.series.items()
    }
    if not any(ratios.values()):
        raise InputError("no run has a root bound on an instance that was solved")
    ax = axes_or_new(ax)
    for (label, own), dashes in zip(ratios.items(), cycle(_DASHES)):
        heights = own + own[-1:]
        edges = np.linspace(0, 100, len(heights))
        ax.step(edges, heights, where="post", ls=dashes, label=f"{label} ({len(own):,})")
    ax.set(xlim=(0, 100), title="Strength of the root bound")
    ax.set(xlabel="runs with a root bound, sorted (%)", ylabel="root bound / optimum")
    return _finish(ax)


def plot_heatmap(heatmap: Heatmap, ax: Axes | None = None) -> Axes:
    """Draw run time over budget and capacity. A cross marks a solve that proved no optimum.

    Parameters
    ----------
    heatmap
        What `heatmap` returned.
    ax
        The axes to draw on. By default, those of a new figure.
    """
    ax = axes_or_new(ax)
    seconds = [[max(result.seconds, 1e-6) for result in row] for row in heatmap.results]
    image = ax.imshow(seconds, norm="log", origin="lower", aspect="auto")
    ax.figure.colorbar(image, ax=ax, label="seconds")
    unproved = [[result.status != Status.OPTIMAL for result in row] for row in heatmap.results]
    rows, columns = np.array(unproved).nonzero()
    ax.scatter(columns, rows, marker="x", color="red")
    for axis, amounts in (ax.xaxis, heatmap.capacities), (ax.yaxis, heatmap.budgets):
        places = range(0, len(amounts), -(-len(amounts) // _MOST_TICKS))
        axis.set_ticks(places, [f"{float(amounts[i]):,.12g}" for i in places], fontsize="small")
    ax.tick_params("x", labelrotation=45)
    title = f"Run time of {heatmap.results[0][0].method}"
    ax.set(xlabel="follower's capacity", ylabel="leader's budget")
    ax.set_title(f"{title} (crosses: not proved)" if rows.size else title)
    return ax


def _finish(ax: Axes) -> Axes:
    ax.grid(alpha=0.3)
    ax.legend(loc="lower right")
    return ax
