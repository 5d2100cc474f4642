"""The format that the name of an answer's file asks for."""

from pathlib import Path

from interknap._formats.files.atomic_write import StrPath
from interknap._model.errors import InputError

_ENDINGS = {".res.json": "bobilib", ".json": "json", ".csv": "csv", ".xlsx": "xlsx"}


def plan_format(path: StrPath, format: str | None = None) -> str:
    """The format that `write_plan` would use. Ask before a long solve, to fail early."""
    name = Path(path).name.lower()
    format = format or next((kind for end, kind in _ENDINGS.items() if name.endswith(end)), None)
    if format is None:
        raise InputError(
            f"{path}: a plan's name must end in .csv, .xlsx, .json, or .res.json for BOBILib"
        )
    if format not in _ENDINGS.values():
        raise InputError(f"format must be one of {', '.join(_ENDINGS.values())}, not {format!r}")
    return format


def answer_format(path: Path) -> str:
    """The format that this name asks for, where it cannot be a BOBILib solution."""
    name = path.name.lower()
    if not name.endswith((".json", ".csv", ".xlsx")) or name.endswith(".res.json"):
        raise InputError(
            f"{path}: the name must end in .csv, .xlsx or .json (and not in .res.json)"
        )
    return name.rpartition(".")[2]
