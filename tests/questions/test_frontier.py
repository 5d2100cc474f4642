import pickle
from dataclasses import replace
from decimal import Decimal

import pytest

import interknap
from interknap import InputError, Instance, frontier
from interknap._questions import budgets

SMALL = Instance([7, 5, 5, 9, 4], [6, 5, 5, 7, 3], [4, 3, 3, 2, 2], capacity=12, budget=9)


def drops(case):
    found = []
    for cost, value in sorted((case.cost(plan), value) for plan, value in case.values.items()):
        if cost <= case.instance.budget and (not found or value < found[-1][1]):
            found.append((cost, value))
    return found


def assert_true_of(case, points):
    for point in points:
        assert case.cost(point.blocked) <= point.budget
        assert case.values[point.blocked] <= point.value
        assert point.bound <= case.optimum(point.budget)


def test_the_points_are_exactly_the_drops_of_exhaustive_search(cases):
    for case in cases:
        points = frontier(case.instance)
        assert points.status == "optimal"
        assert [(point.budget, point.value) for point in points] == drops(case)
        assert all(point.bound == point.value for point in points)
        assert_true_of(case, points)


def test_a_set_number_of_budgets_gives_the_optimum_at_each(cases):
    for case in cases:
        points = frontier(case.instance, points=4)
        assert points.status == "optimal"
        assert 1 <= len(points) <= 4
        assert all(point.bound == point.value == case.optimum(point.budget) for point in points)
        assert_true_of(case, points)


def test_the_budgets_are_even_and_end_at_the_cost_of_blocking_everything():
    assert [point.budget for point in frontier(SMALL, points=4)] == [0, 3, 6, 9]
    rich = SMALL.replace(budget=10**30)
    assert [point.budget for point in frontier(rich, points=3)] == [0, 7, 14]


def test_points_are_in_the_users_units():
    instance = Instance([0.5, 0.25], [0.1, 0.2], [1.5, 0.25], capacity=0.3, budget=1.6)
    found = [(point.budget, point.value, point.blocked) for point in frontier(instance)]
    assert found == [
        (0, Decimal("0.75"), (0, 0)),
        (Decimal("0.25"), Decimal("0.5"), (0, 1)),
        (Decimal("1.5"), Decimal("0.25"), (1, 0)),
    ]


def test_a_run_of_equally_good_blockings_takes_few_solves(monkeypatch):
    # Twelve useless items let a wasteful solver spend any budget to the last unit.
    costs = [1000] + [2**power for power in range(12)]
    instance = Instance([5] + [0] * 12, [1] * 13, costs, capacity=1, budget=3900)
    solve_scaled, solved = budgets.solve_scaled, []

    def wasteful(scaled, **options):
        solved.append(scaled.budget)
        result = solve_scaled(scaled, **options)
        spare = scaled.budget - 1000 * result.blocked[0]
        return replace(result, blocked=(result.blocked[0], *(spare >> i & 1 for i in range(12))))

    monkeypatch.setattr(budgets, "solve_scaled", wasteful)
    assert [(point.budget, point.value) for point in frontier(instance)] == [(0, 5), (1000, 0)]
    assert len(solved) < 40


def test_progress_rises_to_one():
    for points in (None, 5):
        shares = []
        frontier(SMALL, points=points, on_progress=shares.append)
        assert shares == sorted(shares)
        assert shares[0] >= 0
        assert shares[-1] == 1


def test_with_no_time_the_first_point_is_still_given():
    points = frontier(SMALL, time_limit=0)
    assert points.status == "time_limit"
    assert [(point.budget, point.value) for point in points] == [(0, 14)]


@pytest.mark.parametrize("count", [None, 5])
@pytest.mark.usefixtures("without_proofs")
def test_solves_that_end_early_never_pass_for_a_whole_frontier(cases, count):
    cut_short = 0
    for case in cases:
        points = frontier(case.instance, points=count)
        assert_true_of(case, points)
        if points.status != "optimal":
            assert points.status == "memory_limit"
            cut_short += 1
        elif count is None:
            assert [(point.budget, point.value) for point in points] == drops(case)
    assert cut_short > 10


def test_ctrl_c_keeps_what_is_known(cases, ctrl_c):
    kept = 0
    for number, case in enumerate(cases):
        try:
            frontier(case.instance, on_progress=ctrl_c(1 + number % 25))
        except interknap.Interrupted as stop:
            assert stop.result.status == "interrupted"
            assert "points" in str(stop)
            assert_true_of(case, stop.result)
            kept += len(stop.result) > 1
    assert kept > 10


def test_a_frontier_is_a_sequence_that_pickles():
    points = frontier(SMALL)
    assert points[-1].value == interknap.solve(SMALL).value
    assert points[:2] == tuple(points)[:2]
    assert pickle.loads(pickle.dumps(points)) == points


@pytest.mark.parametrize(
    "option",
    [{"points": 1}, {"points": 2.5}, {"time_limit": -1}, {"threads": 0}, {"on_progress": 3}],
)
def test_a_bad_option_is_named(option):
    with pytest.raises(InputError, match=next(iter(option))):
        frontier(SMALL, **option)


def test_a_published_instance_agrees_with_a_solve_at_every_budget(public_data):
    instance = interknap.read(public_data / "instances/CCLW/CCLW_n35_m0.ki")
    points = frontier(instance)
    for budget in range(instance.budget + 1):
        value = min(point.value for point in points if point.budget <= budget)
        assert value == interknap.solve(instance.replace(budget=budget), "comb").value
