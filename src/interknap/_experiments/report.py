"""The table by which the literature compares methods."""

import re
from collections import defaultdict
from collections.abc import Iterable
from statistics import fmean

from interknap._experiments.comparison import Comparison, is_solved, seconds_of
from interknap._experiments.records import RunRecord, Runs
from interknap._experiments.tables import FORMATS, Cell, render
from interknap._model.arguments import one_of

GROUPINGS = ("group", "class", "size")
_FIGURES = (
    *("instances", "solved", "best", "mean seconds", "worst seconds"),
    *("root seconds", "nodes", "root gap %"),
)


def report(runs: Runs, *, by: str = "group", format: str = "text") -> str:
    """Tabulate a batch, with a row for each group of instances and each method.

    ``solved`` counts proved optima and ``best`` those that no other row found sooner. Times
    include unsolved runs. Root time, nodes and root gap are means over the runs that have them.

    Parameters
    ----------
    runs
        A file that `batch` wrote, or its runs.
    by
        ``group``, ``class`` or ``size``.
    format
        ``text``, ``markdown``, ``csv`` or ``latex``.
    """
    one_of(by, "by", GROUPINGS)
    one_of(format, "format", FORMATS)
    comparison = Comparison(runs)
    groups: dict[str, dict[str, list[RunRecord]]] = defaultdict(lambda: defaultdict(list))
    for label, series in comparison.series.items():
        for run in series:
            groups[_group_of(run, comparison, by)][label].append(run)
    sections = [(name, groups[name]) for name in sorted(groups, key=_naturally)]
    if len(sections) > 1:
        sections.append(("all", comparison.series))
    rows = [
        [name, label, *_figures(members, comparison)]
        for name, section in sections
        for label, members in section.items()
    ]
    return render([[by, "method", *_FIGURES], *rows], format)


def _group_of(run: RunRecord, comparison: Comparison, by: str) -> str:
    if by == "size":
        return str(next((x["n"] for x in comparison.rivals(run) if "n" in x), "unknown"))
    keys = ("group", "class") if by == "class" else ("group",)
    return " ".join(str(run[key]) for key in keys if run.get(key)) or "unknown"


def _naturally(name: str) -> list[str]:
    """So that 20 sorts before 100."""
    return [x.zfill(20) if x.isdigit() else x.casefold() for x in re.split(r"(\d+)", name)]


def _figures(runs: list[RunRecord], comparison: Comparison) -> list[Cell]:
    seconds = [x for x in map(seconds_of, runs) if x is not None]
    stats = [run.get("stats", {}) for run in runs]
    ratios = map(comparison.root_ratio, runs)
    return [
        len(runs),
        sum(map(is_solved, runs)),
        sum(comparison.slowdown(run) == 1 for run in runs),
        _mean(seconds),
        float(max(seconds)) if seconds else None,
        _mean(x.get("root_seconds") for x in stats),
        _mean(x.get("nodes") for x in stats),
        _mean(100 * (1 - ratio) for ratio in ratios if ratio is not None),
    ]


def _mean(figures: Iterable[float | None]) -> float | None:
    known = [x for x in figures if x is not None]
    return fmean(known) if known else None
