import pytest

from interknap._cli.main import build_parser
from interknap._cli.solve_options import solve_options


@pytest.mark.parametrize(
    ("flag", "text", "value"),
    [
        ("memory_limit", "500MB", 500_000_000),
        ("memory_limit", "1.5 gib", 3 * 2**29),
        ("memory_limit", "2G", 2 * 10**9),
        ("memory_limit", "4096", 4096),
        ("gap", "1%", 0.01),
        ("gap", "0.5", 0.5),
        ("time_limit", "0.25", 0.25),
        ("threads", "3", 3),
        ("method", "comb-weak", "comb-weak"),
    ],
)
def test_a_flag_becomes_an_argument_of_solve(flag, text, value):
    args = build_parser().parse_args(["solve", "x", f"--{flag.replace('_', '-')}", text])
    assert solve_options(args)[flag] == value


@pytest.mark.parametrize(
    "flag",
    [
        "--memory-limit=lots",
        "--memory-limit=-5MB",
        "--memory-limit=0",
        "--gap=5",
        "--gap=nan",
        "--time-limit=-1",
        "--time-limit=1h",
        "--threads=0",
        "--method=best",
    ],
)
def test_a_bad_flag_is_named(command, flag):
    code, _, err = command("solve", "x", flag)
    assert code == 2
    assert f"argument {flag.partition('=')[0]}" in err
