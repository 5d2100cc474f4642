"""Answers as text for a person: a few facts, then the blocked and the packed items."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from fractions import Fraction
from heapq import nlargest
from typing import TYPE_CHECKING

from interknap._model import display
from interknap._model.numbers import spell, unscale
from interknap._model.result import Number, Status

if TYPE_CHECKING:
    from interknap._model.instance import Instance
    from interknap._model.plan import Plan

MOST_ROWS = 20
_NAME_WIDTH = 36
_MOST_COLUMNS = 7  # more would not fit a terminal, so the weights and costs are left out

STOPS = {
    Status.FEASIBLE: "this method found a blocking but no proof",
    Status.GAP_LIMIT: "stopped within the gap that was asked for",
    Status.TIME_LIMIT: "stopped by the time limit",
    Status.MEMORY_LIMIT: "stopped by the memory limit",
    Status.INTERRUPTED: "stopped by Ctrl-C",
}


def status_text(status: Status, seconds: float) -> str:
    took = f"{seconds:.3f} s" if seconds < 1 else f"{seconds:.1f} s"
    if status == Status.OPTIMAL:
        return f"optimal (proved in {took})"
    return f"{status}, not proved optimal ({STOPS[status]}, after {took})"


def value_text(plan: Plan) -> str:
    if plan.value_is_exact:
        case = "" if plan.fallen is None else " worst-case"
        return f"{spell(plan.value)} (the follower's best{case} profit against this blocking)"
    return f"at most {spell(plan.value)} (the follower's own knapsack was cut short)"


def drop(before: Number, after: Number) -> str:
    """The fall as a percentage, which rounds to neither 0 nor 100 unless it is exactly that."""
    share = 1 - Fraction(after) / Fraction(before)
    if 0 < share < Fraction(1, 10_000):
        return "under 0.01%"
    return "over 99.9%" if Fraction(999, 1000) < share < 1 else f"{float(100 * share):.3g}%"


def facts(*pairs: tuple[str, str]) -> str:
    return "\n".join(f"{label + ':':<11}{text}" for label, text in pairs)


def plan_text(instance: Instance, plan: Plan, *, with_budget: bool = True) -> str:
    """What each player takes and uses. Long lists show their most profitable items."""
    from interknap._model.blocking import uses_of

    scaled = instance._scaled
    spent: list[str] = []
    used: list[str] = []
    for limit, use in uses_of(instance, plan):
        whole = f" of the {_printable(limit.title)} of {spell(limit.amount)}"
        if limit.kind == "capacity":
            used.append(f"using {spell(use)}{whole}")
        elif limit.kind == "budget":
            varied = f" in {_printable(limit.name)}" if limit.name else ""
            spent.append(f"costing {spell(use)}{whole if with_budget or spent else varied}")
        else:
            spent.append(f"{spell(use)} of at most {spell(limit.amount)} blocks")
    sections = [
        section(instance, "Blocked", plan.blocked, *spent),
        section(instance, "Packed", plan.packed, *used),
    ]
    if plan.fallen is not None and scaled.deviations is not None:
        loss = spell(unscale(int(scaled.deviations @ plan.fallen), scaled.profit_scale))
        head = f"Fallen: {sum(plan.fallen):,} of the packed items, losing {loss} in the worst case"
        sections.append("\n".join([head, *_item_lines(instance, plan.fallen)]))
    return "\n\n".join(sections)


def section(instance: Instance, title: str, counts: Sequence[int], *uses: str) -> str:
    """One player's choice, under what it uses: on the same line, or on one for each limit."""
    head = f"{title}: {sum(counts):,} of {sum(instance._scaled.copies.tolist()):,} items,"
    lines = [head, *(f"    {use}" for use in uses)] if len(uses) > 1 else [f"{head} {uses[0]}"]
    return "\n".join([*lines, *_item_lines(instance, counts)])


def _item_lines(instance: Instance, counts: Sequence[int]) -> list[str]:
    scaled = instance._scaled
    chosen = [item for item, count in enumerate(counts) if count]
    if not chosen:
        return []
    shown = chosen
    if len(chosen) > MOST_ROWS:
        shown = nlargest(MOST_ROWS // 2, chosen, key=lambda i: scaled.profits[i] * counts[i])
    always = set(scaled.always)
    columns = display.number_columns(instance)
    if len(columns) > _MOST_COLUMNS:
        columns = {"profit": instance.profits}
    if instance.deviations is not None:
        columns["deviation"] = instance.deviations
    rows = [["item", *map(_printable, columns), "count"]]
    for item in shown:
        numbers = [column[item] for column in columns.values()]
        count = f"{counts[item]} of {scaled.copies[item]}"
        name = item_name(instance, item) + (" (forced)" if item in always else "")
        rows.append([name, *map(spell, numbers), count])
    lines = table(rows if instance.copies else [row[:-1] for row in rows], text_column=0)
    if hidden := len(chosen) - len(shown):
        lines.append(f"... and {hidden:,} more of no higher profit; --out or --json lists all")
    return [f"  {line}" for line in lines]


def item_name(instance: Instance, item: int) -> str:
    """A short name that cannot steer the terminal. An unnamed item has its number, from 1."""
    name = display.item_name(instance.names, item)
    name = name if len(name) <= _NAME_WIDTH else name[: _NAME_WIDTH - 3] + "..."
    return _printable(name)


def _printable(text: str) -> str:
    return "".join(" " if unicodedata.category(letter) == "Cc" else letter for letter in text)


def table(rows: Sequence[Sequence[str]], text_column: int) -> list[str]:
    """Line up the columns: numbers to the right, and the one column of text to the left."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if column == text_column else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]
