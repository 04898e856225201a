"""Edits that add an operation to an expression, or take one away."""

import ast
import collections
from collections.abc import Container, Iterator

import numpy as np

from mcgrade.diagnosis import syntax
from mcgrade.diagnosis.edits.edit import Edit
from mcgrade.diagnosis.program import Program
from mcgrade.diagnosis.tracing import Trace, numbers

# kind, what it makes of X, cost, and the values that it suits
_WRAPS = [
    ("root", "np.sqrt(X)", 1.6, "number"),
    ("square", "X ** 2", 1.8, "number"),
    ("sign", "-X", 1.8, "number"),
    ("one", "X + 1", 2.0, "count"),
    ("one", "X - 1", 2.0, "count"),
    ("unit", "X + 1", 3.0, "real"),
    ("unit", "X - 1", 3.0, "real"),
    ("two", "2.0 * X", 2.7, "real"),
    ("two", "2 * X", 2.7, "count"),
    ("two", "X / 2", 2.7, "number"),
    ("two", "X // 2", 2.8, "count"),
    ("absolute", "np.abs(X)", 2.4, "number"),
    ("positive part", "np.maximum(X, 0)", 2.4, "number"),
    ("cap", "np.minimum(X, 1)", 3.0, "real"),
    ("reciprocal", "1 / X", 2.9, "number"),
    ("complement", "1 - X", 3.0, "real"),
    ("negation", "~X", 2.0, "mask"),
    ("exp", "np.exp(X)", 3.0, "real"),
    ("log", "np.log(X)", 3.0, "real"),
    ("percent", "X / 100", 3.6, "real"),
    ("percent", "100 * X", 3.8, "real"),
    ("quantile", "1.96 * X", 3.8, "real"),
    ("two tails", "(1 + X) / 2", 3.4, "scalar"),
    ("transpose", "np.transpose(X)", 1.8, "matrix"),
    ("cumulative", "np.cumsum(X, axis=-1)", 2.6, "array"),
    ("increments", "np.diff(X, prepend=0)", 2.6, "array"),
    ("sort", "np.sort(X)", 2.6, "array"),
    ("backwards", "X[::-1]", 2.6, "array"),
    ("copy", "np.copy(X)", 2.6, "array"),
    ("average", "np.mean(X)", 3.2, "array"),
    ("centring", "X - np.mean(X, axis=0)", 3.2, "array"),
    ("first entry", "X[1:]", 3.2, "array"),
    ("last entry", "X[:-1]", 3.2, "array"),
    ("first entry", "X[:, 1:]", 2.8, "matrix"),
    ("last entry", "X[:, :-1]", 2.8, "matrix"),
    ("rounding", "int(np.ceil(X))", 3.2, "scalar"),
]
_ON_VALUE = {x[1]: eval(f"lambda X: {x[1]}", {"np": np}) for x in _WRAPS}
_UNWRAPS = {
    **{"sqrt": "root", "square": "square", "abs": "absolute", "fabs": "absolute"},
    **{"exp": "exp", "log": "log", "cumsum": "cumulative", "diff": "increments"},
    **{"sort": "sort", "sorted": "sort", "flip": "backwards", "reversed": "backwards"},
    **{"transpose": "transpose", "copy": "copy", "mean": "average", "clip": "bound"},
    **dict.fromkeys(["int", "floor", "ceil", "round"], "rounding"),
}


def operations(program: Program) -> collections.Counter[str]:
    found = (x for node in program.expressions for x in removals(node, program))
    return collections.Counter(edit.kind for edit in found)


def wraps(node: ast.expr, trace: Trace, lacking: Container[str]) -> Iterator[Edit]:
    value = numbers(trace.first(node))
    if syntax.literal(node) is not None or (value is None and node in trace.values):
        return
    # What never ran, as after a crash, may be anything.
    suits = {"number", "count", "matrix"} if value is None else _suits(value)
    if isinstance(trace.first(node), list):  # Arithmetic would repeat it, not scale it.
        suits -= {"count", "real"}
    is_statement = isinstance(trace.program.parent[node], ast.stmt)
    is_whole = is_statement or isinstance(node, ast.Name)
    for kind, template, cost, needed in _WRAPS:
        if needed in suits:
            new = syntax.filled(template, node)
            cost += 2 * (value is None) + 0.6 * (not is_whole)
            if kind in _UNWRAPS.values() or kind == "positive part":
                cost += -0.4 if kind in lacking else 0.6
            yield Edit(node, new, kind, cost, True, on_value=_ON_VALUE[template])


def _suits(value: np.ndarray) -> set[str]:
    if value.dtype == bool:
        return {"mask"} if value.ndim else set()
    kind = "real" if value.dtype.kind == "f" else "count"
    shapes = [["scalar"], ["array"], ["array", "matrix"], ["array"]]
    return {"number", kind, *shapes[min(value.ndim, 3)]}


def removals(node: ast.expr, program: Program) -> Iterator[Edit]:
    match node:
        case ast.BinOp(left, ast.Pow(), right):
            kind = {2: "square", 0.5: "root"}.get(syntax.literal(right), "power")
            yield Edit(node, left, kind, 1.6, False, right)
        case ast.BinOp(left, op, right):
            kind = "term" if isinstance(op, ast.Add | ast.Sub) else "factor"
            if isinstance(op, ast.BitAnd | ast.BitOr):
                kind = "condition"
            elif isinstance(op, ast.BitXor | ast.LShift | ast.RShift | ast.Mod):
                kind = "step"
            yield Edit(node, left, kind, 1.7, False, right)
            alone = {ast.Sub: "-X", ast.Div: "1 / X"}.get(type(op), "X")
            yield Edit(node, syntax.filled(alone, right), kind, 1.9, False, left)
            if isinstance(op, ast.Sub) and syntax.literal(left) == 1:
                yield Edit(node, right, "complement", 2.2, False)
        case ast.UnaryOp(op, operand) if syntax.literal(node) is None:
            kind = "sign" if isinstance(op, ast.USub) else "negation"
            yield Edit(node, operand, kind, 1.3, False)
        case ast.Attribute(value, "T"):
            yield Edit(node, value, "transpose", 1.3, False)
        case ast.Subscript(value, index) if ":" in ast.unparse(index):
            kind = "backwards" if "::-1" in ast.unparse(index) else "selection"
            yield Edit(node, value, kind, 2.4, False)
        case ast.Subscript(value):
            yield Edit(node, value, "selection", 2.8, False)
        case ast.BoolOp(_, [first, second]):
            yield Edit(node, first, "condition", 2.2, False, second)
            yield Edit(node, second, "condition", 2.2, False, first)
        case ast.IfExp(test, first, second) | ast.Call(
            ast.Attribute(attr="where"), [test, first, second]
        ):
            yield Edit(node, first, "case", 2.4, False, test)
            yield Edit(node, second, "case", 2.4, False, test)
        case ast.Call(args=[first, second]) if syntax.called(node)[:3] in (
            "max",
            "min",
        ):
            for kept, other in [(first, second), (second, first)]:
                floor = syntax.literal(other) == 0 and "max" in syntax.called(node)
                kind = "positive part" if floor else "bound"
                yield Edit(node, kept, kind, 2.0, False, other)
        case ast.Call() if operand := program.operand(node):  # type: ignore[assignment]
            kind = _UNWRAPS.get(syntax.called(node), "step")
            yield Edit(node, operand, kind, 3.2 if kind == "step" else 1.7, False)
