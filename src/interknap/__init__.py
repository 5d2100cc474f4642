"""An exact solver for the bilevel knapsack interdiction problem."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

if _TYPE_CHECKING:
    from interknap._experiments.generate import generate, generate_suite
    from interknap._formats.plans import read_plan, write_plan
    from interknap._formats.reading import read, read_all
    from interknap._formats.writing import write
    from interknap._model.errors import InputError, Interrupted
    from interknap._model.instance import Instance
    from interknap._model.result import Progress, Result, Stats, Status
    from interknap._plots.answers import plot_bounds, plot_frontier, plot_items
    from interknap._questions.cheapest import Cheapest, cheapest
    from interknap._questions.evaluate import Evaluation, evaluate
    from interknap._questions.frontier import Frontier, FrontierPoint, frontier
    from interknap._solve import solve

__version__ = "0.1.0"

__all__ = [
    "Cheapest",
    "Evaluation",
    "Frontier",
    "FrontierPoint",
    "InputError",
    "Instance",
    "Interrupted",
    "Progress",
    "Result",
    "Stats",
    "Status",
    "cheapest",
    "evaluate",
    "frontier",
    "generate",
    "generate_suite",
    "plot_bounds",
    "plot_frontier",
    "plot_items",
    "read",
    "read_all",
    "read_plan",
    "solve",
    "write",
    "write_plan",
]

# Names load on first use, which keeps NumPy and Numba out of `import interknap`.
_HOMES = {
    "Cheapest": "_questions.cheapest",
    "Evaluation": "_questions.evaluate",
    "Frontier": "_questions.frontier",
    "FrontierPoint": "_questions.frontier",
    "InputError": "_model.errors",
    "Instance": "_model.instance",
    "Interrupted": "_model.errors",
    "Progress": "_model.result",
    "Result": "_model.result",
    "Stats": "_model.result",
    "Status": "_model.result",
    "cheapest": "_questions.cheapest",
    "evaluate": "_questions.evaluate",
    "frontier": "_questions.frontier",
    "generate": "_experiments.generate",
    "generate_suite": "_experiments.generate",
    "plot_bounds": "_plots.answers",
    "plot_frontier": "_plots.answers",
    "plot_items": "_plots.answers",
    "read": "_formats.reading",
    "read_all": "_formats.reading",
    "read_plan": "_formats.plans",
    "solve": "_solve",
    "write": "_formats.writing",
    "write_plan": "_formats.plans",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'interknap' has no attribute {name!r}")
    value = globals()[name] = getattr(_import_module(f"interknap.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
