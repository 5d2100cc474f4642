"""``interknap heatmap``."""

from __future__ import annotations

import argparse
from pathlib import Path

from interknap._cli.bar import progress_bar
from interknap._cli.instance_options import add_instance_arguments, load_instance
from interknap._cli.solve_options import add_solve_arguments, positive_integer, solve_options
from interknap._formats.instances.read_options import FirstLimit


def add_parser(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subparsers.add_parser(
        "heatmap",
        help="time one instance over a grid of budgets and capacities",
        description="Solve an instance's items on a grid of budgets and capacities, and print "
        "the seconds that each took. The instance's own budget and capacity play no part.",
    )
    add_instance_arguments(parser)
    parser.add_argument(
        "--steps", type=positive_integer, default=10, metavar="N", help="on each axis (default: 10)"
    )
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw the heat map")
    add_solve_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from interknap._experiments.heatmap import heatmap
    from interknap._experiments.tables import render, show
    from interknap._model.numbers import spell
    from interknap._plots.canvas import image_file, image_format
    from interknap._plots.experiments import plot_heatmap

    if args.plot:
        image_format(args.plot)  # fail before the work, not after it
    # The grid replaces the limits, so a table may lack them.
    args.capacity = [FirstLimit("0")] * len(set(args.weight_column or [""]))
    args.budget = [FirstLimit("100%")] * len(set(args.cost_column or [""]))
    instance = load_instance(args)
    with progress_bar("solve") as advance:
        grid = heatmap(instance, args.steps, on_progress=advance, **solve_options(args))
    rows = [
        [spell(budget), *(show(x.seconds) + ("" if x.status == "optimal" else "*") for x in row)]
        for budget, row in zip(grid.budgets, grid.results, strict=True)
    ]
    print("Seconds by budget (down) and capacity (across); * is not proved optimal.")
    print(render([["", *map(spell, grid.capacities)], *rows], "text"), end="")
    if args.plot:
        with image_file(args.plot) as (ax,):
            plot_heatmap(grid, ax)
    return 0
