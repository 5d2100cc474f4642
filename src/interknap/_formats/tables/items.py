"""From the rows of a table to the fields of an instance."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

from interknap._formats.files.exact_json import check_version
from interknap._formats.files.parse_text import errors_in, quote
from interknap._formats.instances.read_options import PROTECTION_COST, ReadOptions
from interknap._formats.instances.record import Record
from interknap._formats.tables import faults, shifts, totals
from interknap._formats.tables.cells import NotANumber, is_infinite, other_values, parse_columns
from interknap._formats.tables.delimited import find_delimiter, split_rows
from interknap._formats.tables.forced import FORCING_FIELDS, forced_items, says_never_or_always
from interknap._formats.tables.frames import Frame, frame_rows
from interknap._formats.tables.header import (
    Columns,
    Header,
    Row,
    choose_columns,
    column_label,
    deviation_columns,
    find_header,
    fold,
    match_columns,
)
from interknap._formats.tables.render import OWN_HEADERS, VERSION_HEADER, unescape_name
from interknap._formats.tables.rows import (
    LIMIT_OF,
    base_field,
    limit_header,
    one_header_each,
    own_columns,
    own_header,
    row_keys,
)
from interknap._formats.tables.workbook import table_sheet
from interknap._model.errors import InputError
from interknap._model.instance import OtherColumn
from interknap._model.notes import note
from interknap._model.rows import MAX_BLOCKED, as_given, indexed

_LETTER = re.compile(r"[^\W\d_]")
ONE_COST_FOR_SEVERAL = (
    "--unit-costs (costs= in Python) cannot stand for several columns of costs; "
    "to limit the number of blocks as well, give --max-blocked (max_blocked=)"
)
_FIELDS = {
    "copies": "copies",
    **{field: f"{field}s" for field in ("profit", "weight", "cost", "deviation", PROTECTION_COST)},
}


def parse_delimited(text: str, options: ReadOptions) -> Record:
    is_tsv = options.get("format") == "tsv"
    delimiter = "\t" if is_tsv else find_delimiter(text, wanted_columns(options)).delimiter
    table = _ItemRows(split_rows(text, delimiter), options)
    shifts.check_widths(table.header, table.rows, table.columns, delimiter)
    if delimiter == ",":
        first = min(at for field, at in table.columns.items() if base_field(field) in _FIELDS)
        shifts.check_split_numbers(table.rows, first, table.trusted)
    # Where commas part the cells, a point is hardly ever a thousands separator.
    return table.record(presume_point=delimiter == ",")


def parse_workbook(data: bytes, options: ReadOptions) -> Record:
    title, rows = table_sheet(data, options.get("sheet"), wanted_columns(options))
    with errors_in(f"sheet {quote(title)}"):
        return _ItemRows(rows, options).record(presume_point=False)


def parse_frame(frame: Frame, options: ReadOptions) -> Record:
    rows = frame_rows(frame, one_header_each(options.get("columns")))
    return _ItemRows(rows, options, is_frame=True).record(presume_point=False)


def wanted_columns(options: ReadOptions) -> Columns:
    """The headers that the caller names. With one cost for all, a table needs none for it."""
    columns = one_header_each(options.get("columns"))
    return columns if options.get("costs") is None else columns | {"cost": None}


def column_cells(rows: list[Row], at: int) -> list[str]:
    return [cells[at] if at < len(cells) else "" for _, cells in rows]


def own_rows(header: Header, rows: list[Row]) -> set[int]:
    """The numbers of the rows that we wrote, which carry the format's version."""
    headers = list(map(fold, header.cells))
    if VERSION_HEADER not in headers:
        return set()
    versions = column_cells(rows, headers.index(VERSION_HEADER))
    for version in filter(None, map(str.strip, set(versions))):
        check_version({VERSION_HEADER: version})
    return {number for (number, _), version in zip(rows, versions, strict=True) if version.strip()}


def _seeks_deviations(header: Header, options: ReadOptions) -> bool:
    """Without a gamma, a column of that name may be anything, and is just one of the others."""
    if "deviation" in (options.get("columns") or {}) or options.get("deviations") is not None:
        return False
    return options.get("gamma") is not None or {VERSION_HEADER, "gamma"} <= {
        *map(fold, header.cells)
    }


class _ItemRows:
    def __init__(self, rows: Iterable[Row], options: ReadOptions, is_frame: bool = False) -> None:
        skipped = set(options.get("skip_rows") or ())
        remaining = (row for row in rows if row[0] not in skipped)
        self.named = one_header_each(options.get("columns"))
        self.header = find_header(remaining, wanted_columns(options))
        has_costs = "cost #2" in self.named or own_columns(self.header.cells, "cost")
        if has_costs and options.get("costs") is not None:
            raise InputError(ONE_COST_FOR_SEVERAL)
        if _seeks_deviations(self.header, options) and (
            found := deviation_columns(self.header.cells)
        ):
            self.header.matches["deviation"] = found
        self.columns = choose_columns(self.header, self.named)
        self.rows = list(remaining)
        self.options, self.is_frame = options, is_frame
        if "block" in self.columns:
            del self.columns["block"]
            for at in self.header.matches["block"]:
                if says_never_or_always(column_cells(self.rows, at)):
                    self.columns["block"] = at
        self.own = own_rows(self.header, self.rows)
        self.trusted = self.own.union(options.get("keep_rows") or ())
        if not self.rows and VERSION_HEADER not in self.header.cells:
            raise InputError(f"there are no items below the header in row {self.header.number}")

    def place(self, field: str, at: int) -> str:
        number, column = self.rows[at][0], self.columns[field]
        if self.is_frame:
            return (
                f"row {number} (position {number - 2}), column {quote(self.header.cells[column])}"
            )
        return f"row {number}, {column_label(self.header, column)}"

    def record(self, presume_point: bool) -> Record:
        cells = {field: column_cells(self.rows, at) for field, at in self.columns.items()}
        if "name" in cells and not self.own and not "".join(cells["name"]).strip():
            del cells["name"]
        mentioned = totals.mentions(self.rows)
        for at in mentioned:
            if label := totals.label(self.rows[at][1], self.columns.get("name")):
                self._question(at, f"it is labelled {quote(label)}")
        faults.check_calculated(cells, self.place)
        names = cells.pop("name", None)
        forcing = {field: cells.pop(field) for field in FORCING_FIELDS if field in cells}
        numbers = self._numbers(cells, presume_point)
        for at in totals.sums(numbers, mentioned, names):
            self._question(at, "its numbers are the sums of other rows")
        faults.note_doubts(cells, numbers, self.place)
        self._note_shared_columns()
        fields: dict[str, Any] = {_FIELDS[x]: numbers[x] for x in numbers if x in _FIELDS}
        singular = {plural: field for field, plural in _FIELDS.items()} | {"names": "name"}
        for field in filter(numbers.__contains__, LIMIT_OF):
            headers = self._headers_of(field)
            keys = row_keys(list(headers.values()), field)
            fields[_FIELDS[field]] = as_given(keys, [numbers[x] for x in headers])
            singular |= zip((indexed(_FIELDS[field], key) for key in keys), headers, strict=True)
        fields.setdefault("costs", self._unread_costs())
        fields |= forced_items(forcing, self.place)
        if names is not None:
            fields["names"] = [
                unescape_name(name) if number in self.own else name.strip()
                for (number, _), name in zip(self.rows, names, strict=True)
            ]
        else:
            self._suggest_names()
        if self.own:
            fields |= self._own_limits(presume_point)
        return Record(
            fields,
            lambda field, at: self.place(singular[field], at),
            None,
            self._others(presume_point),
        )

    def _headers_of(self, field: str) -> dict[str, str]:
        """The header of each column of weights, or of costs, by its field."""
        found = ((key, at) for key, at in self.columns.items() if base_field(key) == field)
        return {key: self.header.cells[at] for key, at in found}

    def _numbers(
        self, cells: dict[str, list[str]], presume_point: bool
    ) -> dict[str, Sequence[Any]]:
        decimal = self.options.get("decimal")
        is_exact = len(self.own) == len(self.rows) and not self.is_frame
        try:
            return parse_columns(cells, self.place, decimal, presume_point, is_exact)
        except NotANumber as fault:
            field, at = fault.field, fault.at
            advice = faults.no_number(cells, field, at, self.rows[at][0])
            raise InputError(self.place(field, at) + advice) from None

    def _unread_costs(self) -> list[float]:
        """Where the caller gives one cost for all, the table still says which are infinite."""
        if "cost" in self.columns:
            return []
        header = self.named.get("cost")
        for at in match_columns(self.header.cells, {"cost": header} if header else {}).get(
            "cost", ()
        ):
            if at not in self.columns.values():
                return [math.inf if is_infinite(x) else 1 for x in column_cells(self.rows, at)]
        return [1] * len(self.rows)

    def _note_shared_columns(self) -> None:
        named = self.named.keys() - {PROTECTION_COST}
        for field, at in self.columns.items():
            if field not in (*named, PROTECTION_COST) and any(
                self.columns.get(other) == at for other in named
            ):
                note(f"{column_label(self.header, at)} also serves as the {field}")

    def _others(self, presume_point: bool) -> tuple[OtherColumn, ...]:
        """The columns that are no field, and that we did not add ourselves."""
        ours = OWN_HEADERS if self.own else ()
        used = [at for field, at in self.columns.items() if field != PROTECTION_COST]
        has_rows = any(own_columns(self.header.cells, field) for field in LIMIT_OF)
        has_point = presume_point and self.options.get("decimal") != ","

        def values(at: int) -> tuple[Any, ...]:
            cells = column_cells(self.rows, at)
            return other_values(list(map(unescape_name, cells)) if self.own else cells, has_point)

        others = (
            OtherColumn(header.strip(), values(at))
            for at, header in enumerate(self.header.cells)
            if at not in used and fold(header) not in ours and not (has_rows and own_header(header))
        )
        return tuple(other for other in others if other.header or any(other.cells))

    def _suggest_names(self) -> None:
        """A first column of distinct words is likely to be names under a header of its own."""
        title = self.header.cells[0].strip()
        if not title or 0 in self.columns.values() or "name" in (self.options.get("columns") or ()):
            return
        cells = column_cells(self.rows[:100], 0)
        if len(set(cells)) == len(cells) > 1 and all(map(_LETTER.search, cells)):
            note(
                f"the items have no names; to take them from {column_label(self.header, 0)}, "
                "give its header to --name-column (columns= in Python)"
            )

    def _question(self, at: int, reason: str) -> None:
        if (number := self.rows[at][0]) not in self.trusted:
            raise InputError(
                f"{self.place('profit', at)}: this looks like a row of totals, as {reason}. "
                f"If it is one, leave it out with --skip-row {number}; if it is an item, give "
                f"--keep-row {number} (skip_rows= and keep_rows= in Python)"
            )

    def _own_limits(self, presume_point: bool) -> dict[str, Any]:
        """The capacities, budgets, gamma and max_blocked that we repeat in each row."""
        is_uncertain = "deviation" in self.columns or self.options.get("deviations") is not None
        wanted = {field: [field] for field in (MAX_BLOCKED, *["gamma"] * is_uncertain)}
        for field, kind in LIMIT_OF.items():
            headers = self._headers_of(field).values()
            wanted[kind] = [limit_header(header, field) for header in headers] or [kind]
        found: dict[str, Any] = {}
        for field, titles in wanted.items():
            # A single "capacity" says nothing of which among several columns it limits.
            is_needed = self.options.get(field) is None and (
                len(titles) == 1 or field not in titles
            )
            values = [self._repeated(x, field, presume_point) for x in titles if is_needed]
            if values and None not in values:
                found[field] = values if len(values) > 1 else values[0]
        return found

    def _repeated(self, title: str, field: str, presume_point: bool) -> Any:
        """The one number in the column with this header, or None."""
        headers = ["".join(own_header(x) or fold(x)) for x in self.header.cells]
        if title not in headers:
            return None
        self.columns[title] = headers.index(title)
        cells = column_cells(self.rows, self.columns[title])
        first = next((cell for cell in cells if cell.strip()), None)
        if first is None:
            return None
        filled = {title: [cell if cell.strip() else first for cell in cells]}
        values = self._numbers(filled, presume_point)[title]
        for at, value in enumerate(values):
            if value != values[0]:
                raise InputError(
                    f"{self.place(title, at)} differs from the rows above; make them equal, "
                    f"or give --{field.replace('_', '-')} ({field}= in Python)"
                )
        return values[0]
