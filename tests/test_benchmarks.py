import subprocess
import sys
from pathlib import Path


def test_every_benchmark_still_finds_what_it_imports():
    folder = Path(__file__).parents[1] / "benchmarks"
    names = sorted(path.stem for path in folder.glob("*.py"))
    assert "targets" in names
    program = f"import sys; sys.path.insert(0, {str(folder)!r}); import {', '.join(names)}"
    subprocess.run([sys.executable, "-c", program], check=True)
