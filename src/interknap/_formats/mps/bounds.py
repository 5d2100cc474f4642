"""The bounds of a column in MPS."""

from __future__ import annotations

import math

from interknap._formats.files.parse_text import quote
from interknap._model.errors import InputError

VALUED_KINDS = ("UP", "LO", "FX", "LI", "UI", "SC", "SI")
BARE_KINDS = ("BV", "FR", "MI", "PL")


class Bounds:
    """What the lines of a BOUNDS section make of one column."""

    def __init__(self, is_integer: bool) -> None:
        self.is_integer = is_integer
        self.lower = 0.0
        self.upper = 1.0 if is_integer else math.inf  # as HiGHS and COIN-OR take it
        self._has_lower = self._has_upper = False

    def apply(self, kind: str, value: float, column: str) -> None:
        """Take in a line. A second bound may be tighter; on a looser one, readers disagree."""
        if kind in ("SC", "SI"):
            raise InputError(f"the column {quote(column)} is semi-continuous, not 0 or 1")
        lower, upper = {
            **dict.fromkeys(("UP", "UI"), (None, value)),
            **dict.fromkeys(("LO", "LI"), (value, None)),
            "FX": (value, value),
            "BV": (0.0, 1.0),
            "FR": (-math.inf, math.inf),
            "MI": (-math.inf, None),
            "PL": (None, math.inf),
        }[kind]
        if (lower is not None and self._has_lower and lower < self.lower) or (
            upper is not None and self._has_upper and upper > self.upper
        ):
            raise InputError(
                f"this bound on the column {quote(column)} conflicts with an earlier one; "
                "keep the one that is meant"
            )
        self.is_integer |= kind in ("LI", "UI", "BV")
        if lower is not None:
            self.lower, self._has_lower = lower, True
        if upper is not None:
            self.upper, self._has_upper = upper, True
        elif not self._has_upper:
            self.upper = math.inf

    def tighten(self, lower: float, upper: float) -> None:
        self.lower, self.upper = max(self.lower, lower), min(self.upper, upper)
