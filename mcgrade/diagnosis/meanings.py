"""Recognise what an expression stands for, in the terms of the course."""

import ast
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from mcgrade.diagnosis import syntax
from mcgrade.diagnosis.tracing import Trace, numbers

# The names that the exercises give to their parameters
_TIMES = {"maturity", "times", "dt", "start", "reset", "days", "periods"}
_GRID = {"m", "steps", "fixings", "z", "dw", "u", "boundary"}
_SPREADS = {"vol", "vols", "sigma", "sigmas", "sd", "xi", "jump_sd", "h_next", "v0"}
_OPERATIONS = {
    "max|maximum": "a maximum",
    "min|minimum": "a minimum",
    "cumsum": "a running total",
    "abs": "an absolute value",
}


def listed(names: Iterable[str]) -> str:
    """Return "`a`, `b` and `c`"."""
    *others, last = (f"`{name}`" for name in sorted(names))
    return f"{', '.join(others)} and {last}" if others else last


class Meanings:
    """Reads a program's expressions by the parameters that feed them."""

    def __init__(self, trace: Trace) -> None:
        self.trace, self._program = trace, trace.program

    def inputs(self, node: ast.AST) -> set[str]:
        """Return the parameters that feed `node`, but for the size and the seed."""
        return set(self._program.depends_on(node)) - {"n", "rng"}

    def variables(self, node: ast.AST) -> set[str]:
        """Return the variables that stand in `node`, unless they are too many."""
        names = syntax.names_in(node) & self._program.sources.keys()
        return names if len(names) <= 4 else set()

    def about(self, node: ast.AST) -> str:
        """Return a clause such as " (think of `rate`)", or nothing."""
        names = self.variables(node)
        return f" (think of {listed(names)})" if names else ""

    def about_signs(self, node: ast.AST) -> str:
        """Recall the formula of the course in which such a sign is often wrong."""
        around = ast.unparse(self._program.statement(node))
        if re.search(r"(?i)^(\w*weight\w*|w|lr|ratio|likelihood\w*) = .*exp", around):
            return (
                "For a draw X that is shifted by μ, the likelihood ratio is "
                "exp(−μX + μ²/2). In terms of the unshifted draw, μ²/2 changes its "
                "sign."
            )
        idea, reason = self.idea(getattr(node, "right", node), "term")
        return "" if idea == "the drift" else reason

    def value(self, node: ast.AST) -> Any:
        if isinstance(node, ast.Name) and node.id in self.trace.variables:
            return self.trace.variables[node.id][0]
        return (
            self.trace.first(node)
            if node in self.trace.values
            else syntax.literal(node)
        )

    def is_random(self, node: ast.AST) -> bool:
        return "rng" in self._program.depends_on(node)

    def is_time(self, node: ast.AST) -> bool:
        inputs = self.inputs(node)
        small = np.ndim(numbers(self.value(node))) < 2  # type: ignore[arg-type]
        is_of_time = bool(inputs & _TIMES) and inputs <= _TIMES | _GRID
        return is_of_time and small and not self.is_random(node)

    def is_spread(self, node: ast.AST) -> bool:
        words = r"(?i)\b(\w*var\w*|std\w*|sd|se|sem|err\w*|sigma\w*|vols?|h|v)\b"
        return bool(re.search(words, ast.unparse(node)))

    def is_exponential(self, node: ast.AST) -> bool:
        return syntax.called(node) == "exp"

    def is_mask(self, node: ast.AST) -> bool:
        is_test = isinstance(node, ast.Compare) or syntax.called(node) in ("any", "all")
        return is_test or getattr(self.value(node), "dtype", None) == np.dtype(bool)

    def is_count(self, node: ast.AST) -> bool:
        if isinstance(node, ast.Call) and syntax.called(node) == "sqrt":
            return self.is_count(node.args[0])
        array = numbers(self.value(node))
        whole = array is not None and array.dtype.kind in "iu"
        return whole or syntax.called(node) == "len"

    def operations(self, node: ast.AST) -> set[str]:
        """Return words for the notable operations in `node` and in its variables."""
        code = self._spelled_out(node)
        return {
            words for x, words in _OPERATIONS.items() if re.search(rf"\b({x})\(", code)
        }

    def idea(self, node: ast.AST, use: str) -> tuple[str, str]:
        """Return a name for a "factor" or a "term", and why it is needed, if known."""
        inputs, code = self.inputs(node), self._spelled_out(node)
        others = inputs - _TIMES - _GRID
        halved = re.search(r"/ 2\b|0\.5 \*|\* 0\.5", code)
        if use != "term" and (
            (others and others <= {"discount", "rises", "paths"} and "discount" in code)
            or (others == {"rate"} and "exp" in code)
        ):
            return "the discount factor", (
                "Money at different dates can be compared or averaged only once it is "
                "all valued at one date, and a price is valued today."
            )
        if use == "term" and others and others <= {"div", "divs"}:
            return "the dividend yield", (
                "A share that pays dividends grows at the rate less the yield, under "
                "the risk-neutral measure."
            )
        if use == "term" and others and others <= _SPREADS and halved:
            return "half the variance", (
                "The mean of exp(X) is exp(mean + variance/2), which is why a log "
                "price drifts at r − σ²/2 and not at r."
            )
        if others == {"rho"} and re.search(r"1(\.0)? - ", code):
            return "the share of the noise that the correlation leaves", (
                "Given one of two correlated normals, the other keeps the variance "
                "1 − ρ²."
            )
        if use == "term" and "rate" in others and others <= {"rate", "div"} | _SPREADS:
            return "the drift", "A risk-neutral price grows at the interest rate."
        if use == "factor" and self.is_time(node):
            return "the length of time", (
                "Drift and variance grow in proportion to time, and a standard "
                "deviation with its root."
            )
        return "", ""

    def _spelled_out(self, node: ast.AST) -> str:
        """Return the code of `node`, and of the variables in it."""
        sources = self._program.sources
        parts = [
            x for name in sorted(syntax.names_in(node)) for x in sources.get(name, ())
        ]
        return " ".join(map(ast.unparse, [node, *parts]))
