import io
import json
import re

import pytest

from interknap import InputError, Instance, read, read_plan, solve, write, write_plan

# The rows pair each column with one whose name and position suggest the other.
MPS = """NAME demo
ROWS
 L spend
 N cost
 L carry
 L one
 L two
COLUMNS
 M 'MARKER' 'INTORG'
 x1 spend 4 two 1
 x2 one 1
 y1 cost 7 carry 2
 y1 one 1
 y2 cost 8.5 carry 3
 y2 two 1
 M 'MARKER' 'INTEND'
RHS
 rhs spend 3 carry 5
 rhs one 1 two 1
BOUNDS
 UP b x1 1
 BV b x2
 LI b y1 0
ENDATA
"""
INDEXED = "N 2\nM 3\nLC 3\nLC 2\nLR 1\nLR 2\nLR 3\nLO 8.5\nLO 7\nOS -1\n"
NAMED = (
    "@NUMVARS\n2\n@NUMCONSTRS\n3\n@VARSBEGIN\ny1 -7.\ny2 -8.5\n@VARSEND\n"
    "@CONSTRSBEGIN\ncarry\none\ntwo\n@CONSTRSEND\n@NAME\ndemo\n@MPS\nmodel.mps\n"
)
EXPECTED = Instance([7, 8.5], [2, 3], [0, 4], 5, 3, names=["y1", "y2"])

KNAPSACK = (
    "NAME k\nROWS\n N o\n L r\nCOLUMNS\n a o -7. r 2\n b o -8 r 3\n"
    "RHS\n rhs r 5\nBOUNDS\n BV s a 1.\n BV s b 1.\nENDATA\n"
)
SHORTCUT = "N 2\nM 3\nLC 2\nLC 3\nLR 1\nLR 2\nLR 3\nLO -7\nLO -8\nOS 1\nIC 1\nIC 4\nIB 3\n"


def edited(text, *changes):
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return text


@pytest.mark.parametrize(
    "aux",
    [
        INDEXED,
        INDEXED.replace("\n", " "),
        edited(INDEXED, "LC 3", "LC y2", "LC 2", "LC y1", "LO ", "LO -", "OS -1", "OS 1"),
        NAMED,
        edited(NAMED, "CONSTRS", "CONSTR"),
        edited(NAMED, " -", " ") + "@OBJSENSE\nMAX\n",
        "N 2\nM 3\nOS 1\n@VARSBEGIN\ny1 -7\ny2 -8.5\n@CONSTSBEGIN\ncarry\none\ntwo\n",
        "N 2\n@VARSBEGIN\ny1 7\ny2 8.5\nM 3\n@CONSTSBEGIN\ncarry\none\ntwo\nOS -1\n",
    ],
)
def test_each_kind_of_aux_file_gives_the_same_instance(parse, aux):
    assert parse(MPS, aux) == EXPECTED


@pytest.mark.parametrize(
    "changes",
    [
        ("ROWS", "OBJSENSE MAXIMIZE\nROWS", "cost 7", "cost -7", "cost 8", "cost -8"),
        (" L carry", " G carry", "carry 2", "carry -2", "carry 3", "carry -3", "y 5", "y -5"),
        ("x2", "name"),
        ("rhs ", ""),
        ("NAME demo", "NAME: demo"),
        ("NAME demo\n", ""),
        ("NAME demo", "OBJSENSE\n MIN\nNAME demo"),
        ("NAME demo", "*SENSE:Maximize\nNAME demo", "cost 7", "cost -7", "cost 8", "cost -8"),
        ("NAME demo", "*SENSE:Maximize\nOBJSENSE\n MIN\nNAME demo"),
        ("ROWS", "OBJNAME cost\nROWS\n N spare"),
        ("ENDATA", "SOS\nENDATA"),
        (" b ", " ", "BV x2", "BV x2 1"),
        ("x2 one 1", "x2 one 2", "y1 one 1", "y1 one 2", "rhs one 1", "rhs one 2"),
        ("carry 2", "carry 0.2D1", "\n", "\r\n* note\r\n"),
    ],
)
def test_other_spellings_of_the_model_give_the_same_instance(parse, changes):
    assert parse(edited(MPS, *changes), NAMED) == EXPECTED


@pytest.mark.parametrize(
    ("changes", "forced"),
    [
        (("UP b x1 1", "UP b x1 0"), {"never_block": [1]}),
        (("UP b x1 1", "BV b x1\n FX b x1 0"), {"never_block": [1]}),
        (("BV b x2", "BV b x2\n LO b x2 1"), {"always_block": [0]}),
        ((" L two", " L two\n E keep", " x2 one", " x1 keep 1\n x2 one"), {"never_block": [1]}),
        ((" x2 one 1\n", "", " BV b x2\n", ""), {"never_block": [0]}),
    ],
)
def test_a_fixed_or_absent_column_of_the_leader_forces_its_item(parse, changes, forced):
    assert parse(edited(MPS, *changes), NAMED) == EXPECTED.replace(**forced)


def test_an_item_that_the_follower_may_not_pack_earns_nothing(parse):
    with pytest.warns(UserWarning, match="'y1' is fixed at 0"):
        assert parse(edited(MPS, "LI b y1 0", "FX b y1 0"), NAMED).profits == (0, 8.5)


def test_fixed_mps_may_have_spaces_in_names(parse):
    text = (
        "NAME          k\nROWS\n N  o\n L  the room\nCOLUMNS\n"
        "    a 1       o                  -7.   the room             2\n"
        "    b         o                   -8   the room             3\n"
        "RHS\n    rhs       the room             5\n"
        "BOUNDS\n BV s         a 1\n BV s         b\nENDATA\n"
    )
    assert parse(text, SHORTCUT) == Instance([7, 8], [2, 3], [1, 4], 5, 3, names=["a 1", "b"])


def test_a_row_called_ic0_is_not_the_shortcut(parse):
    assert parse(edited(MPS, "one", "IC0"), edited(NAMED, "one", "IC0")) == EXPECTED


def test_a_double_printed_with_17_digits_is_its_shortest_spelling(parse):
    instance = parse(edited(MPS, "carry 2", "carry 0.10000000000000001"), NAMED)
    assert instance == EXPECTED.replace(weights=[0.1, 3])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (("cost 7", "cost 6"), "objective is not the follower's profit: for the column 'y1'"),
        (("x2 one 1", "x2 one 1 cost 1"), "objective has its own column 'x2'"),
        (("ROWS", "OBJSENSE\n MAX\nROWS"), "objective is not the follower's profit"),
        (("RHS\n", "RHS\n rhs cost 2\n"), "constant term"),
        (("y1 one 1", "y1 one 1 spend 1"), "row 'spend' has columns of the follower"),
        ((" L two", " L two\n L more", " x2 one 1", " x1 more -1\n x2 one 1 more 1\n x2 spend 1"),
         "row 'more' has a negative entry"),
        ((" L carry", " E carry"), "row 'carry' is not an upper limit"),
        (("BOUNDS", "RANGES\n r carry 1\nBOUNDS"), "row 'carry' is not an upper limit"),
        ((" L one", " E one"), "row 'one' is not of the form x + y <= 1"),
        (("rhs one 1", "rhs one 2"), "row 'one' is not of the form"),
        (("4 two 1", "4 two 1\n x1 one 1", "x2 one 1", "x2 spend 1"), "'x1' is in two rows"),
        ((" x2 one 1", " x2 one 1\n x3 spend 1"), "'x3' is in no row"),
        ((" y2 cost", " M 'MARKER' 'INTEND'\n y2 cost", "1\n M 'MARKER' 'INTEND'\nR", "1\nR"),
         "'y2' is not an integer"),
        (("UP b x1 1", "FX b x1 2"), "'x1' has the bounds 2 and 2"),
        (("LI b y1 0", "LI b y1 1"), "the follower must pack 'y1'"),
        (("UP b x1 1", "UP b x1 0\n BV b x1"), "conflicts with an earlier one"),
        (("UP b x1 1", "SC b x1 1"), "semi-continuous"),
        (("UP b x1 1", "FX b x1 1"), "cost 4, which is more than the budget of 3"),
        (("carry 2", "carry -2"), "the weight of column 'y1' is negative"),
        (("carry 2", "cary 2"), "line 12: the row 'cary' is not in the ROWS section"),
        (("carry 2", "carry 2,5"), "line 12: '2,5' is not a number"),
        (("y1 one 1", "y1 one 1 carry 9"), "line 13: there is a second entry"),
        (("carry 2", "carry 9007199254740993"), "cannot be read exactly"),
        (("carry 2", "carry 1e-13"), "cannot be read exactly"),
        (("BV b x2", "BV b x9"), "names no column"),
        (("ENDATA\n", ""), "truncated"),
        (("ENDATA", "QUADOBJ\n x1 x1 1\nENDATA"), "' x1 x1 1' is no part of a linear model"),
    ],
)  # fmt: skip
def test_any_other_model_is_refused_with_what_differs(parse, changes, message):
    with pytest.raises(InputError, match=re.escape(message)):
        parse(edited(MPS, *changes), NAMED)


@pytest.mark.parametrize(
    ("aux", "message"),
    [
        ("", "aux file is empty"),
        (edited(INDEXED, "LC 3", "LC 9"), "column '9', which the MPS lacks"),
        (edited(INDEXED, "LC 3", "LC 2"), "column '2' twice"),
        (edited(INDEXED, "N 2", "N 3"), "said to have 3 columns"),
        (edited(INDEXED, "OS -1\n", ""), "not the follower's profit"),
        (edited(INDEXED, "LO 7\n", ""), "1 objective coefficients"),
    ],
)
def test_a_faulty_aux_file_is_refused(parse, aux, message):
    with pytest.raises(InputError, match=re.escape(message)):
        parse(MPS, aux)


def test_the_shortcut_takes_costs_and_budget_from_the_aux_file(parse):
    assert parse(KNAPSACK, SHORTCUT) == Instance([7, 8], [2, 3], [1, 4], 5, 3, names=["a", "b"])
    with pytest.raises(InputError, match="remove all of its copies"):
        parse(edited(KNAPSACK, "BV s a 1.", "UI s a 2"), SHORTCUT)
    with pytest.raises(InputError, match="not the follower's profit"):
        parse(KNAPSACK, edited(SHORTCUT, "LO -8", "LO -9"))
    with pytest.raises(InputError, match="1 IC for 2 columns"):
        parse(KNAPSACK, edited(SHORTCUT, "IC 4\n", ""))


@pytest.mark.parametrize("aux_name", ["v1.2.aux", "v1.2.txt"])
def test_either_file_of_a_pair_may_be_named(tmp_path, aux_name):
    (tmp_path / "v1.2.mps").write_text(MPS)
    with pytest.raises(InputError, match=r"no v1\.2\.aux or v1\.2\.txt"):
        read(tmp_path / "v1.2.mps")
    (tmp_path / aux_name).write_text(INDEXED)
    assert read(tmp_path / "v1.2.mps") == read(tmp_path / aux_name) == EXPECTED


def test_an_aux_file_may_state_its_mps_file(tmp_path):
    (tmp_path / "model.mps").write_text(MPS)
    (tmp_path / "other.aux").write_text(NAMED)
    assert read(tmp_path / "other.aux") == EXPECTED


@pytest.mark.parametrize(
    "decisions",
    [{"x0": 0, "x1": 1}, {"x1": 1}, {"a": 0, "b": 1}, {"block_a": 0, "block_b": 1}],
)
def test_a_solution_of_a_shortcut_has_bobilibs_names_or_those_we_once_wrote(parse, decisions):
    solution = io.StringIO(json.dumps({"upper_level_decisions": decisions}))
    assert read_plan(solution, parse(KNAPSACK, SHORTCUT)) == (0, 1)


@pytest.mark.parametrize(("difficulty", "blocked"), [(None, (1, 0)), ("easy", (0, 1))])
def test_our_old_solution_is_told_from_bobilibs_where_the_names_clash(parse, difficulty, blocked):
    instance = parse(edited(KNAPSACK, " a ", " x1 ", " b ", " x0 "), SHORTCUT)
    solution = {"difficulty": difficulty, "upper_level_decisions": {"x1": 1, "x0": 0}}
    assert read_plan(io.StringIO(json.dumps(solution)), instance) == blocked


def test_we_write_bobilibs_names_for_a_shortcut(parse, tmp_path):
    instance = parse(KNAPSACK, SHORTCUT)
    write_plan(tmp_path / "k.res.json", instance, solve(instance))
    solution = json.loads((tmp_path / "k.res.json").read_text())
    assert solution["upper_level_decisions"] == {"x0": 1, "x1": 0}


def test_a_name_that_would_crash_cbc_is_not_written_but_is_read_in_a_solution(tmp_path):
    instance = EXPECTED.replace(names=["a" * 170, "b"])
    with pytest.warns(UserWarning, match="names are lost"):
        write(path := tmp_path / f"{'m' * 200}.mps", instance)
    assert max(map(len, path.read_text().split())) < 160
    solution = {"upper_level_decisions": {"block_" + "a" * 170: 1}}
    assert read_plan(io.StringIO(json.dumps(solution)), instance) == (1, 0)


def test_a_solution_is_matched_by_the_models_own_columns(parse, tmp_path):
    path = tmp_path / "demo.res.json"
    path.write_text(json.dumps({"upper_level_decisions": {"x1": 0.9999999, "x2": -0.0}}))
    assert read_plan(path, parse(MPS, NAMED).replace(budget=4)) == (0, 1)
