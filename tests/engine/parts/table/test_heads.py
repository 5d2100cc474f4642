"""Sharing the enumeration of heads between threads."""

import numpy as np

from interknap._engine.parts.table.heads import FLIP, FRAME, Heads, share_frames


def test_a_child_that_is_handed_on_many_times_is_still_visited_once():
    heads = Heads(None, np.zeros(9, FLIP), None, None, None)
    holders = [np.zeros(1, FRAME)]
    holders[0]["flip"], holders[0]["stride"] = 8, 1
    for _ in range(70):
        holders.append(holders[-1].copy())
        assert share_frames(heads, *holders[-2:], target=1)
    children = [x for each in holders for x in range(each[0]["next"], 8, each[0]["stride"])]
    assert sorted(children) == list(range(8))
