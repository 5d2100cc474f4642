import pickle
from dataclasses import asdict
from xml.etree import ElementTree

import pytest

import interknap

NAME = "<script>alert(1)</script> & co"
SHOP = interknap.Instance(
    [7000.5, 5, 9], [6, 5, 7], [4, 3, 2], 12, 4, names=[NAME, "", "c"], never_block="c"
)


def cells(shown):
    page = ElementTree.fromstring(f"<body>{shown._repr_html_()}</body>")
    assert page.find(".//script") is None
    return [[cell.text or "" for cell in row] for row in page.iter("tr")]


def test_an_instance_shows_its_items_and_rules():
    assert cells(SHOP) == [
        ["item", "profit", "weight", "cost", "block"],
        [NAME, "7,000.5", "6", "4", ""],
        ["#2", "5", "5", "3", ""],
        ["c", "9", "7", "2", "never"],
    ]


@pytest.mark.parametrize(
    "ask",
    [
        interknap.solve,
        interknap.frontier,
        lambda shop: interknap.cheapest(shop, 14),
        lambda shop: interknap.evaluate(shop, NAME),
        lambda shop: interknap.explain(shop, interknap.solve(shop), "c"),
    ],
)
def test_an_answer_names_what_it_blocks_and_still_pickles(ask):
    answer = ask(SHOP)
    assert any(NAME in row for row in cells(answer))
    restored = pickle.loads(pickle.dumps(answer))
    assert restored == answer
    assert len(cells(restored)) == len(cells(answer))
    assert vars(answer).keys() == asdict(answer).keys()


def test_large_things_stay_small():
    large = interknap.Instance(range(1, 5001), [1] * 5000, 1, 4000, 900)
    rows = cells(large)
    assert (len(rows), rows[-1][:2]) == (12, ["#5000", "5,000"])
    assert dict(cells(interknap.solve(large)))["blocked"].endswith("and 892 more")
