"""Diagnose a wrong answer: run the experiments, from the most telling to the least."""

import contextlib
import itertools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from mcgrade.checks.trial import Check, Failure, Function, Trial
from mcgrade.diagnosis import probes, symptoms
from mcgrade.diagnosis.case import Case
from mcgrade.diagnosis.finding import Finding
from mcgrade.diagnosis.listed import listed_mistakes
from mcgrade.diagnosis.meter import Meter
from mcgrade.diagnosis.ratios import by_ratio
from mcgrade.diagnosis.repair import Repairs
from mcgrade.diagnosis.smallest import smaller_inputs
from mcgrade.exercises.exercise import CodingExercise

# Nominal microseconds for the whole diagnosis, and for its stages
WORK = 3_000_000
_LISTED, _EDITS, _HINT, _SMALLEST = 1_200_000, 2_400_000, 200_000, 200_000
# The tests set this, so that an error in an experiment is not passed over.
STRICT = False
# These verdicts speak for themselves, whichever mistake the answer resembles.
_SELF_EVIDENT = {"forbidden call", "none", "rng", "noise"}
# No edit is sought for these, which are about how a result is reached.
_ABOUT_THE_METHOD = {"too much work", "too little work", "n", "dependence", "endless"}
# With these verdicts, a listed mistake is a slip. A "variance" lacks the method itself.
_SLIPS = {"value", "bias", "error bar", "law"}

Experiment = Callable[[], Finding | None]


@dataclass
class Diagnosis:
    """The causes found, and a smaller input that shows the failure, if any."""

    causes: list[str] = field(default_factory=list)
    sure: bool = True
    one_slip: bool = False
    smallest: Mapping[str, Any] | None = None
    repaired: Function | None = None


def diagnose(
    exercise: CodingExercise, check: Check, trial: Trial, failure: Failure
) -> Diagnosis:
    """Experiment on the answer of a failed trial, for a bounded amount of work."""
    diagnosis, meter = Diagnosis(), Meter(WORK)
    # What a check makes of one ratio is a guess, which `by_ratio` puts to the test.
    if failure.cause and failure.kind not in ("bias", "error bar"):
        diagnosis.causes = [failure.cause]
    if failure.kind in _SELF_EVIDENT:
        return diagnosis
    case = Case(exercise, check, trial, failure, meter)
    with _stage(meter, WORK - _SMALLEST):
        _find_causes(case, diagnosis)
    with _stage(meter, _SMALLEST):
        for arguments in smaller_inputs(case, diagnosis.repaired):
            diagnosis.smallest = arguments
    return diagnosis


def _find_causes(case: Case, diagnosis: Diagnosis) -> None:
    failure, listed = case.failure, {}
    with _stage(case.meter, _LISTED):
        listed = {} if failure.kind == "raised" else listed_mistakes(case)
    if listed:
        diagnosis.causes = list(listed)
        diagnosis.one_slip = failure.kind in _SLIPS
    if any(match.exact for match in listed.values()):
        return
    explained = failure.cause and failure.kind in ("custom", "law")
    if failure.kind in _ABOUT_THE_METHOD or explained:
        if not listed and (finding := symptoms.by_work(case)):
            diagnosis.causes = [finding.text]
        return
    repairs = Repairs(case)
    if not listed and (finding := probes.by_rounding(repairs.bench)):
        diagnosis.causes = [
            finding.text
        ]  # Any steadier formula would pass as a repair.
        return
    repair = _within(case, _EDITS, lambda: repairs.by_repair(cheap_only=bool(listed)))
    diagnosis.repaired = repairs.repaired
    diagnosis.one_slip |= repairs.is_one_slip
    if listed:
        # A listed mistake that fits only to within chance gains by a line to look at.
        if repair and repair.sure:
            diagnosis.causes = [f"{next(iter(listed))}\n{repair.text}"]
        return
    findings = (
        _without_a_repair(case, repairs) if not repair or repair.vague else iter(())
    )
    sure: list[Finding] = []
    unsure: list[Finding] = []
    for finding in itertools.chain([repair], findings):
        if finding and not (finding.vague and repair and finding is not repair):
            (sure if finding.sure or finding is repair else unsure).append(finding)
        if len(sure) == 2:
            break
    if not sure:
        # Beside a line to look at, a neutral argument would only distract.
        probe = _within(case, _HINT, lambda: probes.by_probes(repairs.bench), reserve=0)
        (sure if probe and probe.sure else unsure).extend(filter(None, [probe]))
    if sure:
        diagnosis.causes = ["\n".join(finding.text for finding in sure)]
        diagnosis.sure = any(finding.sure for finding in sure)
    elif unsure and not diagnosis.causes:
        diagnosis.causes = ["\n".join(finding.text for finding in unsure[:2])]
        diagnosis.sure = False


def _without_a_repair(case: Case, repairs: Repairs) -> Iterator[Finding | None]:
    """Run the experiments that narrow a mistake down without mending it."""
    bench = repairs.bench
    yield _within(case, _HINT, lambda: probes.by_even_dates(bench))
    imitation = _within(case, _EDITS, repairs.by_imitation)
    yield imitation
    if imitation:
        return
    experiments: list[Experiment] = [
        lambda: symptoms.by_crash(case),
        lambda: symptoms.by_lost_number(bench, repairs.answer),
        lambda: symptoms.by_shared_draw(case),
        lambda: probes.by_unused_argument(case),
        lambda: symptoms.by_crude_error(bench) or by_ratio(bench),
        lambda: symptoms.by_variance(bench) or symptoms.by_error_bar(bench),
        repairs.by_location,
        lambda: probes.by_unusual_input(bench),
        lambda: symptoms.by_joint_law(case) or symptoms.by_bias(bench),
    ]
    for experiment in experiments:
        yield _within(case, _HINT, experiment, reserve=0)


@contextlib.contextmanager
def _stage(meter: Meter, work: float) -> Iterator[None]:
    """Code can be strange in endless ways. An experiment that trips finds nothing."""
    with contextlib.suppress(*() if STRICT else [Exception]), meter.share(work):
        yield


def _within(
    case: Case, work: float, experiment: Experiment, reserve: float = _HINT
) -> Finding | None:
    with _stage(case.meter, min(work, case.meter.left - reserve)):
        return experiment()
    return None
