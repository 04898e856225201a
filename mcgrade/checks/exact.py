"""Check a deterministic function against the solution, on random inputs."""

import types
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from mcgrade.checks.compare import Difference, difference, result_names
from mcgrade.checks.trial import Failure, Function, Trial

# A student may well take the quantile from SciPy where a statement says 1.96.
_UNROUNDED = {1.96: 1.959963984540054, -1.96: -1.959963984540054}


@dataclass(frozen=True, eq=False)
class Exact:
    """The answer must return what the solution returns.

    Parameters
    ----------
    case : callable
        Takes a generator and returns the arguments of one call, by name.
    count : int
        How many such cases to try.
    edges : sequence of dict
        Further, fixed cases, tried afterwards.
    rtol, atol : float
        Tolerances, as in `numpy.isclose`.
    """

    case: Callable[[np.random.Generator], Mapping[str, Any]]
    _: KW_ONLY
    count: int = 5
    edges: Sequence[Mapping[str, Any]] = ()
    rtol: float = 1e-7
    atol: float = 1e-10

    def run(self, trial: Trial) -> None:
        rng = trial.rng()
        for arguments in [*(self.case(rng) for _ in range(self.count)), *self.edges]:
            self.run_on(trial, arguments)

    def run_on(self, trial: Trial, arguments: Mapping[str, Any]) -> None:
        """Raise `Failure` if the answer is wrong on this one call."""
        if found := self.compare(trial, arguments, trial.call(**arguments)):
            raise Failure("value", *found)

    def compare(
        self, trial: Trial, arguments: Mapping[str, Any], got: Any
    ) -> Difference | None:
        """Return how `got` differs from the right result for `arguments`."""
        expected = trial.solution(*trial.in_order(arguments))
        if not difference(got, expected, self.rtol, self.atol):
            return None
        if unrounded := with_unrounded_quantile(trial.solution):
            also_right = unrounded(*trial.in_order(arguments))
            if not difference(got, also_right, self.rtol, self.atol):
                return None
        parts = len(expected) if isinstance(expected, tuple) else 0
        names = result_names(trial.solution, parts)
        return difference(got, expected, self.rtol, self.atol, names=names)


def with_unrounded_quantile(solution: Function) -> Function | None:
    """Return the solution with Φ⁻¹(0.975) for its 1.96, or None if it has none."""

    def changed(value: Any) -> Any:
        if isinstance(value, types.CodeType):
            return value.replace(co_consts=tuple(map(changed, value.co_consts)))
        return _UNROUNDED.get(value, value) if isinstance(value, float) else value

    if not isinstance(solution, types.FunctionType):
        return None
    code = changed(solution.__code__)
    if code == solution.__code__:
        return None
    return types.FunctionType(
        code, solution.__globals__, None, solution.__defaults__, solution.__closure__
    )
