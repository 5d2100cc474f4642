import csv
import io
import json

import pytest

import interknap
from interknap import InputError, report
from interknap._cli.main import main


def run(file, method, seconds, root, status="optimal", group="A", n=20):
    stats = {"root_bound": root, "root_seconds": seconds / 2, "nodes": 10}
    settings = {"file": file, "group": group, "class": "x", "method": method, "threads": 1}
    outcome = {"status": status, "value": 100, "bound": root, "seconds": seconds, "stats": stats}
    return settings | {"time_limit": 8.0, "n": n} | outcome


RUNS = [
    run("a", "auto", 1.0, 100),
    run("b", "auto", 3.0, 90),
    run("c", "auto", 2.0, 100, group="B", n=100),
    run("a", "comb", 4.0, 80),
    run("b", "comb", 8.0, 70, "time_limit"),
    {"file": "c", "group": "B", "method": "comb", "threads": 1, "time_limit": 8.0}
    | {"status": "crashed", "error": "killed"},
]


def rows(runs, **options):
    return list(csv.reader(io.StringIO(report(runs, format="csv", **options))))[1:]


def test_the_table_has_each_group_and_method_and_a_total():
    table = [
        [*row[:2], *(round(float(x), 6) if x else None for x in row[2:])] for row in rows(RUNS)
    ]
    assert table[:4] == [
        ["A", "auto", 2, 2, 2, 2, 3, 1, 10, 5],
        ["A", "comb", 2, 1, 0, 6, 8, 3, 10, 25],
        ["B", "auto", 1, 1, 1, 2, 2, 1, 10, 0],
        ["B", "comb", 1, 0, 0, 8, 8, None, None, None],
    ]
    assert [row[:4] for row in table[4:]] == [["all", "auto", 3, 3], ["all", "comb", 3, 1]]


def test_rows_can_be_classes_or_sizes_and_settings_that_differ_are_named():
    assert [row[0] for row in rows(RUNS, by="size")[::2]] == ["20", "100", "all"]
    assert rows(RUNS, by="class")[0][0] == "A x"
    labels = [row[1] for row in rows([RUNS[0], RUNS[0] | {"threads": 2}])]
    assert labels == ["auto, threads 1", "auto, threads 2"]


@pytest.mark.parametrize(
    ("format", "escaped"),
    [
        ("markdown", r"| =a\|b_c\_ 5% \\ |"),
        ("latex", r"=a\textbar{}b\_c\_ 5\% \textbackslash{} &"),
        ("csv", '"\'=a|b_c_\n5% \\",'),
        ("text", "=a|b_c_ 5% \\ "),
    ],
)
def test_names_are_escaped(format, escaped):
    assert escaped in report([RUNS[0] | {"group": "=a|b_c_\n5% \\"}], format=format)


def test_no_runs_and_unknown_choices_are_refused():
    for runs, options in ([], {}), (RUNS, {"by": "colour"}), (RUNS, {"format": "html"}):
        with pytest.raises(InputError):
            report(runs, **options)


@pytest.fixture
def ax():
    return pytest.importorskip("matplotlib.figure").Figure().subplots()


def test_a_profile_rises_at_each_ratio_to_the_fastest_run(ax):
    auto, comb = interknap.plot_profile(RUNS, ax).lines
    assert auto.get_xydata()[3].tolist() == [1, 100]
    assert comb.get_xydata()[1].tolist() == [4, pytest.approx(100 / 3)]
    assert comb.get_ydata()[-1] == pytest.approx(100 / 3)


def test_root_bounds_are_drawn_sorted_over_any_runs_optimum(ax):
    auto, comb = interknap.plot_root_bounds(RUNS, ax).lines
    assert list(auto.get_ydata()[:-1]) == [0.9, 1, 1]
    assert list(comb.get_ydata()[:-1]) == [0.7, 0.8]


def test_a_heat_map_has_budgets_up_and_capacities_across(ax):
    instance = interknap.Instance([5, 4, 3], [4, 4, 4], [1, 1, 1], 0, 0)
    grid = interknap.heatmap(instance, 2)
    assert (grid.budgets, grid.capacities) == ((1, 2), (4, 8))
    assert [[x.value for x in row] for row in grid.results] == [[4, 7], [3, 3]]
    assert (
        interknap.plot_heatmap(grid, ax).images[0].get_array()[0, 1] == grid.results[0][1].seconds
    )


def test_a_heat_maps_budgets_lie_between_what_must_and_what_may_be_spent(tmp_path, capsys):
    columns = [5, 4, 3, 2], [4, 4, 4, 4], [10, 3, 3, 50]
    instance = interknap.Instance(*columns, 0, 10, always_block=[0], never_block=[3])
    assert interknap.heatmap(instance, 2).budgets == (12, 14)
    interknap.write(tmp_path / "forced.csv", instance)
    assert main(["heatmap", str(tmp_path / "forced.csv"), "--steps", "2"]) == 0
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()[-2:]] == ["12", "14"]


def test_the_commands_print_tables_and_write_pictures(ax, out, tmp_path, capsys):
    out.write_text("".join(json.dumps(run) + "\n" for run in RUNS))
    pictures = [tmp_path / f"{name}.png" for name in "abc"]
    flags = ["--plot-profile", str(pictures[0]), "--plot-root-bounds", str(pictures[1])]
    assert main(["report", str(out), "--format", "latex", *flags]) == 0
    assert capsys.readouterr().out == report(RUNS, format="latex")
    assert main(["generate", "trs", "--suite", "-n", "8,9", "--out", str(tmp_path)]) == 0
    file = tmp_path / "trs" / "n9-r100-l2-s3.ki"
    assert interknap.read(file) == interknap.generate("trs", 9, seed=3, level=2)
    assert main(["heatmap", str(file), "--steps", "2", "--plot", str(pictures[2])]) == 0
    assert all(picture.read_bytes().startswith(b"\x89PNG") for picture in pictures)
