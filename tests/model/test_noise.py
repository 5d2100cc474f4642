import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from interknap import InputError, Instance

pytestmark = pytest.mark.filterwarnings("ignore:.*floating-point noise")


def weighing(weights, capacity=1):
    return Instance([1] * len(weights), weights, 1, capacity, 0)


def all_fit(weights, capacity):
    scaled = weighing(weights, capacity)._scaled
    return scaled.weights.sum() <= scaled.capacity


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        (0.1 * 3, "0.3"),
        (0.7 * 3, "2.1"),
        (100.1 - 100, "0.1"),
        (1000.1 - 1000, "0.1"),
        (1234567.89 - 1230000.12, "4567.77"),
        (3e9 * 1.1, "3300000000"),
        (0.1 + 0.2 - 0.3, "0"),
        (0.3 - 0.2 - 0.1, "0"),
        (40 / 60, "2/3"),
        (0.666666666666667, "2/3"),
        (605 / 60, "121/12"),
        (((45000 + 9 / 24 + 40 / 1440) - (45000 + 9 / 24)) * 24, "2/3"),
    ],
)
def test_noise_is_cleared_with_a_note(given, meant):
    with pytest.warns(UserWarning, match=r"1 of the weights was rounded.* weights\[1\]") as notes:
        weight = weighing([5, given]).weights[1]
    assert weight == Fraction(meant)
    assert notes[0].filename == __file__


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "typed",
    [
        *(0.6666666667, 0.30000000000001, 1.00000000000001, 0.999999999999999, 0.123456789012345),
        *(1000000000000.01, 10000000000000.01, 1234567890.123456, 1e-15),
        *(Decimal("0.30000000000000004"), Decimal("0.666666666666667")),
    ],
)
def test_what_a_person_could_type_stays_exact(typed):
    instance = weighing([typed], capacity=typed)
    assert instance.weights[0] == instance.capacity == Decimal(str(typed))


def test_sums_fit_exactly_where_the_true_numbers_do():
    rng = random.Random(3)
    for _ in range(400):
        unit = rng.choice([60, 7, 24, 1440, 10, 100, 365])
        parts = [rng.randrange(1, 5 * unit) for _ in range(rng.randrange(1, 8))]
        digits = rng.choice([15, 16, 17])
        weights = [float(f"{part * (1 / unit):.{digits}g}") for part in parts]
        assert all_fit(weights, sum(parts) / unit)
        assert not all_fit(weights, (sum(parts) - 1) / unit)


def test_thirds_fit_beside_numbers_that_are_no_fractions():
    assert all_fit([0.666666666666667] * 3 + [2**0.5, 2 - 2**0.5], 4)
    assert all_fit([1 / k for k in range(1, 60)], sum(1 / k for k in range(1, 60)))


def test_a_computed_limit_holds_the_items_that_it_was_computed_from():
    for seed in range(200):
        weights = np.random.default_rng(seed).random(5) * 10.0 ** (seed % 9 - 3)
        assert all_fit(weights, weights.sum())
        assert not all_fit(weights, weights.sum() * (1 - 1e-9))
    assert weighing([1], 0.3 * 3).capacity == weighing([1], "0.8999999999999999").capacity
    assert weighing([1], 0.3 * 3).capacity == Decimal("0.9")


@pytest.mark.parametrize("spread", [0, 3, 8])
def test_computed_floats_need_no_round_to(spread):
    floats = np.random.default_rng(spread).lognormal(0, spread or 0.1, 500)
    kept = np.array(weighing(floats).weights, float)
    assert np.abs(kept - floats).max() <= 1e-11 * floats.max()
    assert np.median(np.abs(kept / floats - 1)) < 1e-5


def test_profits_stay_decimals():
    assert Instance([1 / 3], [1], 1, 1, 0).profits == (Decimal("0.333333333333"),)


def test_a_column_is_not_cut_until_nothing_is_left_of_it():
    with pytest.raises(InputError, match="too fine"):
        weighing([1e15, 1e-3 * np.pi, 1e-3 * np.e])


def test_a_share_of_a_stand_in_for_infinity_gets_a_note():
    with pytest.warns(UserWarning, match="a cost of 999999999 makes up nearly all"):
        Instance([1, 1, 1], [1, 1, 1], [999999999, 4, 6], 2, "25%")
