"""Planes for lists of crossings."""

import numpy as np
import pytest
from engine_cases import Witness

from interknap._engine.parts.linear.lp import relax
from interknap._engine.parts.tail.crossings import CROSSING
from interknap._engine.parts.tail.pricing import Pricing
from interknap._engine.problem import Problem


@pytest.mark.filterwarnings("error")
def test_a_bound_that_floats_cannot_tell_from_the_target_gains_nothing_by_counts():
    ones, target = np.ones(2, np.int64), 1 << 59
    problem = Problem(ones << 60, ones, ones, 1, 1)
    crossings = np.zeros(1, CROSSING)
    crossings["most_budget"], crossings["bound"] = 1, float(target - 1)
    crossings["least_room"] = crossings["most_room"] = 1
    assert Pricing(Witness(problem), relax(problem), target).split_by_count(crossings) is None
