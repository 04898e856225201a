"""Find a small input on which the answer still fails, to show in the message."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mcgrade.checks import Exact
from mcgrade.checks.compare import difference, is_finite
from mcgrade.checks.trial import Arguments, Function
from mcgrade.diagnosis.builder import attempt
from mcgrade.diagnosis.case import Case
from mcgrade.diagnosis.comparisons.exact import agree

# The solution is stable if rounding its input moves it by less than these tolerances.
_STABLE = 0.1, 1e-3


def smaller_inputs(case: Case, repaired: Function | None) -> Iterator[Arguments]:
    """Yield ever smaller failing inputs: other cases, fewer rows, fewer digits.

    Cutting an input might break a promise of the statement. So the solution must
    remain finite and stable on it, and agree with the repaired answer if there is one.
    """
    check, best = case.check, case.arguments
    if not isinstance(check, Exact):
        return

    def fails(arguments: Arguments) -> bool:
        got, expected = case.results(arguments)
        mended = attempt(repaired, case.values(arguments)) if repaired else expected
        if expected is None or not agree(mended, expected, check):
            return False
        alike = _state(got) == _state(case.answer.result)
        sound = _state(expected) == _state(case.solution.result)
        return alike and sound and bool(check.compare(case.trial, arguments, got))

    def is_stable(arguments: Arguments, other: Arguments) -> bool:
        one, another = case.results(arguments)[1], case.results(other)[1]
        return another is not None and not difference(another, one, *_STABLE)

    rng = case.trial.rng(404)
    others = [check.case(rng) for _ in range(20)] + list(check.edges)
    for other in sorted(others, key=_size):
        if _size(other) < _size(best) and fails(other):
            yield (best := other)
            break
    while (cut := _halved(best)) and fails(cut) and is_stable(cut, _rounded(cut, 5)):
        yield (best := cut)
    for digits in (2, 3, 4):
        rounded = _rounded(best, digits)
        if _keeps_ties(best, rounded) and is_stable(best, rounded) and fails(rounded):
            yield rounded
            return


def _state(result: Any) -> tuple[bool, ...]:
    """Tell a crash, a NaN and an ordinary result apart."""
    return result is None, is_finite(result)


def _size(arguments: Arguments) -> int:
    return sum(x.size if isinstance(x, np.ndarray) else 1 for x in arguments.values())


def _halved(arguments: Arguments) -> Arguments | None:
    """Keep the first half of the rows of the longest arrays."""
    arrays = {
        k: x for k, x in arguments.items() if isinstance(x, np.ndarray) and x.ndim
    }
    rows = max(map(len, arrays.values()), default=0)
    half = (rows + 1) // 2
    counts = [x for x in arguments.values() if isinstance(x, int) and 1 < x < rows]
    if rows < 6 or any(half < x + 3 or (rows % x == 0 and half % x) for x in counts):
        return None
    if any(rows in x.shape[1:] or half < len(x) < rows for x in arrays.values()):
        return None
    half += rows % 2 == 0 and half % 2  # An even count may mean pairs.
    return {**arguments, **{k: x[:half] for k, x in arrays.items() if len(x) == rows}}


def _rounded(arguments: Arguments, digits: int) -> Arguments:
    def shorten(value: Any) -> Any:
        if isinstance(value, list):
            return [shorten(item) for item in value]
        if isinstance(value, np.ndarray) and value.dtype.kind == "f":
            return np.reshape(shorten(value.ravel().tolist()), value.shape)
        if not isinstance(value, float):
            return value
        form = f".{digits - 1}f" if abs(value) >= 1 else f".{digits}g"
        return float(format(value, form))

    return {key: shorten(value) for key, value in arguments.items()}


def _keeps_ties(old: Arguments, new: Arguments) -> bool:
    """Rounding must make no two entries equal, and keep a total of 1."""
    return all(
        len(np.unique(x)) == len(np.unique(new[key]))
        and np.isclose(x.sum(), 1) <= np.isclose(new[key].sum(), 1)
        for key, x in old.items()
        if isinstance(x, np.ndarray) and x.ndim == 1
    )
