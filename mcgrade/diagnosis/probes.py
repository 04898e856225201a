"""Make one argument neutral, and see whether the answer is then right."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from mcgrade.checks.compare import as_numbers, difference, show
from mcgrade.diagnosis.benches.bench import Bench
from mcgrade.diagnosis.benches.estimates import EstimateBench, Series, affordable
from mcgrade.diagnosis.benches.exact import (
    ExactBench,
    agree,
    first_wrong_part,
    part_of,
)
from mcgrade.diagnosis.case import Case, attempt
from mcgrade.diagnosis.finding import Finding
from mcgrade.diagnosis.meanings import listed

Change = Callable[[Any], Any]
# With one of these at 0 nothing is random, so nearly every mistake disappears.
_NEVER_ZERO = {"vol", "vols", "sigma", "sigmas", "sd", "xi", "maturity", "dt", "times"}
_NEVER_ONE = {"rate", "div", "divs", "rho", "share", "decay", "p", "w", "holding"}
_DATES = {"m", "steps", "fixings", "days", "periods"}
# With one of these changed, the contract is another one altogether.
_LEFT_ALONE = {
    "n",
    "rng",
    "spot",
    "spots",
    "strike",
    "barrier",
    "level",
    "z",
    "u",
    "dw",
}


def by_probes(bench: Bench) -> Finding | None:
    """Name the arguments whose neutral values make the answer right."""
    case, found = bench.case, {}
    for key, value in case.arguments.items():
        for words, change in _neutral_values(key, value):
            if key not in found and _is_right_with(bench, key, change):
                found[key] = f"`{case.their_name(key)}` {words}"
    if not 0 < len(found) <= 3:
        return _by_one_date(bench)
    where = "you use it" if len(found) == 1 else "these meet in your code"
    text = f"Your answer is right when {', and also when '.join(found.values())}"
    return Finding(f"{text}, so look at where {where}.", sure=len(found) < 3)


def by_even_dates(bench: Bench) -> Finding | None:
    """Tell whether the answer takes the dates for evenly spaced ones."""
    if "times" not in bench.case.arguments or not _is_right_with(bench, "times", _even):
        return None
    return Finding(
        f"Your answer is right when `{bench.case.their_name('times')}` are evenly "
        "spaced. Here the steps between the dates differ in length."
    )


def by_rounding(bench: Bench) -> Finding | None:
    """Tell whether the inputs' last digits move the result as far as it is off."""
    case = bench.case
    if not isinstance(bench, ExactBench):
        return None
    part = first_wrong_part(case)

    def results(nudge: float) -> list[Any]:
        # Equal numbers stay equal, or a tie that breaks would look like rounding.
        nudged = {
            key: x * (1 + nudge * np.sin(1e3 * x))
            if isinstance(x, float) or getattr(x, "dtype", None) == np.float64
            else x
            for key, x in case.arguments.items()
        }
        return [as_numbers(part_of(x, part)) for x in _results(case, nudged)]

    mine, right = zip(*map(results, (0, 1e-15, 1e-14, 1e-13, 1e-12)), strict=True)
    if any(
        x is None or x.size == 0 or x.shape != right[0].shape for x in (*right, *mine)
    ):
        return None
    got, wanted = (np.nan_to_num(np.real(np.array(x)) * 1.0) for x in (mine, right))
    noise, error = np.ptp(got, axis=0).max(), np.abs(got[0] - wanted[0]).max()
    if (
        right[0].dtype.kind != "f"
        or not noise > error / 100 > np.ptp(wanted, axis=0).max()
    ):
        return None
    return Finding(
        "Rounding errors swamp your result: it changes with the last digits of the "
        "input. Look for a difference of two large, nearly equal numbers, or for "
        "normal equations, and rearrange the formula."
    )


def by_unused_argument(case: Case) -> Finding | None:
    """Name the arguments that the result needs, and that the code never reads."""
    answer, solution = case.answer.builder, case.solution.builder
    if not (answer and solution):
        return None
    idle = solution.program.unused_parameters()
    unused = [
        name
        for name in answer.program.unused_parameters()
        if answer.program.parameters[name] not in idle
        and _matters(case, answer.program.parameters[name])
    ]
    if not unused:
        return None
    them = "it" if len(unused) == 1 else "them"
    return Finding(
        f"Your function never uses {listed(unused)}, and the right result depends on "
        f"{them}."
    )


def by_unusual_input(bench: Bench) -> Finding | None:
    """If the answer is right on ordinary inputs, say what is unusual about this one."""
    if not isinstance(bench, ExactBench):
        return None
    case, rng = bench.case, bench.case.trial.rng(403)
    check = next(x for x in case.exercise.checks if type(x) is type(case.check))
    ordinary = [check.case(rng) for _ in range(20)]  # type: ignore[attr-defined]
    for arguments in ordinary:
        got, expected = _results(case, arguments)
        if not agree(got, expected, check):  # type: ignore[arg-type]
            return None
    oddities = {
        key: _oddity(value, [x[key] for x in ordinary if key in x])
        for key, value in case.arguments.items()
    }
    ranked = sorted((x[0], key, x[1]) for key, x in oddities.items() if x)[::-1]
    ranked = [x for x in ranked if x[0] >= ranked[0][0] / 20]
    clauses = [f"`{case.their_name(key)}` {words}" for _, key, words in ranked[:2]]
    where = f", in which {' and '.join(clauses)}" if clauses else ""
    return Finding(
        f"Your answer is right on ordinary inputs, and misses a special case{where}. "
        "The statement says what to expect.",
        sure=bool(clauses),
    )


def _oddity(value: Any, ordinary: list[Any]) -> tuple[float, str] | None:
    """Return how far an argument lies from the ordinary ones, with words for it."""
    array = None if callable(value) else as_numbers(value)
    if array is None or not ordinary:
        return None
    if array.size == 0:
        return np.inf, "is empty"
    usual = np.concatenate([np.ravel(x) for x in ordinary]) * 1.0
    if array.ndim == 1 and 1 < len(set(array)) < array.size <= len(set(usual)) / 2:
        return 2.0, "has equal entries"
    beyond = np.maximum(usual.min() - array, array - usual.max())
    distance = beyond.max() / (np.ptp(usual) or abs(usual[0]) or 1)
    extreme = array.flat[np.argmax(beyond)]
    if np.sign(extreme) not in np.sign(usual):
        distance += 5
    words = f"{'holds' if array.ndim else 'is'} {show(float(f'{extreme:.4g}'))}"
    return (distance, words) if distance > 0.1 else None


def _neutral_values(key: str, value: Any) -> Iterator[tuple[str, Change]]:
    if key in _LEFT_ALONE:
        return
    if key == "times":
        yield "are evenly spaced", _even
        yield "are 1 apart", lambda t: np.arange(1.0, len(t) + 1)
    elif key == "corr":
        yield "is the identity", lambda corr: np.eye(len(corr))
    elif key == "drift" and callable(value):
        yield "is 0", lambda f: lambda x, *rest: 0 * x
    elif key == "diffusion" and callable(value):
        yield "is constant", lambda f: lambda x, *rest: 0 * x + 0.3
    elif isinstance(value, float) or (
        isinstance(value, np.ndarray) and value.ndim == 1 and value.dtype.kind == "f"
    ):
        if key not in _NEVER_ZERO:
            yield "is 0", lambda x: 0 * x
        if key not in _NEVER_ONE:
            yield "is 1", lambda x: 0 * x + 1
    elif key in _DATES:
        yield "is 1", lambda x: 1


def _even(times: np.ndarray) -> np.ndarray:
    return times[-1] * np.arange(1, len(times) + 1) / len(times)


def _one_date(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Keep the first of `times`, and that date's part of every other array."""
    dates = len(arguments["times"])
    return {
        key: x[:, :1] if np.ndim(x) > 1 and np.shape(x)[1] == dates else x
        for key, x in arguments.items()
    } | {"times": arguments["times"][:1]}


def _by_one_date(bench: Bench) -> Finding | None:
    """Tell whether the answer is right for a single date."""
    if "times" not in bench.case.arguments or not _is_right_on(bench, _one_date):
        return None
    return Finding(
        "Your answer is right when `times` has one date, so look at how you get from "
        "one date to the next."
    )


def _is_right_with(bench: Bench, key: str, change: Change) -> bool:
    return _is_right_on(bench, lambda x: {**x, key: change(x[key])})


def _is_right_on(bench: Bench, change: Change) -> bool:
    case = bench.case
    if isinstance(bench, EstimateBench) and case.failure.kind == "bias":
        return _bias_vanishes(bench, change)
    if not isinstance(bench, ExactBench):
        return False
    part, seen = first_wrong_part(case), set()
    for check, arguments in bench.cases[:8]:
        before = [part_of(x, part) for x in _results(case, arguments)]
        got, expected = (part_of(x, part) for x in _results(case, change(arguments)))
        array = None if expected is None else as_numbers(expected)
        if array is None or not np.isfinite(array).all():
            continue
        if not agree(got, expected, check):
            return False
        if not agree(before[0], before[1], check):
            seen.add(array.tobytes())
    return len(seen) >= 3  # A result that is always the same proves nothing.


def _bias_vanishes(bench: EstimateBench, change: Change) -> bool:
    case, before = bench.case, bench.setting(0)
    arguments = change(before.arguments)
    if any(callable(x) and x is not before.arguments[k] for k, x in arguments.items()):
        return False  # With no drift or no noise, any scheme at all may be unbiased.
    mine, right = (
        Series(case, x.run, arguments).runs(min(affordable(x), 60))
        for x in (case.answer, case.solution)
    )
    if not (mine and right and before.start and before.target and right.spread):
        return False
    noise = np.hypot(*(x.spread / x.count**0.5 for x in (mine, right)))
    share = before.start.values.mean() / before.target.values.mean() - 1
    would_show = abs(share * right.values.mean()) > 10 * noise
    return would_show and abs(mine.values.mean() - right.values.mean()) < 3 * noise


def _results(case: Case, arguments: Mapping[str, Any]) -> list[Any]:
    return [
        attempt(x.run, case.values(arguments)) for x in (case.answer, case.solution)
    ]


def _matters(case: Case, key: str) -> bool:
    """A solution may read an argument that then cancels out."""
    value = case.arguments.get(key)
    if callable(value) or as_numbers(value) is None or isinstance(value, int):
        return key in case.arguments
    changed = np.asarray(value) * 0.9 + 0.01
    changed = changed if changed.ndim else float(changed)
    result = attempt(case.solution.run, case.values({**case.arguments, key: changed}))
    return bool(difference(result, case.solution.result, 1e-9, 0))
