"""Remember nodes that bounds alone closed, so that their equals need no search.

Two nodes with the same depth, budget, room, relevant choices and window make the same look-ups
below them. On a table that never rises with the budget, the second may also have less. Both
stores are direct-mapped and compare whole keys, so a collision only ever forgets.
"""

from typing import Any, NamedTuple

import numpy as np

from interknap._engine.problem import Entries, Ints
from interknap._runtime.kernel import inlined, wide

Key = tuple[int, int, int, int, int, int]


class Memo(NamedTuple):
    shapes: Entries  # windows less their first entry
    serials: Ints  # of each stored shape, and last the number issued
    closed: Ints  # a key, then the budget with which it was closed


def new_memo(slots: int, window: int, kind: Any, issued: int = 0) -> Memo:
    """`slots` is a power of two."""
    serials = np.zeros(slots // 16 + 1, np.int64)
    serials[-1] = issued
    return Memo(np.zeros((slots // 16, window), kind), serials, np.zeros((slots, 7), np.int64))


@inlined
def shape_serial(memo: Memo, window: Entries) -> int:
    """A positive number that only windows of this shape have."""
    kind, top, digest = window.dtype.type, window[0], np.uint32(0)
    for extra in range(window.size):
        spread = np.uint32(
            np.uint32(np.uint32(extra) * np.uint32(extra + 77)) * np.uint32(0x9E3779B1)
        )
        digest = np.uint32(digest + np.uint32(np.uint32(top - window[extra]) * spread))
    slot = wide(digest >> 10) & memo.shapes.shape[0] - 1
    shape, differences = memo.shapes[slot], kind(0)
    for extra in range(window.size):
        loss = kind(top - window[extra])
        differences = kind(differences | (shape[extra] ^ loss))
        shape[extra] = loss
    if differences or not memo.serials[slot]:
        memo.serials[memo.serials.size - 1] += 1
        memo.serials[slot] = memo.serials[memo.serials.size - 1]
    return int(memo.serials[slot])


@inlined
def _slot(memo: Memo, key: Key) -> int:
    digest = 0
    for part in key:
        digest = (digest >> 29 ^ (digest + part) * 0x2545F491) & 0xFFFFFFFF
    return int(digest >> 6 & memo.closed.shape[0] - 1)


@inlined
def was_closed(memo: Memo, key: Key, budget: int) -> bool:
    entry = memo.closed[_slot(memo, key)]
    same = entry[6] >= budget
    for part in range(6):
        same &= entry[part] == key[part]
    return bool(same)


@inlined
def remember(memo: Memo, key: Key, budget: int) -> None:
    if not was_closed(memo, key, budget):
        entry = memo.closed[_slot(memo, key)]
        for part in range(6):
            entry[part] = key[part]
        entry[6] = budget
