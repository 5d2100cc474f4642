"""Answers as CSV, workbooks and DataFrames."""

import csv
import io
import sys
from fractions import Fraction

import openpyxl
import pytest

import interknap
from interknap import InputError, Instance, read, read_plan, solve, to_frame, write_plan

TABLE = "Site,Region,profit,weight,cost,Code\na,=1+1,7.5,6,4,007\nb,North,5,5,3,\nc,@x,9,7,2,-3\n"
AWKWARD = ["=1+1", "#N/A", "007", "'quoted", "a\x1b_x0041_\r\nb", "<r>&</r>", "TRUE", " é "]


@pytest.fixture
def sites():
    return read(io.StringIO(TABLE), capacity=12, budget=4, columns={"name": "Site"})


def test_a_plan_keeps_the_tables_other_columns_as_text(tmp_path, sites):
    result = solve(sites)
    write_plan(tmp_path / "p.csv", sites, result)
    write_plan(tmp_path / "p.xlsx", sites, result)
    with open(tmp_path / "p.csv", newline="") as file:
        assert [row["Region"] for row in csv.DictReader(file)] == ["'=1+1", "North", "'@x"]
    book = openpyxl.load_workbook(tmp_path / "p.xlsx")
    columns = {header.value: cells for header, *cells in book["Plan"].columns}
    assert (columns["Region"][0].value, columns["Region"][0].data_type) == ("=1+1", "s")
    assert columns["Code"][0].value == "007"
    assert [cell.value for cell in columns["profit"]] == [7.5, 5, 9]
    assert dict(book["Summary"].values)["value"] == result.value
    for name in ("p.csv", "p.xlsx"):
        assert read_plan(tmp_path / name, sites) == result.blocked
        assert read(tmp_path / name, capacity=12, budget=4) == sites


def test_any_name_stays_text_in_a_workbook_and_reads_back(tmp_path):
    size = len(AWKWARD)
    instance = Instance(range(1, size + 1), [1] * size, 1, 4, 3, names=AWKWARD)
    result = solve(instance)
    write_plan(tmp_path / "p.xlsx", instance, result)
    names = next(openpyxl.load_workbook(tmp_path / "p.xlsx")["Plan"].columns)
    assert {cell.data_type for cell in names} == {"s"}
    assert read_plan(tmp_path / "p.xlsx", instance) == result.blocked
    assert read(tmp_path / "p.xlsx", capacity=4, budget=3) == instance


def test_a_workbook_loses_no_digits_and_cuts_no_text(tmp_path):
    instance = Instance([2**60 + 1, 1], [Fraction(1, 3), 1], [1, float("inf")], 1, 1)
    write_plan(tmp_path / "p.xlsx", instance, solve(instance))
    with pytest.warns(UserWarning, match="taken as 1/3"):
        assert read(tmp_path / "p.xlsx", capacity=1, budget=1) == instance
    wordy = instance.replace(names=["a" * 40_000, "b"])
    with pytest.raises(InputError, match="row 2, column 'name' has more than"):
        write_plan(tmp_path / "p.xlsx", wordy, solve(wordy))


@pytest.mark.parametrize(("rules", "version"), [({}, "1"), ({"never_block": "a"}, "2")])
def test_only_a_plan_with_forced_items_has_the_new_version(tmp_path, sites, rules, version):
    instance = sites.replace(**rules)
    write_plan(tmp_path / "p.csv", instance, solve(instance))
    with open(tmp_path / "p.csv", newline="") as file:
        assert {row["format_version"] for row in csv.DictReader(file)} == {version}


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_frame_has_plain_numbers(sites, library):
    module, result = pytest.importorskip(library), solve(sites)
    plan = to_frame(sites, result, library=library)
    assert isinstance(plan, module.DataFrame)
    assert list(plan["Region"]) == ["=1+1", "North", "@x"]
    assert tuple(plan["blocked"]) == result.blocked
    curve = to_frame(sites, interknap.frontier(sites), library=library)
    assert (list(curve["value"]), list(curve["blocked"])) == ([14, 12.5, 9], ["", "c", "b"])
    gains = to_frame(sites, interknap.explain(sites, result), library=library)
    assert (list(gains["name"]), list(gains["gain"])) == (["b"], [5])
    numbers = (plan["profit"], plan["weight"], curve["budget"], curve["value"])
    assert [column.to_numpy().dtype.kind for column in numbers] == ["f", "i", "i", "f"]


def test_a_frame_needs_an_answer_and_a_library(sites, monkeypatch):
    with pytest.raises(InputError, match="not list"):
        to_frame(sites, [0, 1, 0])
    monkeypatch.setitem(sys.modules, "pandas", None)
    monkeypatch.setitem(sys.modules, "polars", None)
    with pytest.raises(ModuleNotFoundError, match="pip install pandas"):
        to_frame(sites, solve(sites))
