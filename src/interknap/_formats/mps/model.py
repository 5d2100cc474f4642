"""The linear model in an MPS file, as HiGHS reads it."""

from __future__ import annotations

import math
import os
import tempfile
from typing import Any, NamedTuple

from interknap._formats.mps.bounds import Bounds
from interknap._formats.mps.screen import SMALLEST, Screen
from interknap._model.errors import InputError

_HIGHS_OPTIONS = {
    "output_flag": False,
    "small_matrix_value": SMALLEST,
    "large_matrix_value": math.inf,
    "infinite_cost": math.inf,
    "infinite_bound": math.inf,
}


class Row(NamedTuple):
    """``lower <= sum(entries[column] * column) <= upper``. No entry is zero."""

    name: str
    entries: dict[int, float]
    lower: float
    upper: float


class Model(NamedTuple):
    """``objective`` is to be minimised: it is negated if the file has ``maximise``."""

    name: str
    maximise: bool
    objective: list[float]
    offset: float
    columns: list[str]
    bounds: list[Bounds]
    rows: list[Row]


def parse_model(text: str) -> Model:
    try:
        screen, lp = _read_with_highs(Screen(), text)
    except InputError as error:
        try:
            screen, lp = _read_with_highs(Screen(is_fixed=True), text)
        except InputError:
            raise error from None
    rows = [
        Row(name, {}, lower, upper)
        for name, lower, upper in zip(screen.rows, lp.row_lower_, lp.row_upper_, strict=True)
    ]
    matrix = lp.a_matrix_
    starts, indices, values = matrix.start_, matrix.index_, matrix.value_
    for column in range(lp.num_col_):
        for at in range(starts[column], starts[column + 1]):
            rows[indices[at]].entries[column] = values[at]
    sign = -1 if screen.maximise else 1
    objective = [sign * float(cost) for cost in lp.col_cost_]
    return Model(
        *(screen.name, screen.maximise, objective, lp.offset_, list(screen.columns)),
        *(screen.bounds, rows),
    )


def _read_with_highs(screen: Screen, text: str) -> tuple[Screen, Any]:
    import highspy

    highs = highspy.Highs()
    for option, value in _HIGHS_OPTIONS.items():
        highs.setOptionValue(option, value)
    # HiGHS reads only from a named file.
    with tempfile.TemporaryDirectory(prefix="interknap-") as folder:
        path = os.path.join(folder, "model.mps")
        with open(path, "w", encoding="ascii") as stream:
            stream.writelines(screen.lines(text))
        status = highs.readModel(path)
    lp = highs.getLp()
    if status == highspy.HighsStatus.kWarning:
        raise InputError("HiGHS would change this model to read it")
    shape = (len(screen.columns), len(screen.rows))
    if status != highspy.HighsStatus.kOk or (lp.num_col_, lp.num_row_) != shape:
        raise InputError("HiGHS cannot read this as an MPS file")
    return screen, lp
