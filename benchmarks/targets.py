"""Measure the solver on the public instances and on generated ones. Prints Markdown."""

import sys
from statistics import geometric_mean, median

from common import (
    LITERATURE,
    Bench,
    answered,
    grouped,
    new_parser,
    peak_megabytes,
    print_machine,
    sample,
    section,
    solved,
)

import interknap
from interknap._cli.solve_options import size_in_bytes
from interknap._experiments.comparison import seconds_of

STRESS_SEEDS = 8
ALONE = {"threads": 2, "workers": 1}
TOTALS = ("instances", "proved", "total s", "median ms", "worst s", "peak MB")
LONG = 0.1


def limit(bench, seconds):
    return min(seconds, bench.args.time_limit)


def totals(runs):
    seconds = [seconds_of(run) for run in runs]
    times = (float(sum(seconds)), 1000.0 * median(seconds), float(max(seconds)))
    return [len(runs), len(solved(runs)), *times, peak_megabytes(runs)]


def kind_of(bench, run):
    row = bench.row(run["file"])
    return f"FMS {row['class']}" if row["set"] == "FMS" else row["set"]


def by_kind(bench, runs):
    return [*sorted(grouped(runs, lambda run: kind_of(bench, run)).items()), ("all", runs)]


def literature_runs(bench):
    return bench.run("literature", bench.files(*LITERATURE), time_limit=limit(bench, 60), **ALONE)


def speed_ups(bench, method, runs):
    """Against bkpsolver's measured times. An unproved run counts at the time when it stopped."""
    measured = {run["file"]: float(bench.row(run["file"])["measured_seconds"] or 0) for run in runs}
    long = [run for run in runs if measured[run["file"]] >= LONG]
    short = [run for run in runs if 0 < measured[run["file"]] < LONG]
    rows = []
    for kind, members in [*by_kind(bench, long), (f"under {LONG} s", short)]:
        if members:
            theirs, ours = [measured[x["file"]] for x in members], list(map(seconds_of, members))
            ratios = [a / b for a, b in zip(theirs, ours, strict=True)]
            medians = (1000 * median(theirs), 1000.0 * median(ours))
            counts = (len(members), len(solved(members)))
            rows.append([kind, *counts, *medians, geometric_mean(ratios), min(ratios)])
    section(
        f"`{method}` against bkpsolver",
        f"Instances on which bkpsolver takes at least {LONG} s, then all the other measured ones. "
        "Speed is its time over ours.",
        [
            *("set", "instances", "proved", "bkpsolver median ms", "our median ms"),
            *("speed, geometric mean", "least speed"),
        ],
        rows,
    )


def literature(bench):
    runs = literature_runs(bench)
    rows = [[kind, *totals(members)] for kind, members in by_kind(bench, runs)]
    section(
        "The literature with `auto`",
        f"Two threads, {limit(bench, 60):g} s each.",
        ["set", *TOTALS],
        rows,
    )
    speed_ups(bench, "auto", runs)
    slowest = sorted(runs, key=seconds_of, reverse=True)[:5]
    rows = [[bench.row(x["file"])["file"], x["status"], seconds_of(x)] for x in slowest]
    section("The slowest", "With `auto`.", ["file", "status", "seconds"], rows)


def comb(bench):
    files = [x for x in bench.files(*LITERATURE) if bench.row(x)["measured_seconds"]]
    files = sample(files, bench.args.comb_sample)
    limits = {"time_limit": limit(bench, 120), "memory_limit": bench.args.comb_memory}
    runs = bench.run("comb", files, methods="comb", **limits, **ALONE)
    speed_ups(bench, "comb", runs)
    auto = {run["file"]: seconds_of(run) for run in literature_runs(bench)}
    rows = []
    for kind, members in by_kind(bench, runs):
        long = [x for x in members if float(bench.row(x["file"])["measured_seconds"]) >= LONG]
        gains = [seconds_of(run) / auto[run["file"]] for run in long]
        differences = [
            abs(run["stats"]["root_bound"] - int(published))
            for run in answered(members)
            if (published := bench.row(run["file"])["published_root_bound"])
            and run["stats"]["root_bound"] is not None
        ]
        roots = (len(differences), differences.count(0), max(differences, default=None))
        gain = geometric_mean(gains) if gains else None
        rows.append([kind, len(members), len(solved(members)), gain, *roots])
    section(
        "`comb` as a baseline",
        f"Two threads, {limit(bench, 120):g} s each. The speed of `auto` is a geometric mean over "
        f"the instances on which bkpsolver takes at least {LONG} s. Root bounds are compared with "
        "the published ones.",
        ["set", "instances", "proved", "speed of auto", "root bounds", "equal", "most apart"],
        rows,
    )


def per_set(bench, name, title, sets, methods):
    runs = bench.run(
        name, bench.files(*sets), methods=methods, time_limit=limit(bench, 20), **ALONE
    )
    groups = grouped(runs, lambda run: (kind_of(bench, run), run["method"]))
    rows = [[*key, *totals(members)] for key, members in sorted(groups.items())]
    section(title, f"Two threads, {limit(bench, 20):g} s each.", ["set", "method", *TOTALS], rows)


def variants(bench):
    methods = ("auto", "comb", "comb-weak", "comb-greedy")
    per_set(bench, "variants", "The Comb variants", ("CCLW", "DeNegre", "TRS"), methods)


def large(bench):
    per_set(bench, "large", "Large capacities, and copies", ("largecap", "count"), "auto")


def new(bench):
    everything = bench.files("new")
    strata = grouped(everything, lambda file: (bench.row(file)["class"], bench.row(file)["n"]))
    files = [x for members in strata.values() for x in sample(members, bench.args.new_sample)]
    runs = bench.run("new", files, time_limit=limit(bench, 20), memory_limit=8 * 10**9, **ALONE)
    by_class = grouped(runs, lambda run: bench.row(run["file"])["class"])
    by_size = grouped(runs, lambda run: f"n = {int(bench.row(run['file'])['n']):,}")
    rows = []
    for name, members in [*by_class.items(), *by_size.items(), ("all", runs)]:
        gaps = [100.0 * run["gap"] for run in answered(members) if run["status"] != "optimal"]
        theirs = sum(bench.row(x["file"])["published_status"] == "optimal" for x in members)
        spread = (median(gaps), max(gaps)) if gaps else (None, None)
        counts = (len(members), len(solved(members)), theirs)
        rows.append([name, *counts, *spread, peak_megabytes(members)])
    section(
        "The set `new`",
        f"{len(files):,} of {len(everything):,} instances. "
        f"Two threads, {limit(bench, 20):g} s and 8 GB each. Gaps are those of the open runs.",
        ["", "instances", "proved", "published", "median gap %", "worst gap %", "peak MB"],
        rows,
    )


def generated(bench, folder, suite, **shape):
    files = []
    for name, instance in interknap.generate_suite(suite, **shape):
        files.append(bench.args.runs / folder / f"{name}.ki")
        files[-1].parent.mkdir(parents=True, exist_ok=True)
        interknap.write(files[-1], instance)
    return files


def growth(bench):
    rows = []
    for family in ("fms-1", "fms-3", "fms-4", "fms-6"):
        base = None
        for n, top in (200, 100), (2000, 100), (200, 1000):
            files = generated(bench, "growth", family, n=n, max_value=top, level=(2, 3))
            runs = bench.run("growth", files, check=False, time_limit=limit(bench, 10), **ALONE)
            seconds = geometric_mean(map(seconds_of, runs))
            complete = len(solved(runs)) == len(runs)
            if (n, top) == (200, 100) and complete:
                base = seconds
            factor = seconds / base if base and complete else None
            proved = f"{len(solved(runs))} of {len(runs)}"
            rows.append([family, n, top, proved, seconds, factor, peak_megabytes(runs)])
    section(
        "Ten times the items, and ten times the coefficients",
        f"`auto` at levels 2 and 3; two threads, {limit(bench, 10):g} s. Geometric mean times.",
        ["family", "items", "range", "proved", "seconds", "growth", "peak MB"],
        rows,
    )


def threads(bench):
    slowest = sorted(solved(literature_runs(bench)), key=seconds_of, reverse=True)[:10]
    files = [run["file"] for run in slowest]
    runs = bench.run("threads", files, threads=(1, 2), workers=1, time_limit=limit(bench, 60))
    rows = [
        [
            bench.row(file)["file"],
            seconds_of(one),
            seconds_of(two),
            seconds_of(one) / seconds_of(two),
        ]
        for file, (one, two) in grouped(runs, lambda run: run["file"]).items()
    ]
    means = [geometric_mean(column) for column in list(zip(*rows, strict=True))[1:]]
    section(
        "The second thread",
        "`auto` on its ten longest runs of the literature, timed again.",
        ["file", "one thread s", "two threads s", "gain"],
        [*rows, ["geometric mean", *means]],
    )


def stress(bench):
    limits = {"time_limit": limit(bench, 2), "memory_limit": 4 * 10**9, "check": False}
    runs = []
    # Most take milliseconds, so one draw gives a noisy mean. A batch for each seed also has the
    # methods take turns, in case the machine's speed drifts.
    for seed in range(STRESS_SEEDS):
        files = generated(bench, "stress", "stress", level=(2, 5, 8), seed=seed)
        runs += bench.run("stress", files, methods=("auto", "comb"), **limits, **ALONE)
    rows = []
    for family, members in grouped(runs, lambda run: run["group"]).items():
        pairs = list(grouped(members, lambda run: run["file"]).values())
        proved = [len(solved(side)) for side in zip(*pairs, strict=True)]
        ratios = [seconds_of(b) / seconds_of(a) for a, b in pairs if solved([b])]
        speeds = (geometric_mean(ratios), min(ratios)) if ratios else (None, None)
        lost = sum(bool(solved([b])) and not solved([a]) for a, b in pairs)
        rows.append([family, len(pairs), *proved, lost, *speeds])
    section(
        "Stress families",
        f"50 and 200 items, ranges 100 and 1,000, three levels, {STRESS_SEEDS} seeds. "
        f"Two threads, {limit(bench, 2):g} s and 4 GB each. "
        "Speed is the time of `comb` over that of `auto`, where `comb` proved the optimum.",
        [
            *("family", "instances", "auto proved", "comb proved", "only comb"),
            *("speed, geometric mean", "least speed"),
        ],
        rows,
    )


PARTS = {x.__name__: x for x in (literature, comb, variants, large, new, growth, threads, stress)}


def main():
    parser = new_parser(__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS, help="default: all")
    parser.add_argument(
        "--new-sample",
        type=int,
        default=50,
        metavar="N",
        help="instances of `new` for each class and size (default: 50, which is all)",
    )
    parser.add_argument(
        "--comb-sample", type=int, metavar="N", help="run comb on only so many (default: all)"
    )
    parser.add_argument("--comb-memory", type=size_in_bytes, metavar="SIZE", help="such as 20GB")
    parser.add_argument(
        "--time-limit", type=float, default=120, help="lower each part's own limit to this"
    )
    bench = Bench(parser.parse_args())
    for part in bench.args.parts if bench.args.fresh else ():
        bench.forget(part)
    print_machine()
    for part in bench.args.parts:
        PARTS[part](bench)
    return bench.finish()


if __name__ == "__main__":
    sys.exit(main())
