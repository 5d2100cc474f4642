from decimal import Decimal, localcontext
from fractions import Fraction

import pytest

from interknap._model.numbers import rounded, spell, unscale


@pytest.mark.parametrize(
    ("whole", "scale", "expected"),
    [
        (7, 1, 7),
        (15, 20, Decimal("0.75")),
        (1000, 10, Decimal("100")),
        (0, 100, Decimal("0")),
        (2, 6, Fraction(1, 3)),
    ],
)
def test_unscale_gives_the_plainest_exact_type(whole, scale, expected):
    assert repr(unscale(whole, scale)) == repr(expected)


def test_the_callers_decimal_precision_changes_nothing():
    with localcontext(prec=3):
        assert spell(unscale(2**61 - 1, 100)) == "23058430092136939.51"
        assert spell(rounded(Decimal("123456.789"), 2)) == "123456.79"


def test_spelling_has_no_exponent():
    numbers = (Decimal("1e-9"), Decimal("1e3"), Fraction(1, 4), Fraction(1, 3))
    assert list(map(spell, numbers)) == ["0.000000001", "1000", "0.25", "1/3"]
