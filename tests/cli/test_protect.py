import io
import json
import sys
from pathlib import Path

import pandas as pd
import pytest

TABLE = "name;profit;weight;cost;Guard\na;9;4;2;1.000,5\nb;8;4;2;inf\n=c;5,5;4;2;1\nd;2;4;1;9\n"
DEPOTS = ("depots.csv", "--capacity", 8, "--budget", 4)


@pytest.fixture
def depots(command):
    Path("depots.csv").write_text(TABLE)
    return command


def test_the_summary_says_what_is_protected_and_what_that_guarantees(depots):
    code, out, err = depots("protect", *DEPOTS, "--protect", 1)
    assert (code, err) == (0, "")
    assert "Value:     11 (what this protection guarantees" in out
    assert "Protected: 1 of 4 items, costing 1 of the protection budget of 1" in out


def test_costs_come_from_a_column_also_on_standard_input(depots, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO(TABLE))
    flags = ("--protection-budget", "1001.5", "--protection-cost-column", "guard", "--json")
    answer = json.loads(depots("protect", "-", *DEPOTS[1:], *flags, "--out", "plan.csv").out)
    assert (answer["value"], answer["cost"], answer["protected"]) == (14.5, 1001.5, [1, 0, 1, 0])
    plan = pd.read_csv("plan.csv")
    assert list(plan.protected) == [1, 0, 1, 0] and list(plan.format_version) == [2] * 4
    assert plan.Guard[0] == "1.000,5" and plan.name[2] == "'=c"


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
def test_check_confirms_the_worst_blocking_of_a_written_plan(depots, ending):
    assert depots("protect", *DEPOTS, "--protect", 1, "--out", f"plan.{ending}").code == 0
    code, out, _ = depots("check", *DEPOTS, f"plan.{ending}", "--json")
    assert (code, json.loads(out)["value"]) == (0, 11)


def test_with_no_time_the_value_is_only_a_least_one(command, accounts):
    code, out, _ = command(
        "protect", *accounts, "--protect", 2, "--time-limit", 0, "--plot", "p.svg"
    )
    assert code == 0 and "Value:     at least" in out and "blocking found so far" in out
    assert "protected (2)" in Path("p.svg").read_text()


def test_uncertain_profits_list_what_falls(depots):
    out = depots("solve", *DEPOTS, "--deviation", "50%", "--gamma", 1, "--plot", "p.svg").out
    assert "Value:     4.75 (the follower's best worst-case profit" in out
    assert "=c" in out.partition("Fallen: 1 of the packed items, losing 2.75")[2]
    assert "fallen (1)" in Path("p.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("protect --protect -1", "the protection budget is negative"),
        ("protect --protect 1 --protection-cost-column name", "row 2, column A"),
        ("protect --protect 1 --protection-cost-column fee", "no column 'fee'"),
        ("protect --protect 1 --out plan.res.json", "must end in .csv"),
        ("solve --deviation 10% --gamma 1.5", "not a whole number"),
        ("solve --deviation 10%", "deviations need gamma"),
        ("solve --deviation 10% --gamma 1 --out plan.res.json", "cannot hold uncertain"),
    ],
)
def test_mistakes_are_named(depots, arguments, message):
    name, *flags = arguments.split()
    code, out, err = depots(name, *DEPOTS, *flags)
    assert (code, out) == (2, "") and message in err


def test_only_a_table_has_a_column_of_costs(depots):
    depots("convert", *DEPOTS, "depots.ki")
    flags = ("--protect", 1, "--protection-cost-column", "Guard")
    assert "only a table has a column" in depots("protect", "depots.ki", *flags).err
