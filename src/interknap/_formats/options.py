"""What a reader is told. The command line imports this, so it needs no NumPy."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import SupportsFloat, TypedDict

READ_FORMATS = ("ki", "mps", "dcs", "tang", "beck", "json", "csv", "tsv", "xlsx")
WRITE_FORMATS = ("ki", "csv", "json", "mps")
PLAN_FORMATS = ("json", "csv", "bobilib")
TABLE_FIELDS = ("profit", "weight", "cost", "name", "copies")


class ReadOptions(TypedDict, total=False):
    """The keywords that `read` and `read_all` share; `read` describes them."""

    format: str | None
    capacity: SupportsFloat | str | None
    budget: SupportsFloat | str | None
    round_to: int | None
    encoding: str | None
    columns: Mapping[str, str | None] | None
    decimal: str | None
    sheet: str | None
    skip_rows: Collection[int] | None
    keep_rows: Collection[int] | None
