"""How good is my own plan?"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from interknap._model.errors import Interrupted
from interknap._model.instance import Instance, Scaled, scaled_of
from interknap._model.numbers import unscale
from interknap._model.options import check_counts
from interknap._model.result import Number, Result
from interknap._questions.interruption import QuestionInterrupted
from interknap._solve import solve_scaled


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """A blocking and the follower's best reply. It does not show that no blocking is better.

    Attributes
    ----------
    feasible
        Whether ``cost`` is within the budget.
    cost
        What ``blocked`` costs.
    value
        The follower's best profit against ``blocked``, whether or not that is feasible.
    blocked, packed
        A count for each item, in input order.
    value_is_exact
        As in `Result`.
    """

    feasible: bool
    cost: Number
    value: Number
    blocked: tuple[int, ...]
    packed: tuple[int, ...]
    value_is_exact: bool

    def __repr__(self) -> str:
        return (
            f"Evaluation(feasible={self.feasible}, cost={self.cost}, value={self.value}, "
            f"blocked={sum(self.blocked)} items, packed={sum(self.packed)} items)"
        )


def evaluate(
    instance: Instance,
    blocked: Iterable[int],
    *,
    time_limit: float | None = None,
    memory_limit: int | None = None,
) -> Evaluation:
    """Test a blocking against the budget, and find the follower's best reply to it.

    This proves the value of this one blocking. Whether another is better takes `solve`.

    Parameters
    ----------
    instance
        The items, the capacity and the budget.
    blocked
        A count (or True or False) for each item, in input order.
    time_limit, memory_limit
        As in `solve`, for the follower's knapsack.

    Raises
    ------
    InputError
        If a count is not a whole number from 0 to the item's copies.
    Interrupted
        After Ctrl-C. Its ``result`` is an `Evaluation` whose value may be only an upper bound.
    """
    scaled = scaled_of(instance)
    counts = np.array(check_counts("blocked", blocked, scaled.copies.tolist()), np.int64)
    cost = int(scaled.costs @ counts)

    def answer(reply: Result) -> Evaluation:
        return Evaluation(
            feasible=cost <= scaled.budget,
            cost=unscale(cost, scaled.cost_scale),
            value=reply.value,
            blocked=tuple(counts.tolist()),
            packed=reply.packed,
            value_is_exact=reply.value_is_exact,
        )

    rest = _without_leader(scaled._replace(copies=scaled.copies - counts))
    try:
        return answer(solve_scaled(rest, time_limit=time_limit, memory_limit=memory_limit))
    except Interrupted as stop:
        raise QuestionInterrupted(answer(stop.result)) from None


def _without_leader(scaled: Scaled) -> Scaled:
    """With no budget and no free item, a solve is the follower's knapsack alone."""
    return scaled._replace(costs=np.ones_like(scaled.costs), budget=0)
