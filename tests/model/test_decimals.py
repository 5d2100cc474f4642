import copy
import operator
import pickle
import sqlite3
from contextlib import closing
from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np
import pytest

import interknap

INSTANCE = interknap.Instance([7.5, 5.25], [0.5, 0.25], [1.5, 2.5], 0.6, 1.5)
PLAIN = Decimal("5.25")
OPERATORS = "add sub mul truediv floordiv mod pow"


@pytest.fixture(scope="module")
def value():
    return interknap.solve(INSTANCE).value


def test_every_decimal_that_is_returned_mixes_with_floats():
    result, least = interknap.solve(INSTANCE), interknap.cheapest(INSTANCE, 6)
    point, own = interknap.frontier(INSTANCE)[-1], interknap.evaluate(INSTANCE, [1, 0])
    block = interknap.explain(INSTANCE, result).blocks[0]
    numbers = [
        *(result.value, result.bound, result.stats.greedy_value, result.stats.history[-1].value),
        *(least.cost, least.cost_bound, point.budget, point.value, own.cost, own.value),
        *(block.cost, block.gain, INSTANCE.capacity, INSTANCE.budget, *INSTANCE.profits),
    ]
    for number in numbers:
        assert isinstance(number, Decimal)
        assert number * 1.05 == float(number) * 1.05


@pytest.mark.parametrize("name", OPERATORS.split())
def test_each_operator_gives_what_its_other_operand_asks_for(value, name):
    apply = getattr(operator, name)
    for other, same in ((2, PLAIN), (Decimal("0.1"), PLAIN), (1.05, 5.25), (np.float32(2), 5.25)):
        assert apply(value, other) == apply(same, other)
        assert apply(other, value) == apply(other, same)
        assert isinstance(apply(value, other), Decimal) == (same is PLAIN)
    assert apply(value, Fraction(2)) == apply(Fraction(21, 4), Fraction(2))


def test_arithmetic_may_be_chained(value):
    results = [-value, abs(value), 1 - value, Decimal(2) * value, sum([value]), round(value, 1)]
    results += [value.quantize(Decimal(1)), divmod(value, 2)[1], value.sqrt(), copy.deepcopy(value)]
    assert [x * 0.5 for x in results] == [float(x) / 2 for x in results]


def test_a_programs_sqlite_adapter_for_decimals_applies(value, monkeypatch):
    monkeypatch.setitem(sqlite3.adapters, (Decimal, sqlite3.PrepareProtocol), str)
    with closing(sqlite3.connect(":memory:")) as database:
        assert database.execute("select ?", (value,)).fetchone() == ("5.25",)


def test_it_is_a_decimal_in_every_other_way(value):
    assert (str(value), repr(value), f"{value:.1f}") == ("5.25", "Decimal('5.25')", "5.2")
    assert {PLAIN: "found"}[value] == "found"
    assert pickle.loads(pickle.dumps(value)) * 2.0 == 10.5
    assert type(round(value)) is int
    with localcontext(prec=3):
        assert value / 11 == Decimal("0.477")
    with pytest.raises(TypeError):
        value + "1"
