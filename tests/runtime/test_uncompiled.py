"""Plain Python must give what machine code gives, or give up and leave no trace."""

import math
from typing import NamedTuple

import numpy as np
import pytest

from interknap._runtime import loops, uncompiled
from interknap._runtime.kernel import Kernel, subkernel, wide


def saturating(out, first, second):
    kind = out.dtype.type
    limit = kind(200)
    for room in range(out.size):
        out[room] = max(first[room], kind(min(second[room], limit) + second[0] * first[room]))
    return 0


def hashing(out, first, second):
    kind, digest, best, count = out.dtype.type, np.uint32(0), wide(-5), 0
    for room in range(out.size):
        spread = np.uint32(np.uint32(room + 77) * np.uint32(0x9E3779B1))
        digest = np.uint32(digest + np.uint32(np.uint32(first[room] - second[room]) * spread))
        best = max(best, wide(first[room]) - wide(second[room]))
        count += (first[room] > 9) + (second[room] > 9)
        out[room] = kind(out[room] ^ spread)
    return wide(digest), best, count


def choosing(out, first, second):
    total, last, room = 0.1, 0.0, -1
    for room in range(out.size):
        same, other = first[room] / 7, abs(-0.3 * second[room])
        same, other = other, same
        last = other if other > same else same
        total += last
    return total, last, room


def shifting(out, first, second):
    """Each turn reads what the one before wrote."""
    later = out[1:]
    for room in range(later.size):
        later[room] = out[room] // 2 + first[room] // 2
    return 0


def overwriting(out, first, second):
    for room in range(out.size):
        out[room] = out[0] // 2 + 1
    for room in range(out.size):
        out[room] = first[room]
        second[room] = out[room] // 2
    return 0


def carrying(out, first, second):
    previous, total = wide(0), wide(0)
    for room in range(out.size):
        out[room] = previous
        previous = wide(first[room])
    for room in range(out.size):
        total += first[room] % 3
        second[room] = total
    return previous


@pytest.mark.parametrize(
    ("function", "rewritten"),
    [(each, True) for each in (saturating, hashing, choosing, shifting, overwriting)]
    + [(carrying, False)],
)
def test_loops_give_exactly_what_they_give_compiled(function, rewritten):
    kernel, rng = Kernel(function), np.random.default_rng(0)
    assert (loops.vectorised(kernel) is not function.__code__) == rewritten
    for kind in np.uint8, np.int64:
        for size in 0, 1, 2, 70:
            arrays = rng.integers(0, 256, (3, size + 1)).astype(kind)
            mine, theirs = ((x[0, :size], x[1], x[2]) for x in (arrays, arrays.copy()))
            outcome = uncompiled.attempt(kernel, mine, math.inf)
            assert repr(outcome) == repr(kernel(*theirs))
            assert all(map(np.array_equal, mine, theirs))


def wrapping(row):
    row[1] = 7
    return row[0] + row[0]


@subkernel
def step(row):
    row[1] += 1


def endless_by_calls(row):
    while row[0]:
        row[1] %= 100
        step(row)


def endless_by_ranges(row):
    while row[0]:
        for place in range(1, 2):
            row[place] = 7


@pytest.mark.parametrize("function", [wrapping, endless_by_calls, endless_by_ranges])
def test_a_call_that_overflows_or_goes_on_is_undone(function):
    row = np.array([200, 3], np.uint8)
    with pytest.raises(uncompiled.MustCompile):
        uncompiled.attempt(Kernel(function), (row,), 0.05)
    assert row.tolist() == [200, 3]


class State(NamedTuple):
    nodes: np.ndarray
    top: np.void


def deepen(state, fail):
    state.top["depth"] += 1
    for level in range(state.nodes.size):
        state.nodes[level]["room"] = state.top["depth"] + level
    state.nodes[0]["depth"] = state.nodes["room"][1]
    return state.nodes[1]["room"] // (1 - fail), state.top["depth"] > 0


def test_records_are_written_and_undone_like_other_arrays():
    def new_state():
        nodes = np.zeros(3, [("depth", np.int64), ("room", np.int32)])
        return State(nodes, np.zeros(1, nodes.dtype)[0])

    kernel, mine, theirs = Kernel(deepen), new_state(), new_state()
    with pytest.raises(uncompiled.MustCompile):
        uncompiled.attempt(kernel, (mine, 1), math.inf)
    assert repr(mine) == repr(theirs)
    assert repr(uncompiled.attempt(kernel, (mine, 0), math.inf)) == "(2, True)"
    assert kernel(theirs, fail=0) == (2, True) and repr(mine) == repr(theirs)
