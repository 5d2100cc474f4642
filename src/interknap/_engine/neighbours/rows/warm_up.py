"""Reach the kernel for several rows."""

import numpy as np

from interknap._engine.limits import Limits
from interknap._engine.neighbours.rows.knapsack import Knapsack


def warm_up_rows() -> None:
    amounts = np.array([[2, 3, 4]])
    Knapsack(amounts[0] + 1, amounts, np.array([5]), np.arange(3), Limits(threads=1))
