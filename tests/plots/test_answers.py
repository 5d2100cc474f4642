import io
from dataclasses import replace
from itertools import combinations

import matplotlib
import pytest
from matplotlib.figure import Figure

import interknap

NAMES = ["$a^$", "b", "c", "d", "e"]
SMALL = interknap.Instance([7, 5, 5, 9, 4], [6, 5, 5, 7, 3], [4, 3, 3, 2, 2], 12, 6, names=NAMES)


@pytest.fixture
def ax():
    figure = Figure()
    yield figure.subplots()
    figure.savefig(io.BytesIO(), format="png")  # text is laid out, and can fail, only now


def test_the_frontier_is_a_line_through_its_points(ax):
    points = interknap.frontier(SMALL)
    assert interknap.plot_frontier(points, ax) is ax
    (line,) = ax.lines
    assert line.get_xydata().tolist() == [[point.budget, point.value] for point in points]


def test_an_unproved_frontier_shows_its_bounds_and_says_so(ax):
    points = interknap.frontier(SMALL)
    unproved = tuple(replace(point, bound=1) for point in points)
    interknap.plot_frontier(replace(points, points=unproved, status="time_limit"), ax)
    assert set(ax.lines[1].get_ydata()) == {1}
    assert "incomplete" in ax.get_title()


def test_each_item_is_marked_and_named(ax):
    interknap.plot_items(SMALL, interknap.evaluate(SMALL, [0, 1, 1, 0, 0]), ax=ax)
    marks = {marks.get_label(): marks.get_offsets().tolist() for marks in ax.collections}
    assert marks == {
        "blocked (2)": [[5, 5], [5, 5]],
        "packed (2)": [[7, 9], [3, 4]],
        "neither (1)": [[6, 7]],
    }
    assert [text.get_text() for text in ax.texts] == NAMES


def test_a_result_of_another_instance_is_refused(ax):
    other = interknap.solve(interknap.Instance([1], [1], [1], 1, 1))
    with pytest.raises(interknap.InputError, match="has 1 items"):
        interknap.plot_items(SMALL, other, ax)


def test_both_bounds_end_at_the_result(ax):
    result = interknap.solve(SMALL)
    interknap.plot_bounds(result, ax)
    assert [line.get_ydata()[-1] for line in ax.lines] == [result.value, result.bound]


def test_without_axes_a_new_figure_is_made():
    matplotlib.use("agg")
    from matplotlib import pyplot

    ax = interknap.plot_bounds(interknap.solve(SMALL))
    assert ax.figure is pyplot.gcf()
    pyplot.close(ax.figure)


def labels(axis):
    axis.figure.draw_without_rendering()
    return [label.get_text() for label in axis.get_ticklabels()]


@pytest.mark.parametrize(("first", "scale"), [(1000, "log"), (0, "symlog"), (-50, "symlog")])
def test_skewed_items_are_spread_out_and_none_is_lost(ax, first, scale):
    sizes = [round(1.5**power) for power in range(30)]
    instance = interknap.Instance([first] + [1000 * x for x in sizes], [1, *sizes], 1, "30%", 3)
    interknap.plot_items(instance, interknap.evaluate(instance, []), ax)
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", scale)
    assert ax.get_ylim()[0] < first
    assert "1,000,000" in labels(ax.yaxis)


def test_even_amounts_keep_linear_axes_and_gain_separators(ax):
    large = SMALL.replace(profits=[x * 10**6 for x in SMALL.profits])
    interknap.plot_frontier(interknap.frontier(large), ax)
    assert ax.get_yscale() == "linear"
    assert "12,000,000" in labels(ax.yaxis)


def test_the_callers_own_format_is_kept(ax):
    ax.yaxis.set_major_formatter("{x:.0f} kr")
    interknap.plot_items(SMALL, interknap.solve(SMALL), ax)
    assert "5 kr" in labels(ax.yaxis)


def test_names_do_not_cover_each_other_and_the_blocked_come_first(ax):
    names = [f"Customer {number}" for number in range(20)]
    crowd = interknap.Instance([4, 6] + [5] * 18, [4, 6] + [5] * 18, 1, 9, 1, names=names)
    interknap.plot_items(crowd, interknap.evaluate(crowd, "Customer 19"), ax)
    ax.figure.draw_without_rendering()
    boxes = {text.get_text(): text.get_window_extent() for text in ax.texts if text.get_visible()}
    assert "Customer 19" in boxes
    assert not any(one.overlaps(other) for one, other in combinations(boxes.values(), 2))
