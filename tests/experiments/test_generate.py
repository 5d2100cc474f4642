from math import ceil, isqrt
from operator import mul

import pytest

from interknap import InputError, generate, generate_suite
from interknap._experiments.generate import FAMILIES

ITEM_RULES = {
    "cclw": lambda p, w, u: 1 <= min(p, w, u) <= max(p, w, u) <= 1000,
    "trs": lambda p, w, u: u == 1,
    "fms-1": lambda p, w, u: 0 <= u <= 1000,
    "fms-2": lambda p, w, u: p >= 1 and abs(p - w) <= 100,
    "fms-3": lambda p, w, u: p == w + 100,
    "fms-4": lambda p, w, u: w == p + 100 and 1 <= p <= 1000,
    "fms-5": lambda p, w, u: abs(p - w - 100) <= 2,
    "fms-6": lambda p, w, u: p == w,
    "fms-7": lambda p, w, u: p == w and w % 2 == 0 and 2 <= w <= 1000,
    "fms-8": lambda p, w, u: p == w + 100 and w % 2 == 0,
    "fms-9": lambda p, w, u: 100_000 <= w <= 100_100 and p <= 1000,
    "new-ss-lp": lambda p, w, u: p == w,
    "new-ss-up": lambda p, w, u: p == u,
    "new-ss-ul": lambda p, w, u: u == w,
    "new-ss-all": lambda p, w, u: p == w == u,
    "stress-unit-costs": lambda p, w, u: u == 1,
    "stress-near-costs": lambda p, w, u: u >= 1 and abs(u - p) <= 100,
    "stress-concave": lambda p, w, u: p == isqrt(1000 * w),
    "stress-step": lambda p, w, u: p % 100 == 0 and 0 <= p - w < 100,
    "business-accounts": lambda p, w, u: 500 * w < p < 8000 * w and 0.299 < u / p < 0.601,
    "business-cost-is-profit": lambda p, w, u: u == p,
    "business-cost-by-size": lambda p, w, u: 599 < u / w < 1200,
    "business-thin-margins": lambda p, w, u: 1700 < p / w < 2350,
    "business-price-tiers": lambda p, w, u: round(p / w / 1999, 2) in (1, 1.25, 1.6),
    "business-fixed-fee": lambda p, w, u: p == 1999 * w + 50_000,
    "business-volume-discount": lambda p, w, u: abs(p - 4999 * w**0.85) <= 0.5,
    "business-heavy-tail": lambda p, w, u: w >= 133,
    "business-fine-weights": lambda p, w, u: 5 * w < p < 80 * w,
}


@pytest.mark.parametrize("family", ITEM_RULES)
def test_items_follow_their_familys_rule(family):
    instance = generate(family, 500, max_value=1000)
    assert len(instance) == 500
    assert len(set(instance.weights)) > 50
    assert all(map(ITEM_RULES[family], instance.profits, instance.weights, instance.costs))


def test_only_the_fms_families_have_free_items():
    assert min(generate("fms-1", 2000).costs) == 0
    assert min(generate("dcs", 2000).costs) == 1


@pytest.mark.parametrize("level", range(1, 11))
def test_the_level_sets_the_capacity_and_the_budget(level):
    for family, parts in ("cclw", 11), ("new-uc", 22):
        instance = generate(family, 100, level=level)
        assert instance.capacity == ceil(level * sum(instance.weights) / parts)
        assert abs(instance.budget - instance.capacity) <= 10
    few = generate("new-uc", 3, level=level)
    assert few.capacity >= max(few.weights) and few.budget >= max(few.costs)


def test_the_limits_of_stock_count_its_copies():
    stock = generate("business-stock", 20, level=2)
    assert stock.capacity == ceil(sum(map(mul, stock.weights, stock.copies)) / 10)
    assert stock.budget == ceil(2 * sum(map(mul, stock.costs, stock.copies)) / 5)


def test_denegre_and_trs_have_limits_of_their_own():
    instance = generate("denegre", 50)
    assert max(instance.weights) > 100
    assert instance.capacity == ceil(sum(instance.weights) / 2)
    assert instance.budget == ceil(sum(instance.costs) / 2)
    assert [generate("trs", 15, level=level).budget for level in (1, 2, 3)] == [4, 8, 12]


@pytest.mark.parametrize("family", FAMILIES)
def test_a_seed_fixes_the_instance_at_any_range(family):
    assert generate(family, seed=1) == generate(family, seed=1) != generate(family, seed=2)
    assert min(generate(family, 1, max_value=1).profits) >= 1
    top = 2 ** (57 - FAMILIES[family].headroom)
    assert max(generate(family, 16, max_value=top).weights) > top / 32


def test_the_stream_of_numbers_never_changes():
    assert generate("cclw", 4, seed=7).weights == (97, 26, 13, 26)


@pytest.mark.parametrize(
    ("suite", "size"), [("cclw", 50), ("trs", 180), ("fms", 450), ("business", 132)]
)
def test_a_suite_has_the_published_number_of_distinct_instances(suite, size):
    instances = dict(generate_suite(suite))
    assert len(instances) == len(set(instances.values())) == size


def test_a_name_in_a_suite_says_how_to_draw_that_instance():
    instances = dict(generate_suite("fms", iter([20, 30]), seed=2, level=4, repeats=3))
    assert len(instances) == 9 * 2 * 3
    assert instances["fms-3/n30-r100-l4-s7"] == generate("fms-3", 30, seed=7, level=4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"family": "fms"}, "family must be one of cclw"),
        ({"n": 0}, "n must be a whole number from 1"),
        ({"n": 2.5}, "n must be a whole number"),
        ({"level": 11}, "level must be a whole number from 1 to 10"),
        ({"seed": -1}, "seed must be"),
        ({"max_value": 2**60}, "n times max_value"),
    ],
)
def test_a_bad_argument_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        generate(**{"family": "cclw"} | arguments)
