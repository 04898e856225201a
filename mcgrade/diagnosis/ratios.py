"""Recognise a simple relation between a wrong result and the right one."""

import itertools
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from mcgrade.checks.compare import as_numbers, result_names
from mcgrade.diagnosis.benches.bench import Bench
from mcgrade.diagnosis.benches.estimates import EstimateBench
from mcgrade.diagnosis.benches.exact import ExactBench, first_wrong_part, part_of
from mcgrade.diagnosis.case import attempt
from mcgrade.diagnosis.finding import Finding

Arguments = Mapping[str, Any]


class Pair(NamedTuple):
    """A wrong and a right result of one call, and the noise in their ratio."""

    arguments: Arguments
    got: Any
    expected: Any
    noise: float


def _size(arguments: Arguments) -> float:
    arrays = (len(x) for x in arguments.values() if isinstance(x, np.ndarray))
    return arguments.get("n") or max(arrays)


def _life(arguments: Arguments) -> float:
    return arguments["maturity"] if "maturity" in arguments else arguments["times"][-1]


_ROOT_N = "the standard error of a mean is the standard deviation over √n"
_PAIRS = "look at which values, and how many, go into the variance"
# The factor's name, its value, and what it points to
_FACTORS: list[tuple[str, Callable[[Arguments], float], str]] = [
    (
        "exp(rT)",
        lambda a: np.exp(a["rate"] * _life(a)),
        "it must be discounted to today, exactly once",
    ),
    ("exp(qT)", lambda a: np.exp(a["div"] * _life(a)), "look at the dividend yield"),
    ("√n", lambda a: _size(a) ** 0.5, _ROOT_N),
    ("n", _size, "tell a sum from a mean"),
    ("√2", lambda a: 2**0.5, _PAIRS),
    ("2", lambda a: 2, "a half or a double is missing"),
    (
        "1.96",
        lambda a: 1.96,
        "the half-width of a 95% interval is 1.96 standard errors",
    ),
    ("n/(n − 1)", lambda a: _size(a) / (_size(a) - 1), "look at `ddof`"),
    ("√(n/(n − 1))", lambda a: (_size(a) / (_size(a) - 1)) ** 0.5, "look at `ddof`"),
    ("100", lambda a: 100, "tell percent from fractions"),
    ("10", lambda a: 10, "tell percent from fractions, in a variance too"),
    ("4", lambda a: 4, "a factor of 2 is missing, or one too many, inside a square"),
]
_RELATIONS: list[tuple[str, Callable[[Any], Any]]] = [
    ("has the wrong sign", lambda x: -x),
    ("is the square of the right value: a square root is missing", lambda x: x**2),
    ("is the square root of the right value: one root too many", np.sqrt),
    ("is the reciprocal of the right value: a ratio is upside down", lambda x: 1 / x),
    ("is 1 minus the right value: you have the complementary event", lambda x: 1 - x),
]
_OFFSETS: list[tuple[str, Callable[[Any], Any]]] = [
    ("is too large by exactly 1: count a small case by hand", lambda x: x + 1),
    ("is too small by exactly 1: count a small case by hand", lambda x: x - 1),
]


def by_ratio(bench: Bench) -> Finding | None:
    """Return the relation that holds on every call compared, if there is one."""
    name, pairs = _pairs(bench)
    precise = all(pair.noise < 0.02 for pair in pairs)
    fits = [text for text, guess in _guesses(bench, precise) if _holds(guess, pairs)]
    if not fits or _holds(lambda pair: pair.expected, pairs):
        return None
    # Within a wide margin, many errors look like a small constant.
    telling = len(fits) == 1 and not re.search(r"by (√?2|4|1\.96):", fits[0])
    text = f"On every input tried, {name} {'' if precise else 'roughly '}{fits[0]}."
    return Finding(text.replace("roughly is", "is roughly"), bool(precise or telling))


def _guesses(
    bench: Bench, precise: bool
) -> Iterator[tuple[str, Callable[[Pair], Any]]]:
    for text, relation in _RELATIONS + _OFFSETS * precise:
        yield text, lambda pair, f=relation: f(pair.expected)  # type: ignore[misc]
    exact = isinstance(bench, ExactBench)
    # In a simulation, any tiny bias would look like n/(n − 1).
    factors = [x for x in _FACTORS if exact or "n − 1" not in x[0]]
    for key, value in bench.case.arguments.items():
        if isinstance(value, int | float) and key != "n" and precise:
            name, advice = f"`{bench.case.their_name(key)}`", "look at how you use it"
            factors.append((name, lambda a, k=key: a[k], advice))  # type: ignore[misc]
            factors.append((f"√{name}", lambda a, k=key: a[k] ** 0.5, advice))  # type: ignore[misc]
    if bench.case.failure.kind == "error bar":
        factors = [(a, b, _PAIRS if a in ("2", "4") else c) for a, b, c in factors]
    ways = {"multiplied": 1, "divided": -1}
    for (name, factor, advice), way in itertools.product(factors, ways):
        yield (
            f"is the right value {way} by {name}: {advice}",
            lambda pair, f=factor, power=ways[way]: (  # type: ignore[misc]
                pair.expected * np.float64(f(pair.arguments)) ** power
            ),
        )


def _holds(guess: Callable[[Pair], Any], pairs: list[Pair]) -> bool:
    try:
        return len(pairs) > 1 and all(
            np.allclose(pair.got, guess(pair), rtol=3 * pair.noise, atol=0)
            for pair in pairs
        )
    except (KeyError, ValueError, TypeError, ZeroDivisionError):
        return False  # The exercise has no such argument.


def _pairs(bench: Bench) -> tuple[str, list[Pair]]:
    case, pairs = bench.case, []
    if isinstance(bench, ExactBench):
        part = first_wrong_part(case)
        for check, arguments in bench.cases[:10]:
            got, expected = (
                as_numbers(part_of(attempt(x.run, case.values(arguments)), part))
                for x in (case.answer, case.solution)
            )
            if got is None or expected is None or got.size != expected.size:
                return "", []
            if np.isfinite(expected).all():
                pairs.append(Pair(arguments, got * 1.0, expected * 1.0, check.rtol))
        if part is None:
            return "the result", pairs
        return result_names(case.exercise.solution, len(case.solution.result))[
            part
        ], pairs
    if not isinstance(bench, EstimateBench):
        return "", []
    error_bar = case.failure.kind == "error bar"
    for setting in map(bench.setting, bench.settings):
        mine, right = setting.start, setting.target
        if mine is None or right is None:
            continue
        if error_bar:
            noise = (0.5 / mine.spread_freedom + 0.5 / mine.reported_freedom) ** 0.5
            pairs.append(Pair(setting.arguments, mine.reported, mine.spread, noise))
        else:
            errors = [x.spread / x.values.mean() / x.count**0.5 for x in (mine, right)]
            means = mine.values.mean(), right.values.mean()
            pairs.append(Pair(setting.arguments, *means, np.hypot(*errors)))
    if any(not pair.noise < 0.2 for pair in pairs):
        pairs = [pair for pair in pairs if pair.noise < 0.2]
    return result_names(case.exercise.solution, 2)[error_bar], pairs
