"""What calamine does not tell of a sheet: its formulas, its errors, and its size before loading.

calamine gives an error, and a formula with no saved value, as an empty cell, so a row of them
would vanish. It gives the 0 that XlsxWriter saves for every formula as a number.
"""

from __future__ import annotations

import posixpath
import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from interknap._formats.tables.cells import UNCALCULATED, Doubtful, Stored

Position = tuple[int, int]  # the row and the column, from 0

_REFERENCE = re.compile(r"([A-Za-z]{1,3})([0-9]+)")
_SURE_DIGITS = 15  # calamine gives a double, which keeps so many of a whole number


@dataclass
class Survey:
    """``cells`` holds the text of each cell of which calamine's value would mislead."""

    cells: dict[Position, str] = field(default_factory=dict)
    zeros: list[Position] = field(default_factory=list)  # formulas whose saved value is 0
    calculated: Counter[int] = field(default_factory=Counter)  # other formulas, by column
    height: int = 0
    width: int = 0

    def add(self, at: Position, kind: str, value: str, is_formula: bool) -> None:
        """Take in a cell whose ``kind`` is number, error, text or other."""
        if kind == "error":
            self.cells[at] = value or "#N/A"
        elif kind == "number" and not value:
            if not is_formula:
                return
            self.cells[at] = UNCALCULATED
        elif kind == "number" and is_formula and float(value) == 0:
            self.zeros.append(at)
        elif is_formula and kind != "other":
            self.calculated[at[1]] += 1
        if kind == "number" and len(value) > _SURE_DIGITS and value.isdigit():
            self.cells[at] = Stored(value)
        self.height, self.width = max(self.height, at[0] + 1), max(self.width, at[1] + 1)

    def judge_zeros(self, asks_to_calculate: bool, by_libreoffice: bool) -> None:
        """Mark the zeros that stand in for a result, or may.

        A program that cannot calculate asks the next one to. LibreOffice by default does not, and
        saves the zeros again without that request.
        """
        if asks_to_calculate or (by_libreoffice and not self.calculated):
            counts = Counter(column for _, column in self.zeros)
            for at in self.zeros:
                is_sure = counts[at[1]] > (self.calculated[at[1]] if asks_to_calculate else 1)
                self.cells[at] = UNCALCULATED if is_sure else Doubtful("0")


def survey(archive: ZipFile, title: str) -> Survey | None:
    """Survey a sheet of an xlsx or ods file. Any other kind of workbook gives None."""
    names = archive.namelist()
    if "content.xml" in names:
        found = _OpenDocument(title).read(archive, "content.xml")
        found.judge_zeros(asks_to_calculate=False, by_libreoffice=True)
        return found
    book = next((n for n in names if posixpath.basename(n).lower() == "workbook.xml"), None)
    if book is None:
        return None
    elements = _elements(archive, book)
    found = _OfficeOpen().read(archive, _sheet_part(archive, book, elements["sheet"], title))
    asks = any(x.get("fullCalcOnLoad") in ("1", "true") for x in elements.get("calcPr", ()))
    found.judge_zeros(
        asks, any(x.get("appName") == "Calc" for x in elements.get("fileVersion", ()))
    )
    return found


def _elements(archive: ZipFile, part: str) -> dict[str, list[dict[str, str]]]:
    """The attributes of each element, without namespaces, in which Strict Open XML differs."""
    found: dict[str, list[dict[str, str]]] = {}
    for element in ElementTree.fromstring(archive.read(part)).iter():
        attributes = {key.rpartition("}")[2]: value for key, value in element.items()}
        found.setdefault(element.tag.rpartition("}")[2], []).append(attributes)
    return found


def _sheet_part(archive: ZipFile, book: str, sheets: list[dict[str, str]], title: str) -> str:
    parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    folder, name = posixpath.split(book.lower())
    links = _elements(archive, parts[posixpath.join(folder, "_rels", f"{name}.rels")])
    [link] = (sheet["id"] for sheet in sheets if sheet["name"] == title)
    [target] = (x["Target"] for x in links["Relationship"] if x["Id"] == link)
    return parts[posixpath.normpath(posixpath.join("/", folder, target.lower())).lstrip("/")]


class _Scanner:
    """Streams a part, so that a large sheet takes no memory."""

    def __init__(self) -> None:
        self.survey = Survey()
        self.row = self.column = -1
        self.cell: dict[str, str] = {}
        self.text: list[str] = []

    def read(self, archive: ZipFile, part: str) -> Survey:
        parser: Any = expat.ParserCreate()
        parser.StartElementHandler = lambda tag, found: self.start(tag.rpartition(":")[2], found)
        parser.EndElementHandler = lambda tag: self.end(tag.rpartition(":")[2])
        parser.CharacterDataHandler = self.text.append
        with archive.open(part) as stream:
            parser.ParseFile(stream)
        return self.survey

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        raise NotImplementedError

    def end(self, tag: str) -> None:
        raise NotImplementedError


class _OfficeOpen(_Scanner):
    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.text.clear()
        if tag == "c":
            self.cell, self.column = attributes, self.column + 1
            if match := _REFERENCE.fullmatch(attributes.get("r", "")):
                self.row, self.column = int(match[2]) - 1, -1
                for letter in match[1].upper():
                    self.column = (self.column + 1) * 26 + ord(letter) - ord("A")
        elif tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, -1

    def end(self, tag: str) -> None:
        if tag in ("v", "f"):
            self.cell[tag] = "".join(self.text).strip()
        elif tag == "c":
            stated = self.cell.get("t", "n")
            kind = {"n": "number", "e": "error", "str": "text"}.get(stated, "other")
            kind = "number" if kind == "text" and "v" not in self.cell else kind
            at = (self.row, self.column)
            self.survey.add(at, kind, self.cell.get("v", ""), "f" in self.cell)


class _OpenDocument(_Scanner):
    def __init__(self, title: str) -> None:
        super().__init__()
        self._title, self._is_wanted, self._rows = title, False, 1

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table":
            self._is_wanted, self.row = attributes.get("table:name") == self._title, 0
        elif tag == "table-row":
            self._rows, self.column = int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag in ("table-cell", "covered-table-cell"):
            self.cell = attributes
            self.text.clear()

    def end(self, tag: str) -> None:
        if tag == "table-row":
            self.row += self._rows
        elif tag in ("table-cell", "covered-table-cell") and self._is_wanted:
            cell, text = self.cell, "".join(self.text)
            columns = int(cell.get("table:number-columns-repeated", 1))
            stated, is_formula = cell.get("office:value-type"), "table:formula" in cell
            if cell.get("calcext:value-type") == "error":
                kind, value = "error", text
            elif "office:value" in cell or not (stated or text or "table:style-name" in cell):
                kind, value = "number", cell.get("office:value", "")
            else:
                kind, value = "text" if stated == "string" else "other", text
            if stated or is_formula:
                self.survey.add((self.row, self.column), kind, value, is_formula)
                last = (self.row + self._rows - 1, self.column + columns - 1)
                self.survey.add(last, "other", "", is_formula=False)
            self.column += columns
