"""What a reader is told. The command line imports this, so it needs no NumPy."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from typing import SupportsFloat, TypedDict

WORKBOOK_FORMATS = ("xlsx", "xls", "ods")
READ_FORMATS = ("ki", "mps", "dcs", "tang", "beck", "json", "csv", "tsv", *WORKBOOK_FORMATS)
WRITE_FORMATS = ("ki", "csv", "json", "mps")
OPTIONAL_FIELDS = ("name", "copies", "never_block", "always_block", "deviation")
TABLE_FIELDS = ("profit", "weight", "cost", *OPTIONAL_FIELDS)
PROTECTION_COST = "protection cost"  # a column that is read for one command, and no field


class ReadOptions(TypedDict, total=False):
    """The keywords that `read` and `read_all` share; `read` describes them."""

    format: str | None
    capacity: SupportsFloat | str | None
    budget: SupportsFloat | str | None
    costs: SupportsFloat | None
    never_block: Collection[str | int] | None
    always_block: Collection[str | int] | None
    deviations: Iterable[SupportsFloat] | str | None
    gamma: int | None
    round_to: int | None
    encoding: str | None
    columns: Mapping[str, str | None] | None
    decimal: str | None
    sheet: str | None
    skip_rows: Collection[int] | None
    keep_rows: Collection[int] | None
