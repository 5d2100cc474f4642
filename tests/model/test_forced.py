import pickle
import re
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from interknap import InputError, Instance

SITES = {"profits": [4, 5, 6], "weights": [1, 2, 3], "costs": [3, 1, 4], "capacity": 4}
SITES |= {"budget": 4, "names": ["Mill", "Dock", "Yard"]}


def make(**changes):
    return Instance(**SITES | changes)


@pytest.mark.parametrize(
    "items",
    [
        [2, 0],
        ["Yard", "Mill", "Yard"],
        {" mill ", "#3"},
        np.array([0, 2]),
        [True, False, True],
        pd.Series([True, False, True]),
        pd.Series(["Mill", "Yard"]),
    ],
)
def test_items_are_given_by_name_position_or_mask(items):
    assert make(never_block=items).never_block == (0, 2)


def test_forced_items_survive_replace_and_pickle_and_count_for_equality():
    instance = make(never_block="Mill", always_block=1)
    for clone in (pickle.loads(pickle.dumps(instance)), instance.replace(budget=4)):
        assert clone == instance != make()
        assert (clone._scaled.never, clone._scaled.always) == ((0,), (1,))
    assert instance.replace(never_block=None, always_block=()) == make()


@pytest.mark.filterwarnings("ignore:.*so large")
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"never_block": ["Mil"]}, "no item called 'Mil'; did you mean 'Mill'?"),
        ({"never_block": [3]}, "never_block: there is no position 3"),
        ({"never_block": [-1]}, "no position -1"),
        ({"never_block": [0.5]}, "expected a name or a position"),
        ({"never_block": [True]}, "1 truth values"),
        ({"never_block": [7], "names": [7, 8, 9]}, "give '7'"),
        ({"never_block": ["a"], "names": ["a", "b", "a"]}, "#1 and #3"),
        ({"never_block": [0], "always_block": ["Mill"]}, "'Mill' is always to be blocked, but"),
        ({"always_block": [0], "costs": [np.inf, 1, 1]}, "beyond any budget"),
        ({"always_block": [0, 2]}, "cost 7, which is more than the budget of 4"),
        ({"always_block": [0], "copies": [2, 1, 1]}, "cost 6, which is more"),
        ({"costs": [1e30, 1, 1], "budget": 1e31}, "passes the limit"),
        ({"costs": [2**61] * 3, "budget": "25%"}, "passes the limit"),
        ({"costs": [-np.inf, 1, 1]}, "costs[0] is infinite"),
        ({"budget": "a quarter"}, "such as 25%"),
    ],
)
def test_what_cannot_be_forced_is_refused(changes, message):
    with pytest.raises(InputError, match=re.escape(message)):
        make(**changes)


@pytest.mark.filterwarnings("ignore:.*so large")
@pytest.mark.parametrize("cost", [np.inf, Decimal("inf"), 1e30, 10**99, 1e18])
def test_an_infinite_or_huge_cost_means_never_and_is_no_part_of_a_share(cost):
    instance = make(costs=[cost, 0.25, 3.75], budget="50%")
    assert (instance.never_block, instance.budget) == ((0,), 2)
    assert float(instance.costs[0]) == float(cost)
    assert pickle.loads(pickle.dumps(instance)) == instance
    assert instance.replace(never_block=[]).never_block == (0,)
    assert instance.replace(costs=1).never_block == ()


def test_a_number_that_is_also_another_items_name_is_a_position_with_a_note():
    with pytest.warns(UserWarning, match="1 is taken as a position.* give '1'"):
        assert make(names=[1, 2, 3], never_block=[1]).never_block == (1,)


def test_a_huge_cost_is_mentioned():
    with pytest.warns(UserWarning, match=r"costs\[1\] is so large"):
        make(costs=[1, 1e30, 2])


def test_one_cost_serves_all_and_shares_count_copies():
    instance = make(costs=1, copies=[2, 1, 5], budget="25%", capacity="50 %")
    assert (instance.costs, instance.budget, instance.capacity) == ((1, 1, 1), 2, Decimal("9.5"))


def test_a_loss_is_kept_but_the_solver_sees_no_profit():
    instance = make(profits=[-0.5, 5, 6])
    assert instance.profits == (Decimal("-0.5"), 5, 6)
    assert instance._scaled.profits.tolist() == [0, 5, 6]
    assert instance != make(profits=[0, 5, 6])


def test_a_missing_name_is_blank():
    assert make(names=[None, np.nan, 7.0]).names == ("", "", "7")


def test_positions_are_not_carried_to_other_items():
    shorter = {"profits": [1, 2], "weights": [1, 2], "costs": 1, "names": None}
    with pytest.raises(InputError, match="give never_block again"):
        make(never_block=[0]).replace(**shorter)
