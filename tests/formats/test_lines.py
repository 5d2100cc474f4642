import gzip
import io
import re

import pytest

from interknap import InputError, Instance, read_all

KI = "3\n5\n4\n1 2 3\n4 5 6\n7 8 9\n"
KI_INSTANCE = Instance([7, 8, 9], [1, 2, 3], [4, 5, 6], 5, 4)
TANG = " 1\n 3\n 2\n 5\n 7 8 9\n 1 2 3\n"
TANG_INSTANCE = Instance([7, 8, 9], [1, 2, 3], [1, 1, 1], 5, 2)


@pytest.mark.parametrize(
    "content",
    [
        KI + "group demo\nins 0.5\n",
        KI.replace("\n", " \r\n\r\n").replace(" ", "\t"),
        KI.replace("\n", "\r").rstrip(),
        KI.encode("utf-8-sig"),
        KI.encode("utf-16"),
        KI.encode("utf-16-be"),
        gzip.compress(KI.encode()),
    ],
)
def test_a_ki_file_reads_the_same_however_it_is_saved(parse, content):
    assert parse(content) == KI_INSTANCE


def test_copies_are_read_even_after_metadata(parse):
    assert parse(KI + "group demo\ncnt 2 0 3\n").copies == (2, 0, 3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (KI[:-6], "truncated: it ends after line 5, before the profits"),
        (KI[:-3], "line 6 (profits) must have 3 numbers but has 2"),
        (KI.replace("4 5 6", "4 5 6 7"), "line 5 (costs) must have 3 numbers but has more"),
        (KI.replace("2", "-2"), "line 4 (weights), entry 2 is negative"),
        (KI.replace("8", "nan"), "line 6 (profits), entry 2: 'nan' is not a number"),
        (KI.replace("8", "8_0"), "'8_0' is not a number"),
        (KI.replace("3\n5", "3\n-5"), "line 2: the capacity is negative"),
        (KI + "cnt 1 2\n", "line 7 (copies) must have 3"),
        (KI + "cnt 1 2 3\ncnt 1 2 3\n", "line 8: expected no second cnt"),
        (KI + "1 2 3\n", "line 7: expected 'cnt'"),
        (KI + "copies 1 2 3\n", "line 7: expected 'cnt'"),
        ("4000000" + KI[1:], "must have 4000000 numbers but has 3"),
        ("9" * 15 + KI[1:], "more than the limit"),
        (TANG + TANG, "line 7: expected a line of dashes"),
    ],
)
def test_a_faulty_file_is_refused_with_its_line(parse, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        parse(text)


def test_tangs_files_have_unit_costs_and_may_have_a_stray_line(parse):
    assert parse(TANG) == parse(TANG + "4 4 4\n") == TANG_INSTANCE
    both = "-----\n" + TANG + "-----\n" + TANG.replace(" 5", " 6")
    assert read_all(io.StringIO(both)) == [TANG_INSTANCE, TANG_INSTANCE.replace(capacity=6)]


def test_one_item_is_read_as_ki_unless_the_format_is_given(parse):
    text = "1\n1\n2\n3\n4\n5\n"
    assert parse(text) == Instance([5], [3], [4], 1, 2)
    assert parse(text, format="tang") == Instance([4], [5], [1], 3, 2)


def test_a_file_of_ten_instances_needs_an_index(parse):
    costs = "".join(f"{at} {at + 1}\n" for at in range(10))
    amounts = [" ".join(str(first + at) for at in range(10)) for first in (20, 40)]
    text = "2\n7 8\n1 2\n" + costs + "\n".join(amounts)
    assert parse(text, index=4) == Instance([7, 8], [1, 2], [4, 5], 24, 44)
    assert len(read_all(io.StringIO(text))) == 10
    for index in (None, 10, -1, True):
        with pytest.raises(InputError, match=r"--index .* from 0 to 9"):
            parse(text, index=index)


def test_a_very_long_line_of_dashes_is_refused_without_backtracking(parse):
    with pytest.raises(InputError, match="not a whole number"):
        parse("-" * 10**6 + "x\ny\n", format="tang")
