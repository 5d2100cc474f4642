"""``interknap solve``: what do I block?"""

from __future__ import annotations

import argparse
from functools import partial
from typing import TYPE_CHECKING

from interknap._cli.instance_options import add_instance_arguments, file_or_stdin, load_instance
from interknap._cli.outputs import add_output_arguments, check_outputs, deliver, until_interrupted
from interknap._cli.solve_options import add_solve_arguments, solve_options

if TYPE_CHECKING:
    from interknap._model.instance import Instance
    from interknap._model.result import Result

# The profit with nothing blocked is a knapsack of its own. It gets at most this many seconds.
_UNBLOCKED_SECONDS = 5.0
_UNBLOCKED_SECONDS_IN_A_HURRY = 0.1


def add_parser(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subparsers.add_parser(
        "solve",
        help="find the best items to block",
        description="Find the blocking within the budget that leaves the follower the least "
        "profit. A limit or Ctrl-C gives the best blocking and bound so far.",
    )
    add_instance_arguments(parser)
    add_solve_arguments(parser)
    parser.add_argument("--start", metavar="PLAN", help="a file with a blocking to start from")
    add_output_arguments(
        parser,
        out="write the plan: .csv, .json, or .res.json for a BOBILib solution",
        plot="draw the items, and both bounds over time",
    )


def run(args: argparse.Namespace) -> int:
    from interknap._cli.progress import describe_bounds, live_line
    from interknap._formats.plans import plan_format, read_plan, write_plan
    from interknap._formats.results import result_to_dict
    from interknap._plots.answers import plot_bounds, plot_items
    from interknap._solve import solve

    check_outputs(args)
    if args.out:
        plan_format(args.out)
    instance = load_instance(args)
    start = None if args.start is None else read_plan(file_or_stdin(args.start), instance)
    with live_line(describe_bounds) as show:
        work = partial(solve, instance, start=start, on_progress=show, **solve_options(args))
        result, code = until_interrupted(work)
    deliver(
        args,
        summary=partial(summarise, instance, result, args.time_limit, args.memory_limit),
        record=partial(result_to_dict, result),
        write=lambda path: write_plan(path, instance, result),
        panels=[partial(plot_items, instance, result), partial(plot_bounds, result)],
    )
    return code


def summarise(
    instance: Instance,
    result: Result,
    time_limit: float | None = None,
    memory_limit: int | None = None,
) -> str:
    """The result in words, beside what the follower would earn if nothing were blocked."""
    from interknap._cli import summary
    from interknap._model.numbers import spell
    from interknap._questions.evaluate import evaluate

    seconds = _UNBLOCKED_SECONDS
    if time_limit is not None or result.status == "interrupted":
        left = (time_limit or 0.0) - result.seconds
        seconds = min(seconds, max(left, _UNBLOCKED_SECONDS_IN_A_HURRY))
    nothing = [0] * len(instance)
    work = partial(evaluate, instance, nothing, time_limit=seconds, memory_limit=memory_limit)
    free, _ = until_interrupted(work)  # Ctrl-C here must not cost the result
    if free.value_is_exact:
        unblocked = f"{spell(free.value)} (its best profit with nothing blocked"
        if result.value_is_exact and free.value:
            unblocked += f"; blocking removes {summary.drop(free.value, result.value)}"
    else:
        unblocked = f"at most {spell(free.value)} (its best profit with nothing blocked"
    gap = f"; the gap is {summary.drop(result.value, result.bound)}" if result.gap else ""
    facts = summary.facts(
        ("Status", summary.status_text(result.status, result.seconds)),
        ("Value", summary.value_text(result)),
        ("Bound", f"{spell(result.bound)} (no blocking within the budget does better{gap})"),
        ("Unblocked", f"{unblocked})"),
    )
    text = f"{facts}\n\n{summary.plan_text(instance, result)}"
    if any(result.blocked):
        text += (
            "\n\nA plan that costs less may do as well: "
            f"'interknap cheapest --at-most {spell(result.value)}' finds the cheapest."
        )
    return text
