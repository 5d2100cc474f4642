"""Random instances, one at a time or as a suite."""

import hashlib
from collections.abc import Iterable, Iterator
from itertools import product

import numpy as np

from interknap._experiments.business import BUSINESS
from interknap._experiments.families import UNIFORM, Draw
from interknap._model.arguments import one_of, several, whole
from interknap._model.errors import InputError
from interknap._model.instance import Instance

_MAX_ITEMS = 10**7
FAMILIES = UNIFORM | BUSINESS
_SUITES = {
    **{name: [name] for name in FAMILIES},
    **{
        prefix: [name for name in FAMILIES if name.startswith(prefix)]
        for prefix in ("fms", "new", "stress", "business")
    },
    "literature": [name for name in UNIFORM if not name.startswith(("new", "stress"))],
}


def generate(
    family: str,
    n: int | None = None,
    *,
    seed: int = 0,
    level: int | None = None,
    max_value: int | None = None,
) -> Instance:
    """Draw a random instance. The same arguments give the same instance on every machine.

    Parameters
    ----------
    family
        ``cclw``, ``dcs``, ``denegre``, ``trs``, ``fms-1`` to ``fms-9``, ``new-uc``,
        ``new-ss-lp``, ``new-ss-up``, ``new-ss-ul``, ``new-ss-all``, ``stress-unit-costs``,
        ``stress-near-costs``, ``stress-any-budget``, ``stress-concave``, ``stress-step``, or
        ``business-`` and one of ``accounts``, ``cost-is-profit``, ``cost-by-size``, ``unit-costs``,
        ``thin-margins``, ``price-tiers``, ``fixed-fee``, ``volume-discount``, ``heavy-tail``,
        ``fine-weights`` and ``stock``.
    n
        The number of items; by default the smallest in the family's suite.
    seed
        Any whole number from 0.
    level
        How large the capacity and the budget are, from 1 to 10 (to 3 for ``trs``, and to 4
        for ``business``; ``denegre`` has only 1). The default is the middle one.
    max_value
        The range ``R``: uniform numbers are drawn from ``1..R``. The default is 100, or 1,000
        for ``denegre``. For ``business`` it is the median size, 150 by default.
    """
    rules = FAMILIES[one_of(family, "family", FAMILIES)]
    n = whole(rules.sizes[0] if n is None else n, "n", 1, _MAX_ITEMS)
    level = whole((rules.levels + 1) // 2 if level is None else level, "level", 1, rules.levels)
    if max_value is None:
        max_value = 100 if 100 in rules.tops else rules.tops[0]
    top = whole(max_value, "max_value", 1)
    if n * top > 2 ** (bits := 61 - rules.headroom):
        raise InputError(f"n times max_value must be at most 2**{bits}, not {n} times {top}")

    # Every argument feeds the stream, so the instances of a suite are independent.
    key = hashlib.sha256(f"{family} {n} {top} {level} {whole(seed, 'seed', 0)}".encode())
    draw = Draw(np.random.RandomState(np.frombuffer(key.digest(), "<u4")), n, top, level)
    weights = rules.weights(draw)
    profits = rules.profits(draw, weights)
    costs = rules.costs(draw, weights, profits)
    copies = rules.copies(draw) if rules.copies else None
    counts = 1 if copies is None else copies
    return Instance(
        profits, weights, costs, *rules.limits(draw, weights * counts, costs * counts), copies
    )


def generate_suite(
    suite: str,
    n: int | Iterable[int] | None = None,
    *,
    seed: int = 0,
    level: int | Iterable[int] | None = None,
    max_value: int | Iterable[int] | None = None,
    repeats: int | None = None,
) -> Iterator[tuple[str, Instance]]:
    """Yield a name and an instance for each size, range and level of one or more families.

    A name such as ``fms-3/n100-r100-l5-s0`` holds the arguments with which `generate` draws
    the same instance.

    Parameters
    ----------
    suite
        A family, or ``fms``, ``new``, ``stress``, ``business`` or ``literature`` for all of theirs.
    n, level, max_value
        One value or several, in place of the published ones.
    seed
        Suites with different seeds share no instance.
    repeats
        The number of instances for each combination, in place of the published number.
    """
    families = _SUITES[one_of(suite, "suite", _SUITES)]
    sizes = None if n is None else several(n, "n")
    tops = None if max_value is None else several(max_value, "max_value")
    levels = None if level is None else several(level, "level")
    for family in families:
        rules = FAMILIES[family]
        count = whole(rules.repeats if repeats is None else repeats, "repeats", 1)
        first = whole(seed, "seed", 0) * count
        for size, top, step, own_seed in product(
            sizes or rules.sizes,
            tops or rules.tops,
            levels or range(1, rules.levels + 1),
            range(first, first + count),
        ):
            instance = generate(family, size, seed=own_seed, level=step, max_value=top)
            yield f"{family}/n{size}-r{top}-l{step}-s{own_seed}", instance
