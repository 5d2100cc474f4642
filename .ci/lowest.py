"""Print constraints for pip that hold each of our requirements at its lower bound."""

import tomllib
from pathlib import Path

text = (Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8")
project = tomllib.loads(text)["project"]
extras = project["optional-dependencies"]
for requirement in [*project["dependencies"], *extras["plot"], *extras["cluster"]]:
    if ";" not in requirement:  # those with a condition are for other systems
        name, version = requirement.split(">=")
        print(f"{name.partition('[')[0]}=={version}")
