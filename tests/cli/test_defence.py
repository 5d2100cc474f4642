"""A plan that can be defended: no idle blocks, forced items, and --explain."""

import csv
import json
from pathlib import Path

import openpyxl
import pytest

import interknap
from interknap._cli import idle_blocks

# The follower packs one item. The twins earn the most, and the budget cannot block both.
WASTEFUL = interknap.Instance([9, 9, 5, 1], [1, 1, 1, 1], [3, 3, 1, 0], 1, 4)
RULED = interknap.Instance(
    [7, 5, 9], [6, 5, 7], [4, 3, 2], 12, 7, names=list("abc"), never_block="c", always_block="a"
)


@pytest.mark.parametrize("question", ["solve", "cheapest --at-most 9", "frontier --points 3"])
def test_no_command_recommends_a_block_that_changes_nothing(command, question):
    assert any(interknap.solve(WASTEFUL).blocked)
    interknap.write("a.json", WASTEFUL)
    code, out, err = command(*question.split(), "a.json", "--json")
    assert (code, err) == (0, "")
    answer = json.loads(out)
    assert {(x["value"], *x["blocked"]) for x in answer.get("points", [answer])} == {
        (9, 0, 0, 0, 0)
    }


def test_a_note_says_when_the_blocks_could_not_be_tested(command, monkeypatch):
    monkeypatch.setattr(idle_blocks, "GRACE_SECONDS", 0)
    interknap.write("a.json", WASTEFUL)
    code, _, err = command("solve", "a.json", "--time-limit", 0)
    assert code == 0
    assert "some blocks may change nothing: testing them was stopped by the time limit" in err


def test_explain_gives_gains_and_what_ifs_wherever_the_file_stands(command, accounts):
    for line in ([*accounts, "--explain"], ["--explain", *accounts]):
        words = " ".join(command("solve", *line, "--explain", "city hospital").out.split())
        assert "Grand hotel 26 22.4 Airport lounges 19 17.8" in words
        assert "City hospital 171.7 156.9" in words
    assert "no item called 'Zoo'" in command("solve", *accounts, "--explain", "Zoo").err
    assert command("solve", "--explain").code == command("solve").code == 2


def test_the_explanation_is_in_the_json_and_the_files(command, accounts):
    line = ("solve", *accounts, "--explain", "City hospital", "--out")
    found = json.loads(command(*line, "p.csv", "--json").out)["explanation"]
    assert [block["gain"] for block in found["blocks"]] == [17.8, 15.4, 9, 22.4]
    assert found["what_ifs"][0]["forced_in"]["value"] == 171.7
    rows = list(csv.DictReader(Path("p.csv").read_text().splitlines()))
    assert [row["gain_if_dropped"] for row in rows[:2]] == ["17.8", ""]
    command(*line, "p.xlsx")
    assert list(openpyxl.load_workbook("p.xlsx")["What if"].values)[1][1] == 171.7
    for plan in ("p.csv", "p.xlsx"):
        assert json.loads(command("check", *accounts, plan, "--json").out)["value"] == 156.9


def test_blocking_an_item_of_infinite_cost_still_gives_valid_json(command):
    interknap.write("a.json", RULED.replace(costs=[4, 3, float("inf")]))
    Path("mine.txt").write_text("a, c")
    code, out, _ = command("check", "a.json", "mine.txt", "--json")
    assert (code, json.loads(out)["cost"]) == (1, "inf")


def test_every_command_keeps_to_the_forced_items(command):
    interknap.write("a.json", RULED)
    assert "a (forced)" in command("solve", "a.json").out
    assert command("frontier", "a.json", "--out", "f.xlsx").code == 0
    assert [row[:2] for row in openpyxl.load_workbook("f.xlsx").active.values][1:] == [
        (4, 14),
        (7, 9),
    ]
    assert json.loads(command("cheapest", "a.json", "--at-most", 99, "--json").out)["cost"] == 4
    assert "out of reach" in command("cheapest", "a.json", "--at-most", 8).err
    Path("mine.txt").write_text("c\n")
    code, out, _ = command("check", "a.json", "mine.txt")
    assert code == 1
    assert "it blocks 'c', which may not be blocked" in out
    assert "it leaves 'a', which must be blocked" in out
