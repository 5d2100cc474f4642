import io
import sys
from typing import NamedTuple

import pytest

from interknap._cli.main import main
from interknap._example import BUDGET, CAPACITY, TABLE


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def command(capsys, monkeypatch, tmp_path):
    """Runs `interknap` in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        try:
            code = main(list(map(str, arguments)))
        except SystemExit as stop:
            code = stop.code
        return Outcome(code, *capsys.readouterr())

    return run


@pytest.fixture
def accounts():
    """The arguments that name the bundled example. Its optimum is 156.9."""
    return [TABLE, "--capacity", CAPACITY, "--budget", BUDGET]


@pytest.fixture
def terminal(monkeypatch):
    """Call it to make standard error a terminal, which it returns."""

    class Terminal(io.StringIO):
        def isatty(self):
            return True

    def attach():
        monkeypatch.setattr(sys, "stderr", Terminal())
        return sys.stderr

    return attach
