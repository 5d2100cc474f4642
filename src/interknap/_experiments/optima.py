"""Known optima, from a CSV table or from ``.ans`` files."""

import csv
import os
import re
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from interknap._formats.files.atomic_write import StrPath
from interknap._model.errors import InputError

_NUMBER = r"\d{1,40}(?:\.\d{0,40})?(?:[eE][-+]?\d{1,2})?|\d{1,40}/[1-9]\d{0,39}"
_ANSWER_LINE = re.compile(rf"(?:profit|optimum|objective|value)[\s:=]+({_NUMBER})", re.IGNORECASE)


class _Entry(NamedTuple):
    path: Path
    position: int | None
    optimum: Fraction | None


class Optima:
    """The optima in a table with the columns ``file`` and ``optimum``, or in a folder."""

    def __init__(self, table: StrPath) -> None:
        self._is_folder = os.path.isdir(table)
        self._home = Path(table) if self._is_folder else Path(table).parent
        self._by_name: dict[str, list[_Entry]] = defaultdict(list)
        for entry in (_answers if self._is_folder else _rows)(Path(table)):
            self._by_name[entry.path.name].append(entry)

    def of(self, file: str, index: int | None) -> Fraction | None:
        """The optimum listed under the longest ending of this path, if one is known."""
        path = Path(os.path.abspath(file))
        if self._is_folder:
            path = path.with_suffix(".ans")
        entries = [entry for entry in self._by_name[path.name] if entry.position == index]
        matches = [x for x in entries if (self._home / x.path).resolve() == path.resolve()]
        if not matches:
            endings = [x for x in entries if path.parts[-len(x.path.parts) :] == x.path.parts]
            longest = max((len(x.path.parts) for x in endings), default=0)
            matches = [x for x in endings if len(x.path.parts) == longest]
        inside = path.resolve().is_relative_to(self._home.resolve())
        if not matches and len(entries) == 1 and not (self._is_folder and inside):
            matches = entries  # a copy in another folder, under a name that is listed only once
        if len({entry.optimum for entry in matches}) > 1:
            raise InputError(f"the table lists {file} more than once, with different optima")
        return matches[0].optimum if matches else None


def _rows(table: Path) -> Iterator[_Entry]:
    try:
        with open(table, encoding="utf-8-sig", newline="") as stream:
            rows = list(csv.reader(stream))
    except (UnicodeError, csv.Error) as error:
        raise InputError(f"{table} is not a CSV table in UTF-8 ({error})") from None
    header = [name.strip().lower() for name in rows[0]] if rows else []
    if not {"file", "optimum"} <= set(header):
        raise InputError(f"{table} needs a header with the comma-separated columns file, optimum")
    for number, row in enumerate(rows[1:], 2):
        if any(row[len(header) :]):
            raise InputError(f"{table}, row {number}: there are more cells than columns")
        cells = dict(zip(header, map(str.strip, row), strict=False))
        file, index, optimum = (cells.get(name, "") for name in ("file", "index", "optimum"))
        if optimum and not re.fullmatch(_NUMBER, optimum):
            raise InputError(
                f"{table}, row {number}: the optimum {optimum[:40]!r} is not a number; "
                "leave the cell empty where none is known"
            )
        if not re.fullmatch("[0-9]{0,9}", index):
            raise InputError(f"{table}, row {number}: the index {index[:40]!r} is not a number")
        if file:
            path = Path(file.replace("\\", "/"))
            yield _Entry(
                path, int(index) if index else None, Fraction(optimum) if optimum else None
            )


def _answers(folder: Path) -> Iterator[_Entry]:
    for file in sorted(folder.rglob("*.ans")):
        text = file.read_text(encoding="utf-8-sig", errors="replace").strip()
        lines = (_ANSWER_LINE.fullmatch(line.strip()) for line in text.splitlines())
        found = [text] if re.fullmatch(_NUMBER, text) else [line[1] for line in lines if line]
        if text and len(set(map(Fraction, found))) != 1:
            raise InputError(
                f"{file}: cannot tell which number is the optimum. An answer file must hold "
                "a lone number, or one line such as 'profit 279'"
            )
        yield _Entry(file.relative_to(folder), None, Fraction(found[0]) if text else None)
