"""Telling the digits that a person meant from the noise of floating-point arithmetic.

Only a float can carry noise, and only one whose spelling is about as long as a double allows.
Programs save the same double with 15, 16 or 17 digits, so each rule here is one on which those
spellings agree. docs/formats.md states the rules under "Decimals".
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Sequence
from decimal import ROUND_DOWN, Context, Decimal
from fractions import Fraction
from functools import cache
from itertools import islice
from numbers import Integral
from typing import Any

from interknap._model.notes import note
from interknap._model.numbers import simplest, spell
from interknap._model.result import Number

# What a computed number keeps: three digits fewer than the shortest way to save it, so that
# all ways agree. Cents are kept however large the amount.
KEPT_DIGITS = 12
_KEPT_PLACES = 2

_SHEET_DIGITS = 15  # as many as a spreadsheet shows, or lets a person type
_TYPED_PLACES = 6  # a long number with no more places may well be a typed amount of money

# A number is taken for a short decimal if rounding to so many digits leaves so many zeros. A
# product is off in the last digit or two, and a difference such as 1000.1 - 1000 in several, for
# which more zeros are asked: a random number shows five of them once in 100,000 times.
_PRODUCT_NOISE = ((15, 3),)
_DIFFERENCE_NOISE = tuple((digits, 5) for digits in range(14, 7, -1))
_RUN = re.compile("000|999")

_CHANCE = 1e-4  # how often a random number may pass for a fraction
_FRACTION_ERRORS = (1e-14, 1e-12, 1e-10, 1e-8)  # from a quotient's to that of two timestamps
_MAX_DENOMINATOR = 10**6  # of a whole column; beyond it fractions are no simpler than decimals
_SAMPLE = 100  # distinct numbers that are tried as fractions before a column counts as typed

_RESIDUE = 1e-14  # of a column's largest number: what is left of 0.1 + 0.2 - 0.3
_LEAST_DIGITS = 6  # that the middle number of a column must keep, if all are cut to fit


@cache
def _context(digits: int) -> Context:
    return Context(prec=digits)


@cache
def _last_place(places: int) -> Decimal:
    return Decimal((0, (1,), -places))


def _shape(number: Decimal) -> tuple[int, int]:
    """The significant digits and the decimal places."""
    digits = len(str(number).partition("E")[0].replace(".", "").strip("-0"))
    return digits, digits - 1 - number.adjusted()


def _is_long(digits: int, places: int) -> bool:
    """Whether a spelling may hold noise."""
    return digits >= _SHEET_DIGITS + (places <= _TYPED_PLACES) and places > _KEPT_PLACES


def _is_computed(digits: int, places: int) -> bool:
    """Whether a spelling is too long for anyone to have typed it."""
    return _is_long(digits - 1, places)


def as_floats(numbers: Sequence[Any]) -> Sequence[Any]:
    """A file's numbers, with the long ones as floats if each is how programs print a double."""
    long = {
        at: number
        for at, number in enumerate(numbers)
        if isinstance(number, Decimal) and len(number.as_tuple().digits) > KEPT_DIGITS
    }
    if not long or not all(map(spells_a_double, long.values())):
        return numbers
    return [
        float(x) if at in long and _shape(x)[1] > _KEPT_PLACES else x
        for at, x in enumerate(numbers)
    ]


def spells_a_double(number: Decimal) -> bool:
    """Whether some program would print a double so."""
    if not -300 < number.adjusted() < 300:
        return False
    double = float(number)
    # The shortest spelling; Excel's and C's; XlsxWriter's and openpyxl's; and NumPy's savetxt.
    return any(Decimal(format(double, form)) == number for form in ("", ".17g", ".16g", ".18e"))


def short_decimal(number: Decimal, may_be_typed: bool = False) -> Decimal | None:
    """The short decimal that a long one misses only by noise, as 0.30000000000000004 does 0.3."""
    if not _RUN.search(str(number).replace(".", "").lstrip("-0")):
        return None
    digits, places = _shape(number)
    for kept, zeros in _PRODUCT_NOISE + _DIFFERENCE_NOISE * (places > _TYPED_PLACES):
        short = _context(kept).normalize(number)
        if short != number and len(short.as_tuple().digits) <= kept - zeros:
            # One odd digit at the end, as in 1.00000000000001, is what a person would type.
            steps = abs(Fraction(number) - Fraction(short)) * 10**places
            return None if may_be_typed and digits <= _SHEET_DIGITS and steps < 10 else short
    return None


def simple_fraction(number: Decimal, errors: Iterable[float] = ()) -> Fraction | None:
    """The recurring fraction so near that it is hardly chance, as 2/3 is to 0.666666666666667.

    ``errors`` are the distances to try; by default, those of floating-point arithmetic.
    """
    exactly = Fraction(number)
    for error in errors or (share * 10.0 ** number.adjusted() for share in _FRACTION_ERRORS):
        largest = min(math.sqrt(_CHANCE / error), _MAX_DENOMINATOR) if error else 0
        if (
            largest >= 3
            and abs((near := exactly.limit_denominator(int(largest))) - exactly) <= error
        ):
            return near if isinstance(simplest(near), Fraction) else None
    return None


def _over(number: Decimal, denominator: int) -> Fraction | None:
    """The recurring fraction over this denominator that has these 15 digits, if there is one."""
    near = Fraction(round(Fraction(number) * denominator), denominator)
    digits = _context(_SHEET_DIGITS).divide(near.numerator, near.denominator)
    return near if near != number == digits and _shape(number)[1] > _TYPED_PLACES else None


def rounded_fraction(number: Decimal, digits: int) -> Fraction | None:
    """The recurring fraction that has these ``digits``, as 2/3 has the nine of 0.666666667."""
    return simple_fraction(number, [0.5 * 10.0 ** (number.adjusted() + 1 - digits)])


def _cut(number: Decimal, most_places: int | None = None) -> Decimal:
    """Towards zero, so that whatever fitted in a limit still does."""
    places = max(KEPT_DIGITS - 1 - number.adjusted(), _KEPT_PLACES)
    if number.adjusted() + _KEPT_PLACES < _SHEET_DIGITS:
        number = _context(_SHEET_DIGITS).plus(number)
    places = places if most_places is None else min(places, most_places)
    return number.quantize(_last_place(places), ROUND_DOWN, _context(400))


class Denoised:
    """A column's entries, of which the floats with noise have become exact numbers."""

    def __init__(self, values: Iterable[Any], allow_fractions: bool) -> None:
        self._given = list(values)
        self._floats = {
            value: Decimal(repr(float(value)))
            for value in self._given
            if isinstance(value, float) and math.isfinite(value)
        }
        shapes = {value: _shape(number) for value, number in self._floats.items()}
        long = [value for value, shape in shapes.items() if _is_long(*shape)]
        may_be_typed = not any(_is_computed(*shapes[value]) for value in long)
        largest = _largest(self._given) if long else 0.0
        self._simple: dict[float, Decimal] = {}
        for value in long:
            if _is_residue(value, largest):
                self._simple[value] = Decimal(0)
            elif (short := short_decimal(self._floats[value], may_be_typed)) is not None:
                self._simple[value] = short
        self._rest = [value for value in long if value not in self._simple]
        self._meant: dict[float, Number] = dict(self._simple)
        if allow_fractions and (fractions := self._as_fractions()):
            self._meant |= fractions
        elif any(_is_computed(*shapes[value]) for value in self._rest) or any(
            simple_fraction(self._floats[value]) for value in islice(self._rest, _SAMPLE)
        ):
            self._cut_all(None)

    def _as_fractions(self) -> dict[float, Number]:
        found: dict[float, Number] = {}
        common = 1
        for value in self._rest:
            fraction = simple_fraction(self._floats[value])
            if (
                not fraction
                or (common := math.lcm(common, fraction.denominator)) > _MAX_DENOMINATOR
            ):
                return {}
            found[value] = fraction
        # A spelling of 15 digits that ends in zeros looks typed, but for its company.
        for value, number in self._floats.items() if found else ():
            if value not in found and value not in self._simple:
                found |= {value: near} if (near := _over(number, common)) else {}
        return found

    def _cut_all(self, most_places: int | None) -> None:
        """Cut each float that is too long to have been typed, or finer than ``most_places``."""
        self._meant = {}
        for value, number in self._floats.items():
            meant = self._simple.get(value, number)
            # Among many computed numbers, some are loosely near a short decimal by chance.
            if (
                meant is not number
                and meant
                and abs(float(meant) - value) > abs(value) * 10.0 ** (1 - KEPT_DIGITS)
            ):
                meant = number
            if (cut := _cut(meant, most_places)) != number:
                self._meant[value] = cut

    def coarsen(self, most_places: int) -> bool:
        """Cut the floats to so many places, unless too little of them would be left."""
        if not self._rest or most_places < 0:
            return False
        middle = sorted(map(abs, self._rest))[(len(self._rest) - 1) // 2]
        if middle < 10.0 ** (_LEAST_DIGITS - 1 - most_places):
            return False
        self._cut_all(most_places)
        return True

    def entries(self) -> list[Any]:
        meant = self._meant
        return [meant.get(x, x) if isinstance(x, float) else x for x in self._given]

    def numbers(self) -> list[Number]:
        """`entries`, of a column of finite floats, as exact numbers."""
        return [self._meant.get(value, self._floats[value]) for value in self._given]

    def report(self, field: str, place: Callable[[int], str]) -> None:
        """Say what was rounded, if anything was."""
        given = self._given
        changed = [at for at, x in enumerate(given) if isinstance(x, float) and x in self._meant]
        if not changed:
            return
        first = given[changed[0]]
        count = f"{len(changed):,} of the {field} {'was' if len(changed) == 1 else 'were'}"
        note(
            f"{count} rounded to clear floating-point noise: {place(changed[0])} is "
            f"{float(first)!r}, taken as {spell(simplest(self._meant[first]))}"
        )


def _largest(values: list[Any]) -> float:
    """The size of the largest ordinary number, which a stand-in for infinity is not."""
    kinds = (int, float, Decimal, Fraction, Integral)
    numbers = (x for x in values if isinstance(x, kinds))
    finite = (x for x in numbers if not isinstance(x, Decimal) or x.is_finite())
    return max((abs(float(x)) for x in finite if -(10**11) < x < 10**11), default=0.0)  # type: ignore[operator]


def _is_residue(value: float, largest: float) -> bool:
    """A difference of equal numbers is tiny and, unlike a true small number, has few bits."""
    bits = math.frexp(value)[0] * 2**10
    return abs(value) <= _RESIDUE * largest and abs(bits - round(bits)) < 1e-9


def denoised_limit(value: float, argument: str, scale: int) -> Number | float:
    """A capacity or budget without noise. ``scale`` is that of the column which it limits.

    One that is near no simple number stays whole, since the items are only ever cut down.
    """
    if not math.isfinite(value):
        return value
    number = Decimal(repr(float(value)))
    meant: Number | None = _over(number, scale) if 0 < scale <= _MAX_DENOMINATOR else None
    if meant is None and _is_long(*_shape(number)):
        meant = short_decimal(number, may_be_typed=True)
        if meant is None and (near := simple_fraction(number)) and scale % near.denominator == 0:
            meant = near
    if meant is None:
        return value
    note(
        f"the {argument} was rounded to clear floating-point noise: {number} is taken as "
        f"{spell(simplest(meant))}"
    )
    return meant
