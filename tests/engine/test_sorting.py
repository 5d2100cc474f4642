import numpy as np
import pytest

from interknap._engine.sorting import median, rising_order


@pytest.mark.parametrize("distinct", [2, 500, 10**12])
@pytest.mark.parametrize("most_copies", [1, 9])
def test_the_order_is_that_of_a_stable_sort(distinct, most_copies):
    rng = np.random.default_rng(distinct)
    keys = rng.integers(distinct, size=5000) * rng.choice([-1.0, 1.0], 5000)  # with both zeros
    keys = keys.repeat(rng.integers(1, most_copies + 1, keys.size))
    assert (rising_order(keys) == np.argsort(keys, kind="stable")).all()


@pytest.mark.parametrize("size", [1, 2, 7, 40])
def test_the_median_is_that_of_numpy(size):
    values = np.random.default_rng(size).integers(1 << 62, size=size)
    assert median(values) == pytest.approx(np.median(values), rel=1e-15)
