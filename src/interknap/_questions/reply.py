"""The value of one blocking. The questions know the follower's problem only through this."""

from collections.abc import Sequence

import numpy as np

from interknap._model.instance import Scaled
from interknap._model.result import Result
from interknap._solve import solve_scaled


def best_reply(
    scaled: Scaled,
    blocked: Sequence[int],
    time_limit: float | None = None,
    memory_limit: int | None = None,
) -> Result:
    """The follower's best reply, as ``value`` and ``packed``, whatever the blocking costs."""
    # With no budget, no free item and no forced one, a solve is the follower's problem alone.
    rest = scaled._replace(
        copies=scaled.copies - np.array(blocked, np.int64),
        costs=np.ones_like(scaled.costs),
        budget=0,
        never=(),
        always=(),
    )
    return solve_scaled(rest, time_limit=time_limit, memory_limit=memory_limit)
