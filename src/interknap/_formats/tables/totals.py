"""Noticing rows of totals, which would pass for very large items."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import accumulate

from interknap._formats.tables.header import REQUIRED, Row
from interknap._model.result import Number

_WORDS = (
    r"(?:grand |sub-? ?)?totals?|sum|sums|summe|gesamt|gesamtsumme|zwischensumme|totale|totaal"
    r"|totalt|summa|suma|somme|soma|razem|итого|всего|合計|合计|总计|σ|average|mean"  # noqa: RUF001
)
_ANYWHERE = re.compile(rf"\b(?:{_WORDS})\b")
_NUMBERS_TO_SPACES = str.maketrans(dict.fromkeys("0123456789.,", " "))
_ALONE = re.compile(rf"\W{{0,9}}(?:{_WORDS})\W{{0,9}}", re.IGNORECASE)

# A total may be shown with fewer digits than its terms.
_TOLERANCE = 1e-3


def mentions(rows: Sequence[Row]) -> list[int]:
    """The positions of the rows that have a word for a total in them."""
    # Most tables have none, and have far fewer distinct words than rows.
    text = "\n".join(["\t".join(cells) for _, cells in rows]).lower().translate(_NUMBERS_TO_SPACES)
    if not _ANYWHERE.search(" ".join(set(text.split()))):
        return []
    return [at for at, (_, cells) in enumerate(rows) if _ANYWHERE.search("\t".join(cells).lower())]


def label(cells: Sequence[str], name_column: int | None) -> str | None:
    """The cell that calls this row a total, in the place of a name."""
    name = "".join(cells[name_column : name_column + 1]) if name_column is not None else ""
    first = next(filter(None, map(str.strip, [name, *cells])), "")
    return first if _ALONE.fullmatch(first) else None


def sums(
    numbers: Mapping[str, Sequence[Number | float]],
    mentioned: list[int],
    names: Sequence[str] | None,
) -> Iterator[int]:
    """The positions of the rows whose numbers are the sums of other rows."""
    size = len(numbers["profit"])
    if size < 2:
        return
    columns = [_floats(numbers[field]) for field in REQUIRED if field in numbers]
    totals = [sum(column) for column in columns]
    for at in (size - 1, 0):
        # With only two other rows, a row that has a name of its own may match by chance.
        others = 1 if at in mentioned else 3 if names and names[at].strip() else 2
        pairs = zip(columns, totals, strict=True)
        if (
            size > others
            and all(_close(c[at], total - c[at]) for c, total in pairs)
            and any(totals)
        ):
            yield at
    # A subtotal has a word for it, or else no name.
    worded, start = set(mentioned), 0
    nameless = [at for at, name in enumerate(names or ()) if not name.strip()]
    running = [list(accumulate(column, initial=0.0)) for column in columns if worded or nameless]
    for at in sorted(worded.union(nameless)):
        both = zip(columns, running, strict=True)
        matches = sum(c[at] != 0 and _close(c[at], upto[at] - upto[start]) for c, upto in both)
        if is_sum := matches >= 2 and (at in worded or at - start > 1):
            yield at
        if is_sum or at in worded:
            start = at + 1


def _floats(numbers: Sequence[Number | float]) -> list[float]:
    """A spreadsheet's sum passes over the text ``inf``."""
    try:
        floats = list(map(float, numbers))
    except OverflowError:
        floats = [float(Decimal(int(x))) if abs(x) != math.inf else 0.0 for x in numbers]
    return [0.0 if x == math.inf else x for x in floats] if math.inf in floats else floats


def _close(left: float, right: float) -> bool:
    return math.isclose(left, right, rel_tol=_TOLERANCE)
