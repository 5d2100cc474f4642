"""Tables as text, Markdown, CSV and LaTeX."""

import csv
import io
import re
from collections.abc import Callable, Sequence

from interknap._formats.tables.render import escape_name

Cell = str | int | float | None
Rows = Sequence[Sequence[Cell]]

# An underscore inside a word is plain text.
_MARKDOWN = re.compile(r"[\\`*|<>\[\]&~$]|(?<![^\W_])_|_(?![^\W_])")
_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after a line break these two would be read as its options
    "*": "{*}",
}


def render(rows: Rows, format: str) -> str:
    """A table whose first row is its header, ending in a line end."""
    return FORMATS[format](rows)


def show(cell: Cell) -> str:
    """A cell for people: three digits of a float, and a dash for no figure."""
    if cell is None:
        return "-"
    if isinstance(cell, str):
        return "".join(x if x.isprintable() else " " for x in cell)
    if isinstance(cell, int) or abs(cell) >= 100:
        return f"{round(cell):,}"
    return f"{cell:.3g}" if abs(cell) >= 1e-4 or not cell else f"{cell:.6f}"


def _is_text(rows: Rows) -> list[bool]:
    return [any(isinstance(x, str) for x in column[1:]) for column in zip(*rows, strict=True)]


def _aligned(rows: Rows, escape: Callable[[str], str]) -> list[list[str]]:
    cells = [[escape(show(cell)) for cell in row] for row in rows]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    pads = [str.ljust if text else str.rjust for text in _is_text(rows)]
    return [[pad(x, n) for x, n, pad in zip(row, widths, pads, strict=True)] for row in cells]


def _text(rows: Rows) -> str:
    return "".join("  ".join(row).rstrip() + "\n" for row in _aligned(rows, str))


def _markdown(rows: Rows) -> str:
    header, *body = _aligned(rows, lambda text: _MARKDOWN.sub(r"\\\g<0>", text))
    ends = ["-" if text else ":" for text in _is_text(rows)]
    rule = [end.rjust(len(title), "-") for title, end in zip(header, ends, strict=True)]
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *body))


def _csv(rows: Rows) -> str:
    stream = io.StringIO()
    cells = ([escape_name(x) if isinstance(x, str) else x for x in row] for row in rows)
    csv.writer(stream, lineterminator="\n").writerows(cells)
    return stream.getvalue()


def _latex(rows: Rows) -> str:
    cells = _aligned(rows, lambda text: "".join(_LATEX.get(x, x) for x in text))
    header, *body = (" & ".join(row) + r" \\" for row in cells)
    columns = "".join("l" if text else "r" for text in _is_text(rows))
    lines = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", header, r"\hline", *body, r"\hline"]
    return "\n".join([*lines, r"\end{tabular}", ""])


FORMATS = {"text": _text, "markdown": _markdown, "csv": _csv, "latex": _latex}
