"""Edits that exchange an operator, a number, an index or a function for another."""

import ast
import itertools
from collections.abc import Iterator
from typing import Any

from mcgrade.diagnosis import syntax
from mcgrade.diagnosis.edits.edit import Edit
from mcgrade.diagnosis.program import Program
from mcgrade.diagnosis.syntax import binary, changed, number

_FAMILIES = [
    ("spread", "std var"),
    ("total", "sum mean"),
    ("extreme", "max min"),
    ("extreme", "maximum minimum"),
    ("extreme", "argmax argmin"),
    ("rounding", "floor ceil round"),
    ("distribution", "cdf sf pdf ppf"),
    ("distribution", "logcdf logsf logpdf"),
    ("logarithm", "log log2 log10 log1p"),
    ("draws", "random standard_normal"),
    ("draws", "uniform normal"),
    ("function", "exp expm1"),
    ("function", "any all"),
    ("function", "sum prod max"),
    ("function", "mean median max"),
    ("function", "cumsum cumprod"),
    ("repeats", "unique sort"),
    ("function", "cov corrcoef"),
    ("function", "zeros ones"),
    ("function", "tril triu"),
    ("function", "tile repeat"),
    ("function", "sin cos"),
]
OPERATORS: dict[type, list[tuple[type, str, float]]] = {
    ast.Add: [(ast.Sub, "sign", 1.2), (ast.Mult, "operator", 3.2)],
    ast.Sub: [(ast.Add, "sign", 1.2), (ast.Div, "operator", 3.2)],
    ast.Mult: [
        (ast.Div, "inverted", 1.8),
        (ast.Add, "operator", 3.2),
        (ast.Pow, "operator", 3.0),
        (ast.MatMult, "operator", 3.0),
    ],
    ast.Div: [(ast.Mult, "inverted", 1.8), (ast.FloorDiv, "division", 2.8)],
    ast.FloorDiv: [(ast.Div, "division", 2.0), (ast.Mod, "operator", 3.0)],
    ast.Pow: [(ast.Mult, "operator", 2.8)],
    ast.MatMult: [(ast.Mult, "operator", 2.8)],
    ast.BitAnd: [(ast.BitOr, "operator", 2.2)],
    ast.BitOr: [(ast.BitAnd, "operator", 2.2), (ast.BitXor, "operator", 2.4)],
    ast.BitXor: [(ast.BitOr, "operator", 2.6), (ast.Pow, "operator", 2.0)],
    ast.LShift: [(ast.RShift, "operator", 2.6)],
    ast.RShift: [(ast.LShift, "operator", 2.6)],
}
_COMPARISONS: dict[type, list[tuple[type, str]]] = {
    ast.Lt: [(ast.LtE, "tie"), (ast.Gt, "direction")],
    ast.LtE: [(ast.Lt, "tie"), (ast.GtE, "direction")],
    ast.Gt: [(ast.GtE, "tie"), (ast.Lt, "direction")],
    ast.GtE: [(ast.Gt, "tie"), (ast.LtE, "direction")],
    ast.Eq: [(ast.NotEq, "direction")],
    ast.NotEq: [(ast.Eq, "direction")],
}
_WITH_AXIS = {"sum", "mean", "std", "var", "max", "min", "argmax", "argmin", "prod"}
_WITH_AXIS |= {"cumsum", "cumprod", "diff", "sort", "any", "all", "permuted", "sem"}
# A function, an option that people forget, its values, and the kind of the edit
_OPTIONS: list[tuple[set[str], str, tuple[Any, ...], str]] = [
    ({"std", "var", "cov", "sem"}, "ddof", (0, 1), "ddof"),
    (_WITH_AXIS, "axis", (0, 1, -1, None), "axis"),
    ({"cov", "corrcoef"}, "rowvar", (False, True), "transpose"),
    ({"cholesky"}, "lower", (True, False), "transpose"),
    ({"reshape", "ravel", "flatten"}, "order", ("F",), "layout"),
    ({"searchsorted"}, "side", ("left", "right"), "tie"),
    ({"linspace"}, "endpoint", (False, True), "one"),
]


def swaps(node: ast.expr, program: Program) -> Iterator[Edit]:
    if (value := syntax.literal(node)) is not None:
        yield from _other_numbers(node, value, program)
    match node:
        case ast.BinOp(left, op, right):
            for other, kind, cost in OPERATORS.get(type(op), []):
                yield Edit(node, binary(left, other, right), kind, cost)
            kinds = {ast.Sub: "sign", ast.Div: "inverted", ast.MatMult: "transpose"}
            if kind := kinds.get(type(op), ""):
                yield Edit(node, binary(right, type(op), left), kind, 1.7)
            if isinstance(op, ast.Add):
                yield Edit(
                    node, syntax.call("np.hypot", left, right), "errors", 2.8, True
                )
        case ast.Compare(_, ops):
            for i, comparison in enumerate(ops):
                for other, kind in _COMPARISONS.get(type(comparison), []):
                    new = [*ops[:i], other(), *ops[i + 1 :]]
                    yield Edit(node, changed(node, ops=new), kind, 1.5)
        case ast.BoolOp(connective):
            flipped = ast.Or() if isinstance(connective, ast.And) else ast.And()
            yield Edit(node, changed(node, op=flipped), "operator", 2.4)
        case ast.Tuple(items) | ast.List(items) if len(items) <= 4:
            for swapped in _transpositions(items):
                yield Edit(node, changed(node, elts=swapped), "order", 2.0)
        case ast.Subscript(_, index):
            yield from _other_indices(node, index)
    if isinstance(node, ast.List | ast.Tuple) and len(node.elts) > 2:
        for item in node.elts:
            others = [x for x in node.elts if x is not item]
            yield Edit(node, changed(node, elts=others), "item", 3.0, False, item)


def _other_numbers(node: ast.expr, value: Any, program: Program) -> Iterator[Edit]:
    parent = program.parent[node]
    if isinstance(value, bool):
        yield Edit(node, number(not value), "number", 2.0)
        return
    if isinstance(parent, ast.keyword) and parent.arg in ("axis", "ddof"):
        return  # Those are options, with lessons of their own.
    others = {value + 1: ("one", 2.0), value - 1: ("one", 2.0)}
    if value != int(value):
        others = {1 - value: ("number", 3.0), 1.96: ("quantile", 3.0)}
    others = {
        **dict.fromkeys(
            [0, 1, 2, -1, 0.5, value**2, abs(value) ** 0.5], ("number", 3.2)
        ),
        **dict.fromkeys([2 * value, value / 2], ("two", 2.5)),
        -value: ("sign", 2.2),
        **others,
    }
    if 0 < abs(value) < 0.01:
        others[value * 1e-6] = ("tolerance", 1.0)
    is_power = isinstance(parent, ast.BinOp) and isinstance(parent.op, ast.Pow)
    for other, (kind, cost) in others.items():
        if other != value:
            new = number(int(other) if other == int(other) else other)
            is_exponent = is_power and parent.right is node  # type: ignore[attr-defined]
            yield Edit(node, new, "number" if is_exponent else kind, cost)


def _other_indices(node: ast.Subscript, index: ast.expr) -> Iterator[Edit]:
    several = isinstance(index, ast.Tuple)
    items: list[ast.expr] = index.elts if isinstance(index, ast.Tuple) else [index]
    if len(items) == 2:
        swapped = changed(index, elts=items[::-1])
        yield Edit(node, changed(node, slice=swapped), "axis", 2.2)
    for i, item in enumerate(items):
        others = [number(0), number(-1)] if isinstance(item, ast.Name) else []
        if isinstance(item, ast.Slice):
            others = [
                changed(item, lower=None if item.lower else number(1)),
                changed(item, upper=None if item.upper else number(-1)),
                changed(item, lower=item.upper, upper=item.lower),
            ]
        for other in others:
            new = changed(index, elts=[*items[:i], other, *items[i + 1 :]])
            yield Edit(
                node, changed(node, slice=new if several else other), "index", 2.6
            )


def other_calls(node: ast.Call, program: Program) -> Iterator[Edit]:
    function, operand = syntax.called(node), program.operand(node)
    for kind, family in _FAMILIES:
        for other in family.split() if function in family.split() else ():
            if other != function:
                field = "attr" if isinstance(node.func, ast.Attribute) else "id"
                new = changed(node, func=changed(node.func, **{field: other}))
                yield Edit(node, new, kind, 2.6 if kind == "function" else 1.5)
    for functions, key, values, kind in _OPTIONS:
        if function in functions:
            present = [x.value for x in node.keywords if x.arg == key]
            others = [x for x in node.keywords if x.arg != key]
            for value in values:
                if not present or getattr(present[0], "value", ...) != value:
                    keywords = [*others, syntax.keyword(key, number(value))]
                    yield Edit(node, changed(node, keywords=keywords), kind, 1.4)
    if 2 <= len(node.args) <= 4:
        for swapped in _transpositions(node.args):
            yield Edit(node, changed(node, args=swapped), "arguments", 2.6)
    for template, kind, adds in _rewrites(function) if operand else ():
        yield Edit(node, syntax.filled(template, operand), kind, 2.6, adds)  # type: ignore[arg-type]
    if function == "hypot" and len(node.args) == 2:
        yield Edit(
            node, binary(node.args[0], ast.Add, node.args[1]), "errors", 2, False
        )
    if function == "clip" and len(node.args) >= 2:
        for i, far in [(-2, "-np.inf"), (-1, "np.inf")]:
            args = list(node.args)
            part, args[i] = args[i], syntax.parsed(far)
            yield Edit(node, changed(node, args=args), "bound", 2.2, False, part)
    if function in ("minimum", "maximum") and len(node.args) == 2:
        other = "np.maximum" if function == "minimum" else "np.minimum"
        mirror = syntax.filled("-X", node.args[1])
        yield Edit(node, syntax.call(other, node, mirror), "bound", 3.0, True, mirror)


def _rewrites(function: str) -> list[tuple[str, str, bool | None]]:
    rewrites: dict[str, list[tuple[str, str, bool | None]]] = {
        "int": [("int(np.ceil(X))", "rounding", None)],
        "round": [("int(np.ceil(X))", "rounding", None), ("int(X)", "rounding", None)],
        "sum": [("np.linalg.norm(X)", "errors", True)],
        "mean": [("np.sqrt(np.mean(np.square(X)))", "errors", True)],
        "norm": [("np.sum(X)", "errors", False)],
        "abs": [
            ("np.square(X)", "square", True),
            ("np.maximum(X, 0)", "function", None),
        ],
        "square": [("np.abs(X)", "square", False)],
        "ndtr": [("np.exp(-X ** 2 / 2) / np.sqrt(2 * np.pi)", "distribution", None)],
        "len": [("np.size(X)", "axis", None), ("np.shape(X)[-1]", "axis", None)],
    }
    return rewrites.get(function, [])


def _transpositions(items: list[ast.expr]) -> Iterator[list[ast.expr]]:
    for i, j in itertools.combinations(range(len(items)), 2):
        swapped = list(items)
        swapped[i], swapped[j] = items[j], items[i]
        yield swapped
