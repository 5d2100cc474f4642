"""Run all turns of a simple loop at once, with Numba's arithmetic. `loops.py` writes the calls."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[Any]

_FOLDS = {
    "min": np.minimum,
    "max": np.maximum,
    "Add": np.add,
    "BitOr": np.bitwise_or,
    "BitXor": np.bitwise_xor,
    "BitAnd": np.bitwise_and,
}


class Lanes:
    """The turns of one loop. Nothing is written before `commit`.

    So after any exception the loop can still be run turn by turn, as it was written.
    """

    where = staticmethod(np.where)

    def __init__(self, turns: int) -> None:
        if turns < 1:
            raise ValueError("there are no turns")
        self.all, self.turns = slice(turns), turns
        self._reads: list[Vector] = []
        self._writes: list[tuple[Vector, Any]] = []

    def numbers(self) -> Vector:
        """The loop's own variable."""
        return np.arange(self.turns, dtype=np.int64)

    def load(self, array: Any, index: tuple[Any, ...], varies: bool) -> Vector:
        view = self._view(np.asarray(array), index, varies)
        self._reads.append(view)
        return widened(view)

    def store(self, array: Vector, index: tuple[Any, ...], value: Any) -> None:
        view = self._view(array, index, True)
        # A turn may read the entry that it then writes, but none that an earlier turn wrote.
        for read in self._reads:
            if np.may_share_memory(read, view) and not _same(read, view):
                raise ValueError("a turn reads what another writes")
        self._writes.append((view, np.asarray(value).astype(view.dtype)))

    def _view(self, array: Vector, index: tuple[Any, ...], varies: bool) -> Vector:
        view: Vector = array[(*index, ...)]
        if view.shape != ((self.turns,) if varies else ()):
            raise IndexError("a turn would get no entry, or several")
        for written, _ in self._writes:
            if np.may_share_memory(written, view):
                raise ValueError("an entry is used after it is written")
        return view

    def commit(self) -> None:
        for view, values in self._writes:
            view[...] = values

    def fold(self, operation: str, start: Any, values: Any, kind: Any = None) -> Any:
        """What a running total ends as. It is added up in the loop's order, so floats agree."""
        values = np.concatenate((widened([start]), np.broadcast_to(widened(values), self.turns)))
        total = _FOLDS[operation].accumulate(values)[-1]
        if kind is None:
            return total
        if values.dtype.kind != "i" or not issubclass(kind, np.integer):
            raise TypeError("only whole numbers wrap alike at each turn and at the end")
        return total.astype(kind)

    @staticmethod
    def cast(kind: Callable[[Any], Any], value: Any) -> Vector:
        if not issubclass(kind, np.number):  # type: ignore[arg-type]
            raise TypeError("this is no conversion")
        return widened(np.asarray(value).astype(kind))  # type: ignore[call-overload]

    @staticmethod
    def count(truth: Any) -> Vector:
        return widened(truth)

    @staticmethod
    def min(*values: Any) -> Any:
        return reduce(np.minimum, values)

    @staticmethod
    def max(*values: Any) -> Any:
        return reduce(np.maximum, values)

    @staticmethod
    def last(value: Any) -> Any:
        return np.ravel(value)[-1]


def widened(value: Any) -> Vector:
    """Numba computes in 64 bits, whatever an array stores."""
    array = np.asarray(value)
    if array.dtype.kind in "bi" or (array.dtype.kind == "u" and array.itemsize < 8):
        return array.astype(np.int64, copy=False)
    if array.dtype != np.float64:
        raise TypeError(f"{array.dtype} has other arithmetic in NumPy than in Numba")
    return array


def _same(first: Vector, second: Vector) -> bool:
    return first.__array_interface__ == second.__array_interface__
