import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from interknap import InputError, Instance, solve

PLAIN = Instance([10, 8, -3, 5], [4, 3, 1, 2], [2, 2, 1, 1], 7, 0)


def test_a_share_is_taken_of_each_profit_exactly_and_of_no_loss():
    instance = PLAIN.replace(deviations="12.5%", gamma=1)
    assert instance.deviations == (Decimal("1.25"), 1, 0, Decimal("0.625"))
    assert instance.profits == (10, 8, -3, 5)
    assert instance == PLAIN.replace(deviations=[1.25, 1, 0, 0.625], gamma=1)
    assert solve(instance).value == Decimal("16.75")
    assert PLAIN.replace(deviations="100/3 %", gamma=1).deviations[0] == Fraction(10, 3)


def test_the_fields_count_in_comparing_and_survive_copying():
    instance = PLAIN.replace(deviations=np.array([3, 0, 0, 1]), gamma=np.int64(2))
    assert (PLAIN.deviations, PLAIN.gamma, instance.gamma) == (None, None, 2)
    assert pickle.loads(pickle.dumps(instance)) == instance.replace(budget=0) == instance
    others = instance.replace(gamma=1), instance.replace(deviations=[3, 0, 0, 2]), PLAIN
    assert len({instance, *others}) == 4
    assert instance.replace(deviations=None, gamma=None) == PLAIN
    assert "gamma=2" in repr(instance) and "deviation" in instance._repr_html_()


def test_noise_is_cleared_and_round_to_applies():
    with pytest.warns(UserWarning, match="deviations"):
        noisy = PLAIN.replace(deviations=[0.1 * 3, 0.5, 0, 0], gamma=1)
    assert noisy.deviations[0] == Decimal("0.3")
    assert PLAIN.replace(deviations="26%", gamma=1, round_to=0).deviations == (3, 2, 0, 1)


@pytest.mark.filterwarnings("ignore:.*noise")
@pytest.mark.parametrize("deviations", ["3.3333%", [1 / 7e3] * 20])
def test_computed_deviations_are_rounded_if_the_profits_leave_no_room(deviations):
    profits = [Decimal("1000000.000001") + item for item in range(20)]
    with pytest.warns(UserWarning, match="deviations were rounded to multiples of 0.00000000001,"):
        instance = Instance(profits, [1] * 20, 1, 1, 0, deviations=deviations, gamma=1)
    meant = 1e6 * 0.033333 if isinstance(deviations, str) else deviations[0]
    assert float(instance.deviations[0]) == pytest.approx(meant, rel=1e-7)
    assert solve(instance).value == profits[-1] - instance.deviations[-1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"deviations": [1, -1, 0, 0]}, r"deviations\[1\] is negative"),
        ({"deviations": "-5%"}, "deviations is negative"),
        ({"deviations": [1, np.nan, 0, 0]}, r"deviations\[1\] is NaN"),
        ({"deviations": [1, 2]}, "deviations has 2 entries but profits has 4"),
        ({"deviations": 0.1}, "such as 10%"),
        ({"deviations": "10"}, "such as 10%"),
        ({"deviations": None}, "gamma needs deviations"),
        ({"gamma": None}, "deviations need gamma"),
        ({"gamma": 1.5}, "gamma is 1.5; it must be a whole number"),
        ({"gamma": -1}, "gamma is negative"),
        ({"gamma": True}, "gamma must be a number"),
        ({"profits": [2**60, 1, 1, 1]}, r"limit of 2\*\*61"),
        ({"profits": [2**60, 1, 1, 1], "deviations": [Decimal("0.1")] * 4}, r"limit of 2\*\*61"),
        (
            {"profits": pd.Series([1] * 4), "deviations": pd.Series([0] * 4, [3, 2, 1, 0])},
            "different orders",
        ),
    ],
)
def test_what_makes_no_sense_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        PLAIN.replace(**{"deviations": "10%", "gamma": 1} | changes)
