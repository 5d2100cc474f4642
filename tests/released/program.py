"""A user's program, written against commit 5d2e088 and run in an empty folder. Never change it."""

import contextlib
import io
import json
import pickle
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import interknap
from interknap._cli.main import main


def command(line):
    with (
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()),
    ):
        code = main(line.split())
    return code, out.getvalue()


instance = interknap.Instance(
    [Decimal("7.25"), 5.5, 9, 4],
    [6, 5, 7, Fraction(3, 2)],
    [4, 3, 2, 1],
    12,
    4,
    [1, 2, 1, 3],
    ["a", "b", "c", "d"],
)
seen = []
result = interknap.solve(instance, "auto", 60, 0, 1, 10**9, [0, 0, 1, 0], seen.append)
assert (result.status, result.value, result.bound, result.gap) == (
    "optimal",
    Decimal("14.5"),
    14.5,
    0,
)
assert isinstance(result.value, Decimal) and result.value + Decimal("0.1") == Decimal("14.6")
assert result.status is interknap.Status.OPTIMAL and result.value_is_exact
assert pickle.loads(pickle.dumps((instance, result))) == (instance, result)
seconds, value, bound, nodes, phase = seen[-1]
assert bound <= result.value <= value and result.stats.history and result.stats.nodes >= 0
assert instance.replace(budget=0).weights == (6, 5, 7, Decimal("1.5")) and len(instance) == 4
for method in "comb", "comb-weak", "comb-greedy", "dcs":
    assert interknap.solve(instance, method=method).value == result.value
for method in "greedy", "approx":
    assert interknap.solve(instance, method=method).bound <= result.value

assert interknap.evaluate(instance, result.blocked).value == result.value
assert not interknap.evaluate(instance, [True, 2, 1, 0]).feasible
assert interknap.cheapest(instance, Decimal("14.5")).cost == 3
points = interknap.frontier(instance).points
assert (points[0].budget, points[0].value, points[-1].value) == (0, 21, 14.5)
assert len(interknap.heatmap(instance, 2, threads=1).results) == 2
try:
    interknap.Instance([1], [1, 2], [1], 1, 1)
except ValueError as error:
    assert isinstance(error, interknap.InputError)
else:
    raise AssertionError("columns of different lengths were taken")

for name in "own.json", "own.csv":
    interknap.write(name, instance)
    assert interknap.read(name) == instance == next(iter(interknap.read_all(name)))
interknap.write_plan("plan.csv", instance, result)
assert tuple(interknap.read_plan("plan.csv", instance)) == result.blocked

Path("suite").mkdir()
for name, drawn in interknap.generate_suite("cclw", 12, level=[2, 3]):
    interknap.write(f"suite/{name.split('/')[1]}.ki", drawn)
assert interknap.generate("fms-3", 4, seed=7).weights == (23, 11, 32, 88)
runs = interknap.batch("suite", "runs.jsonl", workers=1)
assert [run["status"] for run in runs.runs] == ["optimal"] * 2 and not runs.disagreements
assert "auto" in interknap.report("runs.jsonl", format="csv")

code, text = command(
    "solve own.json --json --time-limit 60 --threads 1 --method comb --budget 4 --capacity 12"
)
answer = json.loads(text)
assert (code, answer["format_version"], answer["status"], answer["value"]) == (
    0,
    1,
    "optimal",
    14.5,
)
assert {"blocked", "packed", "bound", "gap", "seconds", "stats"} <= answer.keys()
assert command("check own.json plan.csv")[0] == command("convert own.json copy.csv")[0] == 0
assert json.loads(command("cheapest own.json --at-most 14.5 --json")[1])["cost"] == 3
assert json.loads(command("frontier own.json --json")[1])["points"][0]["value"] == 21
assert command("solve missing.json")[0] == 2
