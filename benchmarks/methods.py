"""Five methods side by side on a sample of the literature, and four figures. Prints Markdown."""

import sys
from pathlib import Path

from common import LITERATURE, Bench, grouped, new_parser, print_machine, sample

import interknap
from interknap._plots.canvas import image_file

METHODS = ("auto", "comb", "comb-weak", "comb-greedy", "dcs")
MEMORY = 8 * 10**9


def published_group(row):
    if row["set"] != "FMS":
        return row["set"]
    return "FMS-easy" if row["class"] in ("1", "2", "9") else "FMS-hard"


def choose(bench):
    """So many of each set, and a third as many of each FMS class."""
    count = bench.args.sample
    strata = grouped(
        bench.files(*LITERATURE), lambda x: (bench.row(x)["set"], bench.row(x)["class"])
    )
    return [
        file
        for (name, _), members in strata.items()
        for file in sample(members, -(-count // 3) if name == "FMS" else count)
    ]


def draw(bench, files, runs, limits):
    folder = bench.args.figures
    folder.mkdir(parents=True, exist_ok=True)
    two = bench.run("methods", files, methods=METHODS[:2], threads=2, **limits)
    by_threads = [run for run in runs if run["method"] in METHODS[:2]] + two
    largest = max(bench.files("CCLW"), key=lambda file: int(bench.row(file)["n"]))
    grid = interknap.heatmap(interknap.read(largest), method="comb", threads=2, **limits)
    for name, plot, data in (
        ("profile-methods", interknap.plot_profile, runs),
        ("profile-threads", interknap.plot_profile, by_threads),
        ("root-bounds", interknap.plot_root_bounds, runs),
        ("heatmap", interknap.plot_heatmap, grid),
    ):
        with image_file(folder / f"{name}.png") as (ax,):
            plot(data, ax)
    print(f"The figures are in {folder}. The heat map has the items of {Path(largest).name}.\n")


def main():
    parser = new_parser(__doc__)
    parser.add_argument(
        "--sample",
        type=int,
        default=9,
        metavar="N",
        help="instances of each set, and a third as many of each FMS class (default: 9)",
    )
    parser.add_argument("--time-limit", type=float, default=3.0, help="default: 3")
    parser.add_argument(
        "--figures", type=Path, default=Path("docs", "figures"), help="default: %(default)s"
    )
    bench = Bench(parser.parse_args())
    if bench.args.fresh:
        bench.forget("methods")
    print_machine()
    files = choose(bench)
    limits = {"time_limit": bench.args.time_limit, "memory_limit": MEMORY}
    runs = bench.run("methods", files, methods=METHODS, **limits)
    regrouped = [run | {"group": published_group(bench.row(run["file"]))} for run in runs]
    print(
        f"### Five methods\n\nA fixed random sample of {len(files)} instances. Each run has one "
        f"thread, {bench.args.time_limit:g} s and 8 GB, and there is one run on each core.\n"
    )
    print(interknap.report(regrouped, format="markdown"), flush=True)
    draw(bench, files, runs, limits)
    return bench.finish()


if __name__ == "__main__":
    sys.exit(main())
