"""What an edit may bring in: variables, the course's terms, the solution's formulas."""

import ast
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from mcgrade.diagnosis import syntax
from mcgrade.diagnosis.tracing import Trace, fingerprint, numbers

_NEVER = 99.0
_LONGEST = 40
# In the solution's names for the parameters: the formula, and what it is used as.
_COURSE_TERMS = [
    *((f"np.exp(-rate * {t})", "factor") for t in ("maturity", "times[-1]", "1")),
    ("np.exp(-div * maturity)", "factor"),
    ("np.exp(-rate * times)", "factor"),
    *((f"{vol} ** 2 / 2", "term") for vol in ("vol", "vols", "sigma")),
    *(
        (f"{vol} ** 2 / 2 * {t}", "term")
        for vol in ("vol",)
        for t in ("maturity", "times")
    ),
    ("np.sqrt(1 - rho ** 2)", "factor"),
    ("1 - rho ** 2", "factor"),
]


class Quantity(NamedTuple):
    """An expression, its value, and the cost of each way to bring it in."""

    code: ast.expr
    value: np.ndarray
    steady: bool
    factor: float
    term: float
    stand_in: float


def at_hand(trace: Trace, solution: Trace | None) -> list[Quantity]:
    """Return the quantities that could be written into the traced program."""
    borrowed = _from_solution(trace, solution) if solution else ()
    return [*_variables(trace), *_course_terms(trace), *borrowed]


def _variables(trace: Trace) -> Iterator[Quantity]:
    unused = trace.program.unused_parameters()
    for name, values in trace.variables.items():
        value = numbers(values[0])
        if value is None or value.size == 0:
            continue
        code, steady = syntax.name(name), trace.is_steady(name)
        cost = 2.0 if name in unused else 3.6 + 0.5 * (value.ndim > 0)
        yield Quantity(code, value, steady, cost, cost + 0.3, min(cost, 2.6))
        derived: list[tuple[str, Any, float, float]] = []
        if value.ndim:
            derived += [("len(X)", len(value), 3.8, 3.2), ("X[-1]", value[-1], 5, 3.8)]
            derived += [("np.sqrt(len(X))", len(value) ** 0.5, 3.4, 4.0)]
        if value.dtype != bool and value.size <= 64 and (value > 0).all():
            derived += [("np.sqrt(X)", np.sqrt(value), 4.2, 4.4)]
        derived += _discounts(name, value, trace)
        for template, result, factor, stand_in in derived:
            formula = syntax.filled(template, code)
            yield Quantity(
                formula, np.asarray(result), steady, factor, _NEVER, stand_in
            )


def _discounts(
    name: str, time: np.ndarray, trace: Trace
) -> list[tuple[str, Any, float, float]]:
    """Return the factor that discounts from `time`, if that variable may be a date."""
    for theirs, ours in trace.program.parameters.items():
        value = trace.variables.get(theirs, [None])[0]
        if (
            not isinstance(value, float)
            or name == theirs
            or not 0 <= time.min() <= time.max() <= 40
        ):
            continue
        if ours == "rate" and time.dtype.kind == "f":
            return [(f"np.exp(-{theirs} * X)", np.exp(-value * time), 3.2, 4.6)]
        if ours == "discount" and time.dtype.kind == "i":
            later = (f"{theirs} ** (X + 1)", value ** (time + 1), 3.2, 4.6)
            return [(f"{theirs} ** X", value**time, 3.0, 4.6), later]
    return []


def _course_terms(trace: Trace) -> Iterator[Quantity]:
    theirs = {ours: name for name, ours in trace.program.parameters.items()}
    for formula, use in _COURSE_TERMS:
        names = syntax.names_in(syntax.parsed(formula)) - {"np"}
        if names <= theirs.keys():
            renamed = {name: syntax.name(theirs[name]) for name in names}
            code = syntax.substituted(syntax.parsed(formula), renamed)
            if (value := _evaluated(code, trace)) is not None:
                costs = (2.0, _NEVER) if use == "factor" else (_NEVER, 2.0)
                yield Quantity(code, value, True, *costs, 3.4)


def _from_solution(trace: Trace, solution: Trace) -> Iterator[Quantity]:
    """Yield the solution's expressions that can be written in the answer's names."""
    theirs: dict[Hashable, str] = {}
    for name, values in trace.variables.items():
        theirs.setdefault(fingerprint(values[0]), name)
    known = {
        ours: syntax.name(name) for name, ours in trace.program.parameters.items()
    } | {"ndtr": syntax.parsed("special.ndtr"), "ndtri": syntax.parsed("special.ndtri")}
    for name, values in solution.variables.items():
        key, sources = fingerprint(values[0]), solution.program.sources[name]
        if name in known or key is None:
            continue
        if key in theirs:
            known[name] = syntax.name(theirs[key])
        elif len(sources) == 1 and (code := _translated(sources[0], known)):
            known[name] = code
    seen = set()
    for node in solution.program.expressions:
        code = _translated(node, known)
        value = _evaluated(code, trace) if code else None
        if code is None or value is None or isinstance(code, ast.Name):
            continue
        around = getattr(solution.program.parent[node], "op", None)
        is_term = isinstance(around, ast.Add | ast.Sub)
        is_factor = isinstance(around, ast.Mult | ast.Div)
        if (key := (fingerprint(value), is_term, is_factor)) in seen:
            continue
        seen.add(key)
        cost = 3.0 + sum(isinstance(x, ast.expr) for x in ast.walk(code)) / 15
        cost += 1.2 * (key[0] in trace.fingerprints)
        names = syntax.names_in(code) & trace.variables.keys()
        yield Quantity(
            code,
            value,
            all(map(trace.is_steady, names)),
            factor=cost + (0 if is_factor else _NEVER if is_term else 1.5),
            term=cost + (0 if is_term else _NEVER if is_factor else 1.5),
            stand_in=cost + 0.6,
        )


def _translated(node: ast.expr, known: dict[str, ast.expr]) -> ast.expr | None:
    names = syntax.names_in(node) - {"np", "len", "special", "abs", "max", "min"}
    if "rng" in names or not names <= known.keys():
        return None
    code = syntax.substituted(node, known)
    short = sum(isinstance(x, ast.expr) for x in ast.walk(code)) <= _LONGEST
    return code if short else None


def _evaluated(code: ast.expr, trace: Trace) -> np.ndarray | None:
    names = {name: values[0] for name, values in trace.variables.items()}
    try:
        compiled = compile(ast.Expression(code), "<term>", "eval")
        value = numbers(eval(compiled, {"np": np, "special": special, **names}))
    except Exception:  # The answer's variables need not suit the expression.
        return None
    return value if value is not None and value.size else None
