"""Recognise the mistakes that an exercise lists, by behaviour and not by text."""

from mcgrade.diagnosis.benches.bench import Bench, Match
from mcgrade.diagnosis.benches.choice import bench_for
from mcgrade.diagnosis.case import Case, Subject

# For these verdicts, equal behaviour settles it. Others must also be the same verdict.
_ABOUT_THE_NUMBERS = {"value", "bias", "error bar", "variance", "law"}
# These results are too broken for a bench, and only the message can be compared.
_BROKEN = {"form", "finite", "constant", "custom", "endless"}


def listed_mistakes(case: Case) -> dict[str, Match]:
    """Return the causes of the listed mistakes that behave like the answer."""
    bench, found = bench_for(case, case.solution, case.answer), {}
    for mistake in case.exercise.mistakes:
        subject = case.subject(case.exercise.mistaken(mistake))
        if match := _match(case, bench, subject):
            found[mistake.cause] = match
    return {k: match for k, match in found.items() if match.exact} or found


def _match(case: Case, bench: Bench, mistake: Subject) -> Match | None:
    failure = case.failure
    match = None if failure.kind in _BROKEN else bench.match(mistake.run)
    if match and failure.kind in _ABOUT_THE_NUMBERS:
        return match
    if not match and failure.kind not in _BROKEN:
        return None
    verdict = case.verdict(mistake.run, case.check, fresh=False)
    if verdict is None or verdict.kind != failure.kind:
        return None
    if match:
        return match
    same = (verdict.message, verdict.cause) == (failure.message, failure.cause)
    return Match(exact=failure.kind == "endless") if same else None
