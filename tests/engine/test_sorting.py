import numpy as np
import pytest

from interknap._engine.sorting import rising_order


@pytest.mark.parametrize("distinct", [2, 500, 10**12])
@pytest.mark.parametrize("most_copies", [1, 9])
def test_the_order_is_that_of_a_stable_sort(distinct, most_copies):
    rng = np.random.default_rng(distinct)
    keys = rng.integers(distinct, size=5000) * rng.choice([-1.0, 1.0], 5000)  # with both zeros
    keys = keys.repeat(rng.integers(1, most_copies + 1, keys.size))
    assert (rising_order(keys) == np.argsort(keys, kind="stable")).all()
