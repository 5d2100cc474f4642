"""Rewrite a function's simple loops, which Numba would turn into vector code, as NumPy calls.

Uncompiled, these loops are nearly all of a small solve's time. A simple loop is
``for turn in range(count)`` over plain assignments, in which `turn` indexes arrays, and the only
values carried from turn to turn are running totals. Any other loop is left as it is.
"""

import ast
import textwrap
from types import CodeType
from typing import Any

import numpy as np

from interknap._runtime.definition import Definition

_TOTALS = (ast.Add, ast.BitOr, ast.BitXor, ast.BitAnd)
_TEMPLATE = """
try:
    _lanes = _Lanes({count})
    {body}
except Exception:
    pass  # the loop as it was written goes here
else:
    _lanes.commit()
    {ending}
"""


class _NotSimple(Exception):
    pass


def vectorised(definition: Definition) -> CodeType:
    """The function's code with its simple loops rewritten. It needs the global ``_Lanes``."""
    code = definition.py_func.__code__
    if "range" not in code.co_names or code.co_freevars or not definition.module_lines:
        return code
    first, last = code.co_firstlineno, max(end or 0 for _, end, _, _ in code.co_positions())
    source = textwrap.dedent("\n".join(definition.module_lines[first - 1 : last]))
    try:
        module = ast.parse("\n" * (first - 1) + source)
    except SyntaxError:
        return code
    if not _rewrite_loops(module.body, definition.py_func.__globals__):
        return code
    made = compile(module, code.co_filename, "exec").co_consts
    return next(x for x in made if isinstance(x, CodeType) and x.co_name == code.co_name)


def _rewrite_loops(block: list[ast.stmt], namespace: dict[str, Any]) -> bool:
    changed = False
    for place, statement in enumerate(block):
        try:
            block[place], changed = _Loop(statement, namespace).rewritten(), True
        except _NotSimple:
            for field in ("body", "orelse"):
                changed |= _rewrite_loops(getattr(statement, field, []), namespace)
    return changed


def _mentions(node: ast.AST) -> list[str]:
    return [each.id for each in ast.walk(node) if isinstance(each, ast.Name)]


def _assignments(statement: ast.stmt) -> list[tuple[ast.expr, ast.expr]]:
    """Targets and values. All of the values are worked out before a target is set."""
    match statement:
        case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)) if len(targets) == len(values):
            return list(zip(targets, values, strict=True))
        case ast.Assign([target], value):
            return [(target, value)]
        case ast.AugAssign(target, operator, value):
            return [(target, ast.BinOp(target, operator, value))]
    raise _NotSimple


class _Loop:
    """Translates one loop into calls of `Lanes`, or raises `_NotSimple`."""

    def __init__(self, loop: ast.stmt, namespace: dict[str, Any]) -> None:
        match loop:
            case ast.For(ast.Name(turn), ast.Call(ast.Name("range"), [count]), body, []):
                self._loop, self._turn, self._count = loop, turn, count
                self._steps = [_assignments(statement) for statement in body]
            case _:
                raise _NotSimple
        self._namespace = namespace
        targets = [target for step in self._steps for target, _ in step]
        self._assigned = [target.id for target in targets if isinstance(target, ast.Name)]
        self._ending = {turn: "_lanes.turns - 1"}  # what each variable holds after the loop
        self._vectors: set[str] = set()  # the variables that this turn has set so far
        if turn in self._assigned:
            raise _NotSimple

    def rewritten(self) -> ast.stmt:
        body = [line for step in self._steps for line in self._step(step)]
        text = _TEMPLATE.format(
            count=ast.unparse(self._count),
            body="; ".join(body),
            ending="; ".join(f"{name} = {value}" for name, value in self._ending.items()),
        )
        attempt = ast.parse("\n" * (self._loop.lineno - 1) + text).body[0]
        assert isinstance(attempt, ast.Try)
        attempt.handlers[0].body = [self._loop]
        return attempt

    def _step(self, step: list[tuple[ast.expr, ast.expr]]) -> list[str]:
        if len(step) == 1 and (total := self._running_total(*step[0])):
            return [total]
        lines = [f"_value{n} = {self._value(value)}" for n, (_, value) in enumerate(step)]
        for n, (target, _) in enumerate(step):
            match target:
                case ast.Name(name):
                    lines.append(f"_each_{name} = _value{n}")
                    self._vectors.add(name)
                    self._ending[name] = f"_lanes.last(_each_{name})"
                case ast.Subscript() if (entry := self._entry(target))[1]:
                    lines.append(f"_lanes.store({entry[0]}, _value{n})")
                case _:
                    raise _NotSimple
        return lines

    def _running_total(self, target: ast.expr, value: ast.expr) -> str | None:
        """The call for ``total = max(total, x)``, ``total += x`` or ``total = kind(total | x)``."""
        if not isinstance(target, ast.Name) or self._assigned.count(name := target.id) > 1:
            return None
        fold: str
        match value:
            case ast.Call(ast.Name("min" | "max" as fold), [ast.Name(first), term], []):
                kind = None
            case ast.BinOp(ast.Name(first), operator, term) if isinstance(operator, _TOTALS):
                fold, kind = type(operator).__name__, None
            case ast.Call(kind, [ast.BinOp(ast.Name(first), operator, term)], []) if isinstance(
                operator, _TOTALS
            ):
                fold = type(operator).__name__
            case _:
                return None
        if first != name:
            return None
        # The total never joins `_vectors`, so any other use of it in the loop is refused.
        self._ending[name] = f"_total_{name}"
        cast = kind and self._conversion(kind)
        return f"_total_{name} = _lanes.fold({fold!r}, {name}, {self._value(term)}, {cast})"

    def _value(self, node: ast.expr) -> str:
        match node:
            case ast.Name(name) if name == self._turn:
                return "_lanes.numbers()"
            case ast.Name(name) if name in self._vectors:
                return f"_each_{name}"
            case ast.Name() | ast.Attribute() | ast.Constant():
                return self._fixed(node)
            case ast.Subscript():
                return "_lanes.load({}, {})".format(*self._entry(node))
            case ast.BinOp(left, operator, right) if not isinstance(operator, ast.Pow):
                sides = (ast.Name(f"({self._value(side)})") for side in (left, right))
                return ast.unparse(ast.BinOp(next(sides), operator, next(sides)))
            case ast.UnaryOp(ast.USub(), operand):
                return f"-({self._value(operand)})"
            case ast.Compare(left, [comparison], [right]):
                sides = (ast.Name(f"({self._value(side)})") for side in (left, right))
                test = ast.Compare(next(sides), [comparison], [next(sides)])
                if not isinstance(comparison, ast.Is | ast.IsNot | ast.In | ast.NotIn):
                    return f"_lanes.count({ast.unparse(test)})"
            case ast.IfExp(condition, yes, no):
                return f"_lanes.where({', '.join(map(self._value, (condition, yes, no)))})"
            case ast.Call(ast.Name("min" | "max" as name), [_, _, *_] as values, []):
                return f"_lanes.{name}({', '.join(map(self._value, values))})"
            case ast.Call(ast.Name("abs"), [value], []):
                return f"abs({self._value(value)})"
            case ast.Call(kind, [value], []):
                return f"_lanes.cast({self._conversion(kind)}, {self._value(value)})"
        raise _NotSimple

    def _entry(self, node: ast.Subscript) -> tuple[str, bool]:
        """An array and an index as two arguments, and whether each turn has its own entry."""
        parts = node.slice.elts if isinstance(node.slice, ast.Tuple) else [node.slice]
        varies = [isinstance(part, ast.Name) and part.id == self._turn for part in parts]
        pairs = zip(parts, varies, strict=True)
        index = ["_lanes.all" if own else self._fixed(x) for x, own in pairs]
        return f"{self._fixed(node.value)}, ({', '.join(index)},)", any(varies)

    def _fixed(self, node: ast.expr) -> str:
        """An expression that is the same in every turn, since it reads no array and no variable
        that the loop sets."""
        reads = any(isinstance(x, ast.Subscript | ast.Call | ast.Slice) for x in ast.walk(node))
        if reads or {self._turn, *self._assigned}.intersection(_mentions(node)):
            raise _NotSimple
        return ast.unparse(node)

    def _conversion(self, function: ast.expr) -> str:
        """A name that may be one of NumPy's types. `Lanes` makes sure when it is called."""
        name = self._fixed(function)
        if not isinstance(self._namespace.get(name, np.int64), type):
            raise _NotSimple
        return name
