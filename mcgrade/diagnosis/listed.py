"""Recognise the mistakes that an exercise lists, by behaviour and not by text."""

from mcgrade.checks.trial import FailureKind, Function
from mcgrade.diagnosis.case import Case, Finding, Metered
from mcgrade.diagnosis.comparisons import comparison_for
from mcgrade.diagnosis.comparisons.base import Comparison, Match

_WORK = 1_200_000
# With these verdicts, a listed mistake is a slip. A "variance" lacks the method itself.
_SLIPS: set[FailureKind] = {"value", "bias", "error bar", "law"}
# These leave no numbers to compare, only the message.
_NO_NUMBERS: set[FailureKind] = {"form", "finite", "constant", "custom", "endless"}


def by_listed_mistake(case: Case) -> Finding | None:
    """Give the causes of the listed mistakes that behave like the answer."""
    found: dict[str, Match] = {}
    with case.meter.share(_WORK):
        comparison = comparison_for(case, case.solution, case.answer)
        for mistake in case.exercise.mistakes if case.failure.kind != "raised" else ():
            mistaken = Metered(case.exercise.mistaken(mistake), case)
            if match := _match(comparison, mistaken.run):
                found[mistake.cause] = match
    if not found:
        return None
    exact = [cause for cause, match in found.items() if match.exact]
    cause, *others = exact or found
    return Finding(
        cause, one_slip=case.failure.kind in _SLIPS, alternatives=tuple(others)
    )


def _match(comparison: Comparison, mistaken: Function) -> Match | None:
    """With wrong numbers, equal behaviour settles it. Else the verdict must agree."""
    case, failure = comparison.case, comparison.case.failure
    match = None
    if failure.kind not in _NO_NUMBERS:
        match = comparison.match(mistaken)
        if not match or failure.kind in {*_SLIPS, "variance"}:
            return match
    verdict = case.verdict(mistaken, case.check, fresh=False)
    if verdict is None or verdict.kind != failure.kind:
        return None
    same = (verdict.message, verdict.cause) == (failure.message, failure.cause)
    return match or (Match(exact=failure.kind == "endless") if same else None)
