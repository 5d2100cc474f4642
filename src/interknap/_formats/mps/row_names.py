"""What the budgets and capacities of an MPS model are called."""

import re
from collections.abc import Sequence

from interknap._model.rows import MAX_BLOCKED, Key, Limit

_OURS = re.compile(rf"(budget|capacity)([0-9]*|_.+)|{MAX_BLOCKED}")
_SAFE_NAME = re.compile(r"[!-~]{1,140}")  # as for columns, with room for the first word


def row_names(limits: Sequence[Limit]) -> list[str]:
    """Such as ``budget``; ``budget1`` and ``budget2``; or ``budget_money`` and ``budget_staff``."""
    if len(limits) == 1:
        return [limits[0].kind]
    if all(isinstance(x.key, str) and _SAFE_NAME.fullmatch(x.key) for x in limits):
        return [f"{limit.kind}_{limit.key}" for limit in limits]
    return [f"{limit.kind}{number}" for number, limit in enumerate(limits, 1)]


def row_keys(names: Sequence[str], kind: str) -> list[Key]:
    """The reverse of `row_names`. Another program's rows keep their own names."""
    if len(names) == 1:
        return [None]
    if list(names) == [f"{kind}{number + 1}" for number in range(len(names))]:
        return list(range(len(names)))
    if all(name.startswith(f"{kind}_") and is_ours(name) for name in names):
        return [name.removeprefix(f"{kind}_") for name in names]
    return list(names)


def is_ours(name: str) -> bool:
    """A row with such a name is a limit even if it has only one entry, or none."""
    return bool(_OURS.fullmatch(name))
