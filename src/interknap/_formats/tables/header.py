"""Finding a table's header, and the column of each field in it."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from interknap._formats.files.parse_text import quote
from interknap._formats.instances.read_options import REPEATABLE_FIELDS, TABLE_FIELDS
from interknap._formats.tables.rows import field_key, own_columns
from interknap._model.errors import InputError

Row = tuple[int, Sequence[str]]
Columns = Mapping[str, str | None] | None

REQUIRED = ("profit", "weight", "cost")
MAX_TITLE_ROWS = 200
_UNIT_COSTS = "; if every block costs 1, give --unit-costs (costs=1 in Python)"

# The first group with a match decides. Two matches in one group are a question for the user.
_SYNONYMS = {
    "profit": ("profit|follower profit", "value|benefit|gain|reward|payoff|revenue", "p"),
    "weight": ("weight|follower weight", "size|mass|volume|wt", "w"),
    "cost": ("cost|blocking cost|block cost|cost to block|interdiction cost|leader cost"
             "|leader weight|removal cost", "c"),
    "name": ("name", "item", "label", "product", "asset", "id", "sku", "description"),
    "copies": ("copies|number of copies", "quantity|qty|count|cnt"),
    "never_block": ("never block|never blocked|do not block|cannot block|unblockable",),
    "always_block": ("always block|always blocked|must block",),
    "blockable": ("blockable|can block|can be blocked",),
    "block": ("block|blocking",),
}  # fmt: skip
_PATTERNS = {
    field: [re.compile(f"(?:item |unit )?(?:{group})s?(?: per (?:item|unit))?") for group in groups]
    for field, groups in _SYNONYMS.items()
}
_DEVIATION = re.compile("(?:profit )?deviations?")
_UNIT = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|[ _](?:in )?(?:kg|g|lbs?|usd|eur|gbp)$")


class Header(NamedTuple):
    """A row, and the columns in it that could hold each field."""

    number: int
    cells: Sequence[str]
    matches: dict[str, list[int]]
    required: tuple[str, ...] = REQUIRED

    @property
    def score(self) -> int:
        return sum(field in self.matches for field in self.required)

    @property
    def nearness(self) -> tuple[int, int]:
        """How like a header it is. A lone letter shows little, since an item may be called c."""
        cells = (self.cells[self.matches[field][0]] for field in REQUIRED if field in self.matches)
        return sum(len(cell.strip()) > 1 for cell in cells), min(len(self.cells), 3)

    @property
    def is_complete(self) -> bool:
        return self.score == len(self.required)


def fold(cell: str) -> str:
    """A header without its letter case, stray spaces and invisible marks."""
    visible = "".join(char for char in cell[:200] if unicodedata.category(char) != "Cf")
    return " ".join(unicodedata.normalize("NFKC", visible).casefold().split())


def _words(cell: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", _UNIT.sub(" ", fold(cell))))


def deviation_columns(cells: Sequence[str]) -> list[int]:
    """They are sought only if profits are to be uncertain, so they are not in `_SYNONYMS`."""
    return [at for at, x in enumerate(cells) if "%" not in x and _DEVIATION.fullmatch(_words(x))]


@lru_cache(maxsize=1024)
def _meaning(cell: str) -> tuple[str, int] | None:
    """The field that a header stands for, and the rank of that synonym."""
    words = _words(cell)
    for field, patterns in _PATTERNS.items():
        for rank, pattern in enumerate(patterns):
            if pattern.fullmatch(words):
                return field, rank
    return None


def match_columns(cells: Sequence[str], columns: Mapping[str, str | None]) -> dict[str, list[int]]:
    matches = {
        field: [at for at, cell in enumerate(cells) if fold(cell) == fold(str(header))]
        for field, header in columns.items()
        if header
    }
    for field in REPEATABLE_FIELDS:
        if field not in columns and (own := own_columns(cells, field)):
            matches |= {field_key(field, row): [at] for row, at in enumerate(own)}
    named = {*columns, *matches}
    taken = {at for found in matches.values() for at in found}
    ranked: dict[str, dict[tuple[bool, int], list[int]]] = {}
    for at, cell in enumerate(cells):
        meaning = None if cell.isdigit() else _meaning(cell[:200])
        # A column that was named for one field serves another only if that would have none.
        if meaning and meaning[0] not in named and (at not in taken or meaning[0] in REQUIRED):
            ranked.setdefault(meaning[0], {}).setdefault((at in taken, meaning[1]), []).append(at)
    matches |= {field: ranks[min(ranks)] for field, ranks in ranked.items()}
    return {field: found for field, found in matches.items() if found}


def find_header(rows: Iterable[Row], columns: Columns) -> Header:
    """The first row that names every required field, or else the one that comes nearest."""
    required = tuple(field for field in REQUIRED if (columns or {}).get(field, True))
    best = Header(0, [], {}, required)
    for number, cells in islice(rows, MAX_TITLE_ROWS):
        header = Header(number, cells, match_columns(cells, columns or {}), required)
        if header.is_complete:
            return header
        if header.nearness > best.nearness:
            best = header
    return best


def choose_columns(header: Header, columns: Columns) -> dict[str, int]:
    """One column for each field, or an error that says how to name it."""
    listing = ", ".join(quote(cell.strip()) for cell in header.cells[:12] if cell.strip())
    for field, wanted in (columns or {}).items():
        if wanted and field not in header.matches:
            raise InputError(
                f"there is no column {wanted!r} for the {field}; row {header.number} has {listing}"
            )
    if missing := [field for field in header.required if field not in header.matches]:
        start = "" if header.score else "this is in no known format. As a table, "
        raise InputError(
            f"{start}it has no header for {' or '.join(missing)}"
            + (f": row {header.number} has {listing}" if listing else "")
            + f". Use the headers profit, weight and cost, or {_way_out(missing[0])}"
            + (_UNIT_COSTS if "cost" in missing else "")
        )
    for field, found in header.matches.items():
        if len(found) > 1 and field != "block":
            both = " and ".join(column_label(header, at) for at in found[:2])
            raise InputError(
                f"row {header.number}: both {both} could be the {field}; "
                "rename the one that is not" + (f", or {_way_out(field)}" * (field in TABLE_FIELDS))
            )
    return {field: found[0] for field, found in header.matches.items()}


def _way_out(field: str) -> str:
    return f"name the column with --{field.replace('_', '-')}-column HEADER (columns= in Python)"


def column_label(header: Header, at: int) -> str:
    """Such as ``column C ('Weight')``."""
    letters, rest = "", at + 1
    while rest:
        rest, digit = divmod(rest - 1, 26)
        letters = chr(ord("A") + digit) + letters
    return f"column {letters} ({quote(header.cells[at].strip())})"
