"""Run one page's examples in the current folder: `python run_page.py PAGE`.

Python blocks share their variables. A block marked `text output` shows what the block before it
prints: each of its lines must be printed, in order, apart from times and lines of `...`.
"""

import io
import re
import subprocess
import sys
from contextlib import redirect_stdout
from pathlib import Path

BLOCK = re.compile(r"^( *)```([^\n]*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)


def without_times(text):
    return [re.sub(r"[\d.]+ s\b", "", line).rstrip() for line in text.splitlines()]


def run_page(page):
    text, variables, printed = page.read_text(encoding="utf-8"), {"__name__": "__main__"}, ""
    for block in BLOCK.finditer(text):
        kind, code = block[2], re.sub(f"(?m)^{block[1]}", "", block[3])
        lines_before = text.count("\n", 0, block.start(3))
        print(f"{page.name}, line {lines_before}: {kind}", flush=True)
        if kind == "sh":
            printed = subprocess.check_output(["sh", "-ec", code], encoding="utf-8")
        elif kind == "python":
            with redirect_stdout(io.StringIO()) as stream:
                exec(compile("\n" * lines_before + code, page, "exec"), variables)
            printed = stream.getvalue()
        elif kind == "text output":
            rest = iter(without_times(printed))
            for line in without_times(code):
                if line.strip() != "..." and line not in rest:
                    sys.exit(f"{line!r} is not in the output:\n{printed}")


if __name__ == "__main__":
    run_page(Path(sys.argv[1]))
