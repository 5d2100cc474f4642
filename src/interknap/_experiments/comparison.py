"""Runs arranged for comparison: by settings, and by instance."""

from collections import defaultdict
from fractions import Fraction
from typing import Any

from interknap._experiments.records import SOLVER_KEYS, RunRecord, Runs, current_runs, instance_key
from interknap._model.errors import InputError
from interknap._model.result import Status


def is_solved(run: RunRecord) -> bool:
    return bool(run["status"] == Status.OPTIMAL)


def seconds_of(run: RunRecord) -> float | None:
    """A run that failed counts as one that reached its time limit, if it had one."""
    seconds: float | None = run.get("seconds", run.get("time_limit"))
    return seconds


class Comparison:
    """``series`` holds the runs of each method and settings, under a distinct label."""

    def __init__(self, runs: Runs) -> None:
        records = current_runs(runs)
        if not records:
            raise InputError("there are no runs to report on")
        varied = [key for key in SOLVER_KEYS[1:] if len({x.get(key) for x in records}) > 1]
        self.series: dict[str, list[RunRecord]] = defaultdict(list)
        self._rivals: dict[Any, list[RunRecord]] = defaultdict(list)
        for run in records:
            settings = (f"{key.replace('_', ' ')} {run.get(key) or 'none'}" for key in varied)
            self.series[", ".join([run["method"], *settings])].append(run)
            self._rivals[instance_key(run)].append(run)

    def rivals(self, run: RunRecord) -> list[RunRecord]:
        """All runs on the same instance, this one included."""
        return self._rivals[instance_key(run)]

    def slowdown(self, run: RunRecord) -> float | None:
        """Its time over the fastest on the same instance, or None if it did not solve it."""
        if not is_solved(run):
            return None
        fastest = min(x["seconds"] for x in self.rivals(run) if is_solved(x))
        return float(max(run["seconds"], 1e-9) / max(fastest, 1e-9))

    def root_ratio(self, run: RunRecord) -> float | None:
        """Its root bound over the optimum, or None unless both are known."""
        root = run.get("stats", {}).get("root_bound")
        optimum = next((x["value"] for x in self.rivals(run) if is_solved(x)), None)
        if root is None or optimum is None:
            return None
        return float(Fraction(root) / Fraction(optimum)) if optimum else 1.0
