"""``interknap report``."""

from __future__ import annotations

import argparse
from pathlib import Path


def add_parser(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subparsers.add_parser(
        "report",
        help="tabulate and plot the runs of a batch",
        description="Print a table of a batch's runs, with a row for each group and method.",
    )
    parser.add_argument("runs", nargs="+", metavar="RUNS", help="files that batch wrote")
    parser.add_argument(
        "--by", choices=("group", "class", "size"), default="group", help="default: group"
    )
    parser.add_argument(
        "--format",
        choices=("text", "markdown", "csv", "latex"),
        default="text",
        help="default: text",
    )
    parser.add_argument(
        "--plot-profile", type=Path, metavar="FILE", help="draw the performance profiles"
    )
    parser.add_argument(
        "--plot-root-bounds", type=Path, metavar="FILE", help="draw root bounds over the optimum"
    )


def run(args: argparse.Namespace) -> int:
    from interknap._experiments.records import current_runs
    from interknap._experiments.report import report
    from interknap._plots.canvas import image_file
    from interknap._plots.experiments import plot_profile, plot_root_bounds

    runs = [run for path in args.runs for run in current_runs(path)]
    print(report(runs, by=args.by, format=args.format), end="")
    for path, plot in (args.plot_profile, plot_profile), (args.plot_root_bounds, plot_root_bounds):
        if path:
            with image_file(path) as (ax,):
                plot(runs, ax)
    return 0
