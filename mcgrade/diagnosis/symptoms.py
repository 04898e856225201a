"""Causes that the kind of a failure points to: a crash, a NaN, a false error bar."""

import ast
import re

import numpy as np

from mcgrade.checks import Distribution
from mcgrade.checks.runs import Runs
from mcgrade.checks.trial import Failure, Trial
from mcgrade.diagnosis import syntax
from mcgrade.diagnosis.benches.bench import Bench
from mcgrade.diagnosis.benches.estimates import EstimateBench
from mcgrade.diagnosis.case import Case
from mcgrade.diagnosis.finding import Finding
from mcgrade.diagnosis.tracing import Trace, numbers

_CRASHES = {
    r"truth value of an array": "An `if`, `and`, `or`, `max` or `min` is given a whole "
    "array. Use `np.where`, `&`, `|`, `np.maximum` or `np.minimum`, which work entry "
    "by entry.",
    r"only (length-1|size-1|0-dimensional) arrays": "A function for one number, such "
    "as `math.exp` or `float`, is given an array. Use NumPy's function of that name.",
    r"could not (be )?broadcast|in its core dim|not aligned|match indexed": (
        "Two arrays on that line have shapes that do not fit. Print both shapes, and "
        "check which axis runs over the paths."
    ),
    r"out of (bounds|range)": "An index runs past the end. Indices start at 0, so the "
    "last of n entries is n − 1.",
    r"float.* cannot be interpreted as an integer|only integers|indices must be int": (
        "A size or an index is a float. `/` always gives a float, and `//` a whole "
        "number."
    ),
    r"not positive definite": "Cholesky's method needs a matrix of full rank, and this "
    "one is singular. An eigendecomposition works for any covariance matrix.",
    r"not invertible for the given modulus": "The number shares a factor with the "
    "modulus, so it has no inverse, and you cannot divide by it.",
    r"Singular matrix": "The columns are not independent, so the normal equations have "
    "no unique solution. A least-squares routine copes with that.",
    r"ZeroDivisionError": "A denominator is 0 for this input, which needs a case of "
    "its own or the formula's limit.",
    r"NameError|UnboundLocalError": "A name is used before it has a value: look for a "
    "typing slip, or an import that the file lacks.",
    r"Cannot cast ufunc": "An array of whole numbers is updated in place with floats. "
    "Make it a float array from the start.",
    r"math domain error|expected a (positive|nonnegative) input": "A logarithm or a "
    "root is taken of a number outside its range.",
    r"Unable to allocate|MemoryError": "An array grows with an argument that can be "
    "huge. Find a method that does not hold every value.",
    r"positional argument": "A function is called with another number of arguments "
    "than it takes. Keep the signature of the stub.",
}
_CAN_UNDERFLOW = {"exp", "cdf", "sf", "ndtr", "pdf", "erfc"}


def by_crash(case: Case) -> Finding | None:
    """Put a common error message into plain words."""
    last_lines = "\n".join(case.failure.message.splitlines()[-2:])
    found = (x for pattern, x in _CRASHES.items() if re.search(pattern, last_lines))
    text = next(found, None) if case.failure.kind == "raised" else None
    return Finding(text) if text else None


def by_lost_number(bench: Bench, trace: Trace | None) -> Finding | None:
    """Point to the first expression that underflows, or that is not finite."""
    case, result = bench.case, bench.case.answer.result
    parts = [numbers(x) for x in (result if isinstance(result, tuple) else [result])]
    crashed = re.search("ZeroDivision|Overflow", case.failure.message)
    is_finite = all(x is None or np.isfinite(x).all() for x in parts)
    if is_finite and not crashed and bench.share_right < 0.75:
        return None
    for node, values in trace.values.items() if trace else ():
        arrays = [
            x for x in map(numbers, values) if x is not None and x.dtype.kind == "f"
        ]
        function = syntax.called(node)
        where = f"On line {node.lineno}, {syntax.quoted(node)}"  # type: ignore[attr-defined]
        if function in _CAN_UNDERFLOW and any(x.size and not x.any() for x in arrays):
            return Finding(
                f"{where} is too small for a float and becomes 0. Work with "
                "logarithms, and take out the largest before you go back."
            )
        if trace and _cancels(node, trace):
            return Finding(
                f"{where} subtracts probabilities so near to 1 that nothing is left. "
                "Use the other tail, or its logarithm."
            )
        if "inf" in ast.unparse(node) or all(np.isfinite(x).all() for x in arrays):
            continue
        reason = "is too large for a float: work with logarithms"
        if isinstance(getattr(node, "op", None), ast.Div):
            reason = "divides by 0: this input needs a case of its own"
        elif function in ("log", "sqrt") or isinstance(node, ast.BinOp):
            reason = (
                "is given a value outside its range, such as 0 or a negative number"
            )
        elif function != "exp":
            reason = "is not finite for this input"
        return Finding(f"{where} {reason}.")
    return None


def _cancels(node: ast.AST, trace: Trace) -> bool:
    if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Sub)):
        return False
    is_chance = syntax.called(node.right) in ("cdf", "ndtr", "erf")
    return is_chance and bool(np.all(np.equal(trace.first(node.right), 1)))


def by_shared_draw(case: Case) -> Finding | None:
    """Tell whether a sampler's whole result moves together from call to call."""
    check = case.check
    if not isinstance(check, Distribution) or case.failure.kind != "law":
        return None
    trial = Trial(case.answer.run, case.exercise.solution, case.trial.seed)
    rng = trial.rng(406)
    try:
        samples = np.array([check.draws(trial, 40, rng) for _ in range(60)])
    except Failure:
        return None
    ranks = samples.argsort(axis=None).argsort().reshape(samples.shape)
    # For independent draws, this ratio is 1 give or take 0.2.
    ratio = ranks.mean(axis=1).var() * samples.shape[1] / ranks.var()
    if ratio < 2.5 or len(np.unique(samples)) < samples.size / 50:
        return None
    return Finding(
        "Your draws move together from call to call: one random number is shared by "
        "the whole sample, where each draw needs its own."
    )


def by_work(case: Case) -> Finding | None:
    """Say what a multiple of the budget usually means."""
    if case.failure.kind == "too little work":
        return Finding(
            "Fewer values are simulated than `n` asks for, or the function that is "
            "passed in is not the one evaluated."
        )
    if case.failure.kind != "too much work":
        return None
    if "evaluations" in case.failure.message:
        return Finding(
            "You spend more than the budget. `n` counts every evaluation: each member "
            "of a pair or group, every replicate, and any pilot run."
        )
    return Finding(
        "You draw more random numbers than n paths need. Do you simulate extra paths, "
        "go on drawing for paths that have stopped, or draw what could be integrated "
        "out?"
    )


def by_crude_error(bench: Bench) -> Finding | None:
    """Recognise the error bar of crude Monte Carlo on a better estimate."""
    runs, crude = _runs_and_crude_error(bench, "error bar")
    if not (
        runs and 0.8 < runs.reported / crude < 1.25 and runs.reported > runs.spread
    ):
        return None
    return Finding(
        "Your estimate is right, but its standard error is that of crude Monte Carlo: "
        "it treats the n raw values as independent draws. Take it over the independent "
        "units that you average: pairs, groups, replicates, or the corrected or "
        "weighted values, and with strata within each stratum."
    )


def by_error_bar(bench: Bench) -> Finding | None:
    """Say what makes an error bar too wide or too narrow."""
    runs, _ = _runs_and_crude_error(bench, "error bar")
    if runs is None:
        return None
    if runs.reported > runs.spread:
        return Finding(
            "Your estimate is right, but the standard error counts variation that "
            "cancels in it. Are the values that it comes from those that you average, "
            "and are they independent? Of independent parts, variances add, and "
            "standard errors do not.",
            sure=False,
        )
    return Finding(
        "Your estimate is right, but the standard error misses some of its noise. Do "
        "the values that you average share draws, or an estimated quantity? Do you "
        "divide by more values than are independent?",
        sure=False,
    )


def by_joint_law(case: Case) -> Finding | None:
    """Tell a wrong dependence from a wrong law, by the checks that have passed."""
    check, checks = case.check, case.exercise.checks
    if not isinstance(check, Distribution) or case.failure.kind != "law":
        return None
    alike = [
        x
        for x in checks
        if isinstance(x, Distribution) and x.what != check.what
        if not case.verdict(case.answer.run, x, fresh=False)
    ]
    if len(alike) < 2:
        return None
    return Finding(
        f"Both {alike[0].what} and {alike[1].what} have the right law, and "
        f"{check.what} do not. So the parts of a draw depend on each other wrongly: "
        "draw each one given those before it on the same path."
    )


def _runs_and_crude_error(bench: Bench, kind: str) -> tuple[Runs | None, float]:
    if not isinstance(bench, EstimateBench) or bench.case.failure.kind != kind:
        return None, np.nan
    check, _, _, runs, _ = bench.setting(0)
    return runs, np.sqrt((check.crude_variance or np.nan) / check.n)


def by_bias(bench: Bench) -> Finding | None:
    """Tell a wrong constant from wrong paths, by whether the noise is still right."""
    if not isinstance(bench, EstimateBench) or bench.case.failure.kind != "bias":
        return None
    for setting in map(bench.setting, bench.settings):
        mine, right = setting.start, setting.target
        if not (
            mine
            and right
            and 0.97 * right.reported < mine.reported < 1.03 * right.reported
        ):
            return None
    return Finding(
        "Your values scatter just as the right ones do, about another mean. Look at "
        "what is added to every value alike, such as the known mean of a control.",
        sure=False,
    )


def by_variance(bench: Bench) -> Finding | None:
    """Tell a method that gains nothing from one that gains too little."""
    runs, crude = _runs_and_crude_error(bench, "variance")
    gain = (crude / runs.spread) ** 2 if runs else np.nan
    if 0.7 < gain < 1.4:
        return Finding(
            "The estimate is as noisy as crude Monte Carlo, so your variance reduction "
            "has no effect. Look for fresh draws where the method needs the same ones "
            "again, and for a correction that never reaches the result."
        )
    if gain < 0.1:
        return Finding(
            "The estimate is far noisier than crude Monte Carlo, because a few huge "
            "values rule it. Look at the weight: it is the original density over the "
            "whole density that you really draw from, at the point that you use.",
            sure=False,
        )
    if gain > 1:
        return Finding(
            "Your method is unbiased, and cuts the variance "
            f"{float(f'{gain:.2g}'):g}-fold, but that is too little. It leaves the "
            "main source of noise in place: look at your choice of control, shift, "
            "strata or pairing.",
            sure=False,
        )
    return None
