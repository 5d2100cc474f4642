"""Instances and answers as small HTML tables, for notebooks."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from decimal import Decimal
from html import escape
from typing import Any, Self

_MOST_ROWS = 20  # a longer table shows its two ends
_END_ROWS = 5
_MOST_NAMES = 8
_NAME_WIDTH = 60

Names = Sequence[str] | None


class Displayed:
    """An answer that can be told its items' names. They are no field, and are not pickled."""

    __slots__ = ("_names", "_uses")

    def _named(self, names: Names, uses: Sequence[Any] | None = None) -> Self:
        object.__setattr__(self, "_uses", uses)
        object.__setattr__(self, "_names", names)
        return self

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__

    def _listed(self, counts: Sequence[int]) -> str:
        """The first few of the chosen items, in words."""
        names: Names = getattr(self, "_names", None)
        chosen = [(item, count) for item, count in enumerate(counts) if count]
        shown = ", ".join(
            short_name(names, item) + (f" (x{count:,})" if count > 1 else "")
            for item, count in chosen[:_MOST_NAMES]
        )
        hidden = len(chosen) - _MOST_NAMES
        return f"{shown} and {hidden:,} more" if hidden > 0 else shown or "nothing"

    def _plan_html(self, *fields: str, inexact: str = "at most") -> str:
        """These fields, which include the value, and what each player takes."""
        plan: Any = self
        facts = {field.replace("_", " "): getattr(plan, field) for field in fields}
        if not plan.value_is_exact:
            facts["value"] = f"{inexact} {grouped(plan.value)}"
        facts |= {key: self._listed(counts) for key, counts in chosen_counts(plan).items()}
        for kind, name, used, limit in getattr(self, "_uses", None) or ():
            facts[f"{kind} {name}".strip()] = f"{grouped(used)} of {grouped(limit)}"
        rows = (_row([label], "th") + _row([grouped(fact)], "td") for label, fact in facts.items())
        return _table(type(self).__name__, rows)


def chosen_counts(plan: object) -> dict[str, tuple[int, ...]]:
    """Each kind of count that this plan has, in the order of play."""
    found = {key: getattr(plan, key, None) for key in ("protected", "blocked", "packed", "fallen")}
    return {key: counts for key, counts in found.items() if counts is not None}


def item_name(names: Names, item: int) -> str:
    """An item's name, or its number from 1 if it has none."""
    return names[item] if names and names[item].strip() else f"#{item + 1}"


def short_name(names: Names, item: int, width: int = _NAME_WIDTH) -> str:
    """`item_name`, cut to fit."""
    name = item_name(names, item)
    return name if len(name) <= width else name[: width - 1] + "…"


def shown_rows(count: int) -> Sequence[int]:
    """Which of so many rows `table_html` needs."""
    if count <= _MOST_ROWS:
        return range(count)
    return [*range(_END_ROWS), *range(count - _END_ROWS, count)]


def table_html(title: str, header: Sequence[str], rows: Sequence[Sequence[Any]], count: int) -> str:
    """A table of `count` rows, of which `rows` are the `shown_rows`. Text stays text."""
    sides = [_side(cell) for cell in rows[0]] if rows else None
    lines = [_row(header, "th", sides), *(_row(row, "td", sides) for row in rows)]
    if count > len(rows):
        lines.insert(1 + _END_ROWS, _row(["…"] * len(header), "td", sides))
    return _table(title, lines)


def number_columns(instance: Any) -> dict[str, Sequence[Any]]:
    """The profits, and each column of weights and of costs, by their headers."""
    columns = {"profit": instance.profits}
    for kind, side in instance._limits.items():
        headers = (limit.column_header for limit in side)
        columns |= zip(headers, instance._numbers_of(kind), strict=True)
    return columns


def instance_html(instance: Any) -> str:
    """The limits and the items of an `Instance`."""
    items = shown_rows(len(instance))
    columns = {"item": [short_name(instance.names, item) for item in items]}
    numbers = number_columns(instance)
    if instance.copies is not None:
        numbers["copies"] = instance.copies
    if instance.deviations is not None:
        numbers["deviation"] = instance.deviations
    columns |= {header: [column[item] for item in items] for header, column in numbers.items()}
    rules = dict.fromkeys(instance.never_block, "never")
    rules |= dict.fromkeys(instance.always_block, "always")
    if rules:
        columns["block"] = [rules.get(item, "") for item in items]
    title = f"Instance: {len(instance):,} items"
    for limit in (*instance._limits["capacity"], *instance._limits["budget"]):
        title += f", {limit.title} {grouped(limit.amount)}"
    if instance.max_blocked is not None:
        title += f", max_blocked {instance.max_blocked:,}"
    if instance.gamma is not None:
        title += f", gamma {instance.gamma:,}"
    rows = list(zip(*columns.values(), strict=True))
    return table_html(title, list(columns), rows, len(instance))


def grouped(value: Any) -> str:
    """A cell as text, with thousands separators."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | Decimal):
        return format(Decimal(value), ",f")
    return str(value)


def _side(cell: Any) -> str:
    return "left" if isinstance(cell, str) else "right"


def _row(cells: Sequence[Any], tag: str, sides: Sequence[str] | None = None) -> str:
    return "".join(
        f'<{tag} style="text-align: {side}">{escape(grouped(cell))}</{tag}>'
        for cell, side in zip(cells, sides or ["left"] * len(cells), strict=True)
    )


def _table(title: str, rows: Iterable[str]) -> str:
    # Without these classes, a notebook takes the text between two dollar signs for a formula.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(title)}</b></p>'
        f'<table style="margin-left: 0">{"".join(f"<tr>{row}</tr>" for row in rows)}</table></div>'
    )
