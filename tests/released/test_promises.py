"""A program written against a release keeps working, and the files that it wrote keep opening.

Commit 5d2e088 wrote everything in `files`. Add a later release's beside them, and change none.
"""

import json
import runpy
import shutil
from decimal import Decimal
from pathlib import Path

import pytest

import interknap
from interknap._cli.main import main

HERE = Path(__file__).parent
WHOLE = interknap.Instance([7, 5, 9, 4], [6, 5, 7, 2], [4, 3, 2, 1], 12, 4)
NAMED = WHOLE.replace(
    profits=[Decimal("7.25"), Decimal("0.30000000000000004"), 9, 4],
    copies=[1, 2, 1, 3],
    names=["=A1", "b, c", "Zürich", "007"],
)


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(HERE / "files", tmp_path / "files"))


def test_a_program_written_against_the_release_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert runpy.run_path(str(HERE / "program.py"))["result"].value == 14.5


@pytest.mark.parametrize("name", ["named.json", "named.csv", "whole.ki", "whole.mps"])
def test_its_instances_open_whole(files, name):
    expected = NAMED if name.startswith("named") else WHOLE
    assert interknap.read(name).replace(names=expected.names) == expected
    assert expected.names in (None, interknap.read(name).names)


@pytest.mark.parametrize(
    ("instance", "plan", "blocked"),
    [
        ("named.json", "plan.csv", (0, 0, 0, 3)),
        ("named.csv", "plan.json", (0, 0, 0, 3)),
        ("whole.mps", "whole.res.json", (0, 1, 0, 1)),
    ],
)
def test_its_plans_open_and_their_claims_hold(files, capsys, instance, plan, blocked):
    assert tuple(interknap.read_plan(plan, interknap.read(instance))) == blocked
    assert main(["check", instance, plan, "--json"]) == 0
    # A CSV plan claims no value.
    assert json.loads(capsys.readouterr().out)["claim_holds"] is (True if "json" in plan else None)


def test_its_unfinished_batch_resumes_without_repeating_a_run(files):
    before = Path("runs.jsonl").read_text()
    result = interknap.batch(
        ["whole.ki", "named.json"], "runs.jsonl", methods=["auto", "comb"], workers=1
    )
    assert (result.resumed, len(result.runs)) == (2, 4)
    assert Path("runs.jsonl").read_text().startswith(before)
    assert {run["status"] for run in result.runs} == {"optimal"}
    assert "comb" in interknap.report("runs.jsonl")
