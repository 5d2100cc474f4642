"""Measure the solver on tables like analysts' own. Prints Markdown.

`tables.tar.xz` holds the fixed instances, made for this project, and the best known value and bound
of each.
"""

import argparse
import json
import shutil
import sys
import tarfile
from pathlib import Path
from statistics import geometric_mean, median

import numpy as np
from common import (
    Bench,
    add_run_options,
    answered,
    grouped,
    peak_megabytes,
    print_machine,
    section,
    solved,
)

import interknap
from interknap._experiments.comparison import seconds_of

LIMITS = {"time_limit": 10, "memory_limit": 4 * 10**9, "threads": 2, "workers": 1}
BRIEF = LIMITS | {"time_limit": 2}
# Few tables take long and are still proved, and single runs on two threads vary threefold.
THREAD_SEEDS = 4
# Seconds for two threads and for one. Choosing by either alone would favour the tables on which it
# happens to find a good blocking early.
TWO_LIMIT, ONE_LIMIT = 4, 6.4
TIMINGS = {"one": {"threads": 1}, "two": {"threads": 2}, "both": {"threads": 1, "workers": 2}}
OUTCOMES = ("instances", "proved", "within 1 s", "gaps over 0.1%", "worst gap %", "peak MB")
OTHER_KINDS = (
    *("round", "few-large", "two-clusters", "hours", "wide", "convex", "flat-fee-loss"),
    *("unrelated", "few-copies", "some-copies", "one-bulk", "own-costs", "cost-tiers", "floats"),
)


def outcomes(runs):
    gaps = [100.0 * run["gap"] for run in answered(runs)]
    quick = sum(seconds_of(run) <= 1 for run in solved(runs))
    wide = sum(gap > 0.1 for gap in gaps)
    return [len(runs), len(solved(runs)), quick, wide, max(gaps), peak_megabytes(runs)]


def summary(title, note, runs, key):
    groups = [*sorted(grouped(runs, key).items()), ("all", runs)]
    section(title, note, ["", *OUTCOMES], [[name, *outcomes(x)] for name, x in groups])


def saved(bench, folder, instances):
    files = []
    for name, instance in instances:
        files.append(bench.args.runs / folder / f"{name}.json")
        files[-1].parent.mkdir(parents=True, exist_ok=True)
        interknap.write(files[-1], instance)
    return files


def fixed(bench):
    for name in "business", "correlated":
        runs = bench.run(f"tables-{name}", bench.files(name), **LIMITS)
        for run in answered(runs):
            row = bench.row(run["file"])
            if run["value"] < int(row["known_bound"]) or run["bound"] > int(row["known_value"]):
                bench.faults[f"{run['file']}: outside the known value and bound"] = None
        summary(f"`{name}`", "10 s each.", runs, lambda x: Path(x["file"]).name.split("_")[0])


def drawn(bench):
    files = saved(bench, "drawn", interknap.generate_suite("business", seed=bench.args.seed))
    runs = bench.run("tables-drawn", files, check=False, **BRIEF)
    summary("Fresh draws of `business`", "2 s each.", runs, lambda run: run["group"])


def other_kind(kind, n, capacity, budget, random):
    """A table that differs from `business-accounts` in one way."""
    sizes = random.lognormal(6, 2, n) if kind == "wide" else random.lognormal(5, 1, n)
    weights = np.maximum(1, sizes).astype(int)
    if kind == "round":
        weights = np.maximum(1, weights // 10) * 10 + 5 * (np.arange(n) % 17 == 0)
    elif kind == "few-large":
        weights[: max(3, n // 30)] *= 50
    elif kind == "two-clusters":
        small, large = random.integers(5, 30, n), random.integers(800, 1500, n)
        weights = np.where(random.random(n) < 0.8, small, large)
    elif kind == "hours":
        weights = random.integers(1, 41, n)
    margins, thin = random.lognormal(0, 0.25, n), random.lognormal(0, 0.05, n)
    profits = {
        "convex": 500 * weights**1.2 * thin,
        "flat-fee-loss": np.maximum(1, 1999 * weights * thin - 40_000),
        "unrelated": random.lognormal(12, 1, n),
    }.get(kind, 1999 * weights * margins)
    if kind == "floats":
        weights, profits = (sizes * 1e8).astype(int), 1999e6 * sizes * margins
    costs = {
        "own-costs": random.lognormal(10, 1.2, n) + 1,
        "cost-tiers": random.choice([1000, 5000, 25_000], n),
    }.get(kind, profits * random.uniform(0.3, 0.6, n) + 1)
    copies = {
        "few-copies": random.integers(1, 8, n),
        "some-copies": random.integers(5, 40, n),
        "one-bulk": np.where(np.arange(n) < 3, 3000, 1),
    }.get(kind, np.ones(n, int))
    profits, costs = profits.astype(int), costs.astype(int)
    limits = int(capacity * (weights @ copies)), int(budget * (costs @ copies))
    return interknap.Instance(profits, weights, costs, *limits, copies)


def other_tables(seed):
    random = np.random.default_rng(seed)
    return (
        (f"{kind}/n{n}-{capacity}", other_kind(kind, n, capacity / 100, budget / 100, random))
        for kind in OTHER_KINDS
        for n in (45, 300, 2000, 10_000)
        for capacity, budget in ((15, 35), (35, 20))
    )


def others(bench):
    files = saved(bench, "others", other_tables(bench.args.seed))
    runs = bench.run("tables-others", files, check=False, **BRIEF)
    summary("Other kinds", "45 to 10,000 rows, 2 s each.", runs, lambda run: run["group"])


def few_kinds(random):
    """Two to five kinds of item, with 1,000 to 10,000 copies of each."""
    n, top = random.integers(2, 6), random.choice([100, 100, 1000, 30_000])
    weights = random.integers(top // 10, top, n)
    profits = random.choice(
        [
            random.integers(1, top, n),
            weights,
            weights + top // 10,
            weights + random.integers(0, 3, n),
            weights + random.integers(-top // 30, top // 30 + 1, n),
            1999 * weights * random.lognormal(0, 0.25, n),
        ]
    ).astype(int)
    shares = profits * random.uniform(0.3, 0.6, n) + 1
    costs = random.choice([random.integers(1, 21, n), profits, shares, np.ones(n)]).astype(int)
    copies = random.integers(1000, 10_000, n)
    capacity = int(weights @ copies * random.uniform(0.1, 0.5))
    budget = int(costs @ copies * random.uniform(0.05, 0.45))
    return interknap.Instance(profits, weights, costs, capacity, budget, copies)


def copies(bench):
    random = np.random.default_rng(bench.args.seed)
    files = saved(bench, "copies", ((index, few_kinds(random)) for index in range(200)))
    runs = bench.run("tables-copies", files, check=False, **BRIEF)
    row = [*outcomes(runs), max(map(seconds_of, runs))]
    section("Few kinds, many copies", "2 s each.", [*OUTCOMES, "worst s"], [row])


def small(bench):
    instances = (
        (file.stem, interknap.Instance(**json.loads(file.read_text())))
        for file in sorted((bench.args.instances / "small").iterdir())
    )
    runs = bench.run("tables-small", saved(bench, "small", instances), check=False, **BRIEF)
    rows = [[Path(x["file"]).stem, x["status"], seconds_of(x), 100.0 * x["gap"]] for x in runs]
    section("Small and awkward", "2 s each.", ["", "status", "seconds", "gap %"], rows)


def growth(bench):
    rows = []
    for n in 100, 1000, 10_000:
        suite = interknap.generate_suite("business", n, level=3, seed=bench.args.seed)
        runs = bench.run("tables-growth", saved(bench, "growth", suite), check=False, **LIMITS)
        times = [seconds_of(run) for run in runs]
        rows.append([n, median(times), *outcomes(runs)])
    section("Ten times the rows", "Level 3, 10 s each.", ["rows", "median s", *OUTCOMES], rows)


def thread_timings(bench, seed):
    """For each of a seed's long tables, its seconds in each of the `TIMINGS`."""
    tables = [*interknap.generate_suite("business", seed=seed), *other_tables(seed)]
    files, limits = saved(bench, f"threads/{seed}", tables), LIMITS | {"check": False}
    runs = bench.run("tables-threads", files, **limits | {"time_limit": TWO_LIMIT})
    rest = [run["file"] for run in runs if run["status"] != "optimal"]
    alone = limits | TIMINGS["both"] | {"time_limit": ONE_LIMIT}
    runs = solved(runs) + solved(bench.run("tables-rest", rest, **alone) if rest else [])
    # Few runs that two threads end sooner take one thread a second.
    files = [run["file"] for run in runs if seconds_of(run) > 0.5]
    return {file: in_turn(bench, file, limits | {"time_limit": 30}) for file in files}


def in_turn(bench, file, limits):
    """A table's timings follow each other, since the machine's speed drifts within minutes."""
    times = []
    for name, settings in TIMINGS.items():
        twins = [shutil.copy(file, f"{file}.twin.json")] if "workers" in settings else []
        runs = bench.run(f"tables-{name}", [file, *twins], **limits | settings)
        times.append(geometric_mean(map(seconds_of, runs)))
    return times


def threads(bench):
    rows = [
        ["/".join(Path(file).parts[-3:]), one, two, one / two, 2 * one / both]
        for seed in range(bench.args.seed, bench.args.seed + THREAD_SEEDS)
        for file, (one, two, both) in thread_timings(bench, seed).items()
        if one > 1
    ]
    columns = list(zip(*rows, strict=True))[1:]
    section(
        "The second thread",
        f"Those of {THREAD_SEEDS} draws of `drawn` and `others` that two threads prove in "
        f"{TWO_LIMIT} s or one in {ONE_LIMIT} s, and that take one thread over a second. The last "
        "column is what the machine allows: the gain from solving a table twice at once, in two "
        "processes.",
        ["file", "one thread s", "two threads s", "gain", "gain of two processes"],
        [
            *rows,
            ["geometric mean", *map(geometric_mean, columns)],
            ["median", *map(median, columns)],
        ],
    )


PARTS = {x.__name__: x for x in (fixed, drawn, others, copies, small, growth, threads)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add_run_options(parser)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS, help="default: all")
    parser.add_argument("--seed", type=int, default=1, help="of the drawn tables (default: 1)")
    args = parser.parse_args()
    args.runs /= f"tables-{args.seed}"
    args.instances = args.runs / "fixed"
    args.reference = args.instances / "reference.csv"
    with tarfile.open(Path(__file__).with_name("tables.tar.xz")) as archive:
        archive.extractall(args.instances, filter="data")
    bench = Bench(args)
    for part in args.parts if args.fresh else ():
        names = {"fixed": ["business", "correlated"], "threads": ["threads", "rest", *TIMINGS]}
        for name in names.get(part, [part]):
            bench.forget(f"tables-{name}")
    print_machine()
    for part in args.parts:
        PARTS[part](bench)
    return bench.finish()


if __name__ == "__main__":
    sys.exit(main())
