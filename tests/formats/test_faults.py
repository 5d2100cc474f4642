"""Files that were once misread or refused, with the right results in ``faults/expected.csv``."""

import csv
import json
import shlex
from pathlib import Path

import pytest

from interknap._cli.main import main

FAULTS = Path(__file__).parent / "faults"
with open(FAULTS / "expected.csv", newline="") as stream:
    CASES = list(csv.DictReader(stream))
CAUSES = {
    "uncalc_xlsxwriter.xlsx": "row 2, column D ('profit') has a formula that was never calculated",
    "cost_blank.csv": "is empty; fill it in, or write inf if the item cannot be blocked",
}


@pytest.fixture
def solve_file(capsys):
    def solve_file(name, flags):
        code = main(["solve", str(FAULTS / name), "--json", *shlex.split(flags)])
        out, err = capsys.readouterr()
        return (json.loads(out) if code == 0 else None), err

    return solve_file


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_each_file_gives_its_result(solve_file, case):
    result, err = solve_file(case["file"], case["flags"])
    if case["expected"] == "refuse":
        assert result is None
        assert CAUSES[case["file"]] in err
        assert "--skip-row" not in err
    else:
        assert (result["status"], round(result["value"], 3)) == ("optimal", float(case["expected"]))


def test_following_the_advice_for_a_blank_cost_keeps_the_item(solve_file, tmp_path):
    path = tmp_path / "marked.csv"
    path.write_text((FAULTS / "cost_blank.csv").read_text().replace("11,5,", "11,5,inf"))
    assert solve_file(path, "--capacity 10 --budget 6")[0]["value"] == 11


def test_a_table_without_costs_is_told_of_unit_costs(solve_file):
    assert "--unit-costs" in solve_file("nocost.csv", "--capacity 10 --budget 2")[1]


def test_rounding_is_mentioned(solve_file):
    _, err = solve_file("forty_minutes.xlsx", "--capacity 2 --budget 1")
    assert "note: 3 of the weights were rounded" in err
    assert "taken as 2/3" in err


@pytest.mark.parametrize(
    ("flags", "value"),
    [
        ("--never-block Mill", 17),
        ("--never-block '#1'", 17),
        ("--never-block 'mill, Dock' --never-block Shed", 22),
        ("--always-block Tower", 20),
    ],
)
def test_items_are_forced_by_flags(solve_file, flags, value):
    assert solve_file("neg.csv", f"--capacity 10 --budget 6 {flags}")[0]["value"] == value
