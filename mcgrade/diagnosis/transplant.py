"""Find where an answer goes wrong, by giving it values from the worked solution.

If the answer comes out right once one of its expressions takes the value of one of the
solution's, then all that follows that expression is sound.
"""

import ast
import copy
import itertools
from collections.abc import Callable, Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np

from mcgrade.checks.trial import Function
from mcgrade.diagnosis import syntax
from mcgrade.diagnosis.benches.bench import Bench, Look
from mcgrade.diagnosis.builder import Builder
from mcgrade.diagnosis.case import attempt
from mcgrade.diagnosis.tracing import MOST_KEPT, Trace, fingerprint, numbers


class Suspect(NamedTuple):
    """An expression with a wrong value, and the solution's that has the right one.

    `doubtful` holds the parts of both, and all that feeds them, as far back as values
    that the two programs share. `culprits` holds those of the answer's that the
    solution never computes. If `is_uniform`, the error is the same on every path, and
    the culprits are those that are not random.
    """

    node: ast.expr
    counterpart: ast.expr
    doubtful: set[ast.AST]
    doubtful_in_solution: set[ast.AST]
    culprits: set[ast.AST]
    is_uniform: bool


def suspects(bench: Bench, answer: Trace, solution: Trace) -> Iterator[Suspect]:
    """Yield ever earlier expressions whose right value makes the answer right."""
    builder, donor = bench.start.builder, bench.target.builder
    assert builder and donor
    within: set[ast.AST] = set(answer.program.expressions)
    for node, counterpart in _pairs(bench, answer, solution):
        if node not in within:
            continue
        values = solution.values[counterpart]
        function = builder.altered(node, _replay(values))
        # Random values fit in only where the two programs make the same draws.
        if "rng" in answer.program.depends_on(node):
            fits = bench.reproduces(function)
        else:
            fits = bench.first_look(function) is Look.PROMISING
        if fits and bench.match(_with_values_of(donor, counterpart, builder, node)):
            same = zip(
                answer.signature(node), solution.signature(counterpart), strict=False
            )
            passes = 1 + next((i for i, (a, b) in enumerate(same) if a != b), 0)
            doubtful, culprits = _doubtful(node, answer, solution, passes)
            theirs, _ = _doubtful(counterpart, solution, answer, passes)
            fixed = {x for x in culprits if "rng" not in answer.program.depends_on(x)}
            is_uniform = bool(fixed) and _differ_uniformly(
                answer.first(node), solution.first(counterpart)
            )
            within &= doubtful - {node}
            yield Suspect(
                node,
                counterpart,
                doubtful,
                theirs,
                fixed if is_uniform else culprits,
                is_uniform,
            )


def _pairs(
    bench: Bench, answer: Trace, solution: Trace
) -> list[tuple[ast.expr, ast.expr]]:
    """Pair each unshared value with those that could replace it, nearest first."""
    donors = {
        (solution.signature(x), np.shape(solution.first(x))): x
        for x in reversed(_computed(solution))
    }
    results = _fingerprints(attempt(bench.target.run, bench.example()))
    returned = _fingerprints(attempt(bench.start.run, bench.example()))
    distances = {}
    for node in _computed(answer):
        if answer.agrees_with(solution, node):
            continue
        for donor in donors.values():
            bench.case.meter.charge(12)
            # To hand over the right result says something only of a wrong result.
            is_result = solution.signature(donor)[-1] in results
            if is_result and answer.signature(node)[-1] not in returned:
                continue
            if not _can_stand_in(solution.values[donor], answer.values[node]):
                continue
            gap = _gap(answer.values[node][-1], solution.values[donor][-1])
            inputs = answer.program.depends_on(node)
            if "rng" in inputs and not _go_together(
                answer.first(node), solution.first(donor)
            ):
                continue
            unlike = len(inputs ^ solution.program.depends_on(donor))
            known = solution.agrees_with(answer, donor)
            distances[node, donor] = gap / 2 + unlike / 4 + known
    return sorted(distances, key=distances.__getitem__)


def _gap(one: Any, other: Any) -> float:
    """Return how far apart two values are, from 0 to 1."""
    a, b = np.ravel(one)[-40:] * 1.0, np.ravel(other)[-40:] * 1.0
    if a.size != b.size:
        return 1.0
    gap = np.abs(a - b).sum() / (np.abs(a).sum() + np.abs(b).sum())
    return float(gap) if gap <= 1 else 1.0


def _go_together(one: Any, other: Any) -> bool:
    """Two versions of a random quantity are correlated. Any other fits by accident."""
    a, b = (np.ravel(x)[:200] * 1.0 for x in (one, other))
    if a.size < 20:
        return True
    a, b = a - a.mean(), b - b.mean()
    return not abs(a @ b) < 0.4 * np.sqrt((a @ a) * (b @ b))


def _differ_uniformly(one: Any, other: Any) -> bool:
    if np.size(one) < 50:
        return False
    changes = np.subtract(one, other, dtype=float), np.divide(one, other, dtype=float)
    return any(np.ptp(x) < 1e-9 * np.abs(x).max() for x in changes)


def _fingerprints(result: Any) -> set[Hashable]:
    return set(map(fingerprint, result if isinstance(result, tuple) else [result]))


def _computed(trace: Trace) -> list[ast.expr]:
    return [
        node
        for node in trace.program.expressions
        if not isinstance(node, ast.Constant | ast.List)
        # A variable adds something only if it gets its values in several places.
        and not (
            isinstance(node, ast.Name)
            and len(trace.program.sources.get(node.id, ())) < 2
        )
        and numbers(trace.first(node)) is not None
    ]


def _can_stand_in(values: list[Any], others: list[Any]) -> bool:
    one, other = np.asarray(values[0]), np.asarray(others[0])
    same_type = (one.dtype.kind == "b") == (other.dtype.kind == "b")
    same_count = len(values) == 1 or len(values) == len(others) < MOST_KEPT
    return same_count and same_type and one.shape == other.shape


def _replay(values: list[Any]) -> Callable[[Any], Any]:
    supply = itertools.cycle(values)
    return lambda _: copy.copy(next(supply))


def _with_values_of(
    donor: Builder, counterpart: ast.expr, builder: Builder, node: ast.expr
) -> Function:
    """Return the answer, with `node` fed by a run of the solution on the same input."""

    def transplanted(*arguments: Any) -> Any:
        values: list[Any] = []

        def keep(value: Any) -> Any:
            values.append(copy.copy(value))
            return value

        builder.meter.charge(60)
        attempt(donor.altered(counterpart, keep), copy.deepcopy(list(arguments)))
        return builder.altered(node, _replay(values))(*arguments)

    return transplanted


def _is_idle(node: ast.AST, trace: Trace) -> bool:
    """A maximum that only hands on one side has a known value, and may yet be wrong."""
    sides = node.args if isinstance(node, ast.Call) and len(node.args) > 1 else []
    return any(trace.signature(x)[:1] == trace.signature(node)[:1] for x in sides)


def _doubtful(
    node: ast.expr, trace: Trace, other: Trace, passes: int
) -> tuple[set[ast.AST], set[ast.AST]]:
    """Return all that leads to `node`, and the part of it that `other` lacks.

    In a loop, only the first `passes` count: after those, an error has spread.
    """
    found: set[ast.AST] = set()
    unshared: set[ast.AST] = set()
    waiting: list[ast.AST] = [node]
    while waiting:
        current = waiting.pop()
        if current in found:
            continue
        found.add(current)
        values = set(trace.signature(current)[:passes]) or {None}
        sources = trace.program.sources.get(getattr(current, "id", ""), [])
        is_idle = any(_is_idle(x, trace) for x in [current, *sources])
        if values <= other.fingerprints and not is_idle and current is not node:
            found.update(ast.walk(current))
            continue
        waiting += sources or ast.iter_child_nodes(current)
        if None not in values and syntax.literal(current) is None:
            unshared.add(current)
    return {x for x in found if isinstance(x, ast.expr)}, unshared
