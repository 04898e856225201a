"""Edits that bring a quantity into an expression."""

import ast
import copy
import functools
import operator
from collections.abc import Callable, Hashable, Iterator
from typing import Any

import numpy as np

from mcgrade.diagnosis import syntax
from mcgrade.diagnosis.edits.edit import Edit
from mcgrade.diagnosis.edits.quantities import Quantity, at_hand
from mcgrade.diagnosis.program import Program
from mcgrade.diagnosis.tracing import Trace, fingerprint, numbers

_WAYS = [
    ("factor", ast.Mult, operator.mul),
    ("factor", ast.Div, operator.truediv),
    ("term", ast.Add, operator.add),
    ("term", ast.Sub, operator.sub),
]


def insertions(trace: Trace, solution: Trace | None, dearest: float) -> list[Edit]:
    """Return the edits that put a quantity beside, or in place of, an expression."""
    program = trace.program
    edits: list[Edit] = []
    quantities = at_hand(trace, solution)
    quantities = [x for x in quantities if min(x.factor, x.term, x.stand_in) < dearest]
    needs = [syntax.names_in(x.code) & program.sources.keys() for x in quantities]
    wanted = solution.fingerprints - trace.fingerprints if solution else set()
    for node in program.expressions:
        value = numbers(trace.first(node))
        if value is None:
            continue
        scope = {*program.scope(program.statement(node)), *_bound_around(node, program)}
        for quantity, names in zip(quantities, needs, strict=True):
            if names <= scope:
                edits += _in_its_place(node, value, quantity, program, dearest)
                if not isinstance(trace.first(node), list):
                    edits += _beside_it(node, value, quantity, program, dearest, wanted)
    return edits + list(_standard_errors(trace))


def _bound_around(node: ast.AST, program: Program) -> Iterator[str]:
    for outer in program.ancestors(node):
        for generator in getattr(outer, "generators", ()):
            yield from syntax.names_in(generator.target)
        if isinstance(outer, ast.Lambda):
            yield from (x.arg for x in outer.args.args)


def _in_its_place(
    node: ast.expr, value: np.ndarray, new: Quantity, program: Program, dearest: float
) -> Iterator[Edit]:
    code, other = new.code, new.value
    simple = isinstance(node, ast.Name) or syntax.literal(node) is not None
    cost = new.stand_in + 0.8 * (not simple) + 0.7 * (value.shape != other.shape)
    cost += 0.7 * (value.dtype.kind != other.dtype.kind)
    if cost > dearest or getattr(node, "id", 0) == getattr(code, "id", 1):
        return
    if not (_fits(other.shape, value.shape) or _fits(value.shape, other.shape)):
        return
    # People confuse quantities that are made from the same things.
    one, another = program.depends_on(node), program.depends_on(code)
    shared = len(one & another) / len(one | another) if one else 0.5
    cost += (
        0.9 - 1.2 * shared - 0.5 * (bool(one) and (one <= another or another <= one))
    )
    kind = "quantity" if isinstance(code, ast.Name) else "formula"
    constant = other if other.ndim else other.item()
    same = (lambda x: copy.copy(constant)) if new.steady else None
    if syntax.called(code) == "len":
        kind = "quantity"
    elif kind == "formula" and program.sources.get(getattr(node, "id", "")):
        cost += 1.5  # A variable is better mended where it gets its value.
    yield Edit(node, code, kind, cost, on_value=same)
    if new.stand_in < 3 and dearest > 5 and _fits(other.shape, value.shape):
        for extreme in ("np.maximum", "np.minimum"):
            yield Edit(node, syntax.call(extreme, node, code), "bound", 5, True, code)


def _beside_it(
    node: ast.expr,
    value: np.ndarray,
    new: Quantity,
    program: Program,
    dearest: float,
    wanted: set[Hashable],
) -> Iterator[Edit]:
    """`wanted` holds the values that the solution computes and the answer does not."""
    code, other = new.code, new.value
    if value.dtype == other.dtype == bool and value.shape == other.shape:
        both = syntax.binary(node, ast.BitAnd, code)
        yield Edit(node, both, "condition", min(new.stand_in, 3.5), True, code)
    if min(new.factor, new.term) > dearest or value.dtype == bool:
        return
    if syntax.literal(node) in (0, 1):  # That is to put the quantity in its place.
        return
    fits, parent = _fits(other.shape, value.shape), program.parent[node]
    if not fits and value.ndim:
        return
    constant = other if other.ndim else other.item()
    for kind, op, function in _WAYS:
        cost = (
            getattr(new, kind) + 1.0 * (not fits) - 0.4 * isinstance(parent, ast.stmt)
        )
        # A product gets a further factor once, at its top. Likewise a sum.
        chain = ast.Mult | ast.Div if kind == "factor" else ast.Add | ast.Sub
        if cost > dearest or isinstance(getattr(parent, "op", None), chain):
            continue
        if value.size <= 64 and fits and wanted:
            cost -= 1.5 * (fingerprint(function(value * 1.0, other)) in wanted)
        apply = functools.partial(_with, function, constant) if new.steady else None
        yield Edit(node, syntax.binary(node, op, code), kind, cost, True, code, apply)


def _with(function: Callable[[Any, Any], Any], right: Any, left: Any) -> Any:
    return function(left, right)


def _fits(shape: tuple[int, ...], within: tuple[int, ...]) -> bool:
    pairs = zip(shape[::-1], within[::-1], strict=False)
    return len(shape) <= len(within) and all(a in (1, b) for a, b in pairs)


def _standard_errors(trace: Trace) -> Iterator[Edit]:
    """Take the second result afresh, as the standard error of some array's mean."""
    program = trace.program
    for statement in program.statements:
        result = statement.value if isinstance(statement, ast.Return) else None
        if not isinstance(result, ast.Tuple) or len(result.elts) < 2:
            continue
        for name in program.scope(statement):
            values = trace.variables.get(name, [None])
            if np.ndim(numbers(values[-1])) == 1:  # type: ignore[arg-type]
                array = syntax.name(name)
                new = syntax.filled("np.std(X, ddof=1) / np.sqrt(len(X))", array)
                yield Edit(result.elts[1], new, "standard error", 1.9, part=array)
