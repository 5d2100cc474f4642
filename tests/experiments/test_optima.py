import pytest

from interknap import InputError
from interknap._experiments.optima import Optima


def table(tmp_path, text):
    (tmp_path / "optima.csv").write_text(text)
    return Optima(tmp_path / "optima.csv")


def test_a_file_is_matched_by_the_longest_ending_of_its_path(tmp_path):
    rows = "a/x.ki,,1\nb/x.ki,,2\nc/b/x.ki,,3\na/y.ki,,4.5\nz.txt,0,6\nz.txt,1,7\nopen.ki,,\n"
    optima = table(tmp_path, "File,index,Optimum\n" + rows)
    files = ["d/a/x.ki", "d/b/x.ki", "d/c/b/x.ki", "d/x.ki", "d/y.ki", "open.ki"]
    assert [optima.of(file, None) for file in files] == [1, 2, 3, None, 4.5, None]
    assert optima.of("z.txt", 1) == 7


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,best\n", "needs a header"),
        ("file,optimum\nx.ki,1,234\n", "row 2: there are more cells"),
        ("file,optimum\nx.ki,n/a\n", "row 2: the optimum 'n/a'"),
        ("file,optimum\nx.ki,1\nx.ki,2\n", "more than once"),
    ],
)
def test_an_unclear_table_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        table(tmp_path, text).of("x.ki", None)


@pytest.mark.parametrize("text", ["279\n", "profit 279\nupper 0 1\n", "n 2\nOptimum: 279.0"])
def test_an_answer_file_gives_the_optimum_of_the_instance_beside_it(tmp_path, text):
    (tmp_path / "x.ans").write_text(text)
    assert Optima(tmp_path).of(str(tmp_path / "x.ki"), None) == 279


def test_an_instance_does_not_take_the_answer_of_its_namesake(tmp_path):
    (tmp_path / "a").mkdir()
    (tmp_path / "a" / "x.ans").write_text("1")
    (tmp_path / "a" / "x.ki").touch()
    assert Optima(tmp_path).of(str(tmp_path / "b" / "x.ki"), None) is None


@pytest.mark.parametrize("text", ["279 3", "279\n0 1 1", "profit 1\nprofit 2", "timeout"])
def test_an_answer_file_of_another_layout_is_refused(tmp_path, text):
    (tmp_path / "x.ans").write_text(text)
    with pytest.raises(InputError, match=r"x\.ans: cannot tell"):
        Optima(tmp_path)
