"""The decimals that we return, which also mix with floats."""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

_BINARY = ("add", "sub", "mul", "truediv", "floordiv", "mod", "divmod", "pow")
_OTHERS = (
    *("__neg__", "__pos__", "__abs__", "__round__", "copy_abs", "copy_negate", "copy_sign"),
    *("exp", "fma", "ln", "log10", "max", "min", "normalize", "quantize", "remainder_near"),
    *("scaleb", "sqrt", "to_integral", "to_integral_exact", "to_integral_value"),
)


class MixingDecimal(Decimal):
    """A `Decimal` that, like an int, gives a float with a float and a Fraction with a Fraction.

    Only what `Decimal` refuses is new. Every other result has Decimal's value and this type, so
    that ``(value - bound) * 1.05`` works too.
    """

    __slots__ = ()

    def __conform__(self, protocol: Any) -> Any:
        """sqlite3 looks adapters up by exact type, and would miss the one for `Decimal`."""
        sqlite3 = sys.modules.get("sqlite3")
        return sqlite3.adapt(Decimal(self), protocol, None) if sqlite3 else None


def _mixing(result: Any) -> Any:
    if type(result) is tuple:
        return tuple(map(_mixing, result))
    return MixingDecimal(result) if type(result) is Decimal else result


def _method(name: str) -> Callable[..., Any]:
    inherited = getattr(Decimal, name)

    def method(self: Decimal, /, *arguments: Any, **keywords: Any) -> Any:
        return _mixing(inherited(self, *arguments, **keywords))

    return method


def _operator(name: str, reflected: bool) -> Callable[..., Any]:
    inherited = getattr(Decimal, f"__{'r' * reflected}{name}__")
    apply = divmod if name == "divmod" else getattr(operator, name)

    def method(self: Decimal, other: Any, /, *modulus: Any) -> Any:
        own: Any
        if isinstance(other, Fraction):
            own = Fraction(self)
        elif isinstance(other, Real) and not isinstance(other, Rational):
            own = float(self)
        else:
            return _mixing(inherited(self, other, *modulus))
        return apply(other, own) if reflected else apply(own, other)

    return method


for _name in _OTHERS:
    setattr(MixingDecimal, _name, _method(_name))
for _name in _BINARY:
    setattr(MixingDecimal, f"__{_name}__", _operator(_name, reflected=False))
    setattr(MixingDecimal, f"__r{_name}__", _operator(_name, reflected=True))
