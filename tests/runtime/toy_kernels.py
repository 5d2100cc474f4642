"""Kernels that compile in a moment, to stand for the engine's."""

import logging

import numpy as np

from interknap._runtime import compilers
from interknap._runtime import kernel as policy
from interknap._runtime.kernel import kernel, subkernel


@subkernel
def _bump(row):
    row[0] += 1


@kernel
def count(row, turns):
    for _ in range(turns):
        _bump(row)
    return row[0]


@kernel
def halve(number, by=2):
    return number // by


@kernel
def quarter(number):
    return halve(halve(number, 2), 2)


def _usual():
    for kind in np.int64, np.float64:
        count(np.zeros(1, kind), 1)


STAGES = (_usual, lambda: halve(4))


def warm_up():
    for stage in STAGES:
        stage()


def hold_back(gate):
    """Have compilers leave `halve` until this file exists."""
    waiting = f"[time.sleep(0.01) for _ in iter(lambda: os.path.exists({str(gate)!r}), True)]"
    compilers._COMPILER = (
        "import os, time; from interknap._runtime import native; now = native.compile_for; "
        f"native.compile_for = lambda k, t: (k.__name__ == 'halve' and {waiting}, now(k, t)); "
        + compilers._COMPILER
    )


def stand_in():
    """Have the full compile take these kernels, and return the list of what is logged."""
    compilers._COMPILER = compilers._COMPILER.replace("interknap._engine.warm_up", __name__)
    policy._SECONDS_FOR_FEW = (0.5, 0.5)
    messages, handler = [], logging.Handler()
    handler.emit = lambda record: messages.append(record.getMessage())
    logging.getLogger("interknap").addHandler(handler)
    logging.getLogger("interknap").setLevel(logging.INFO)
    return messages
