"""Choose the bench that suits the check which an answer failed."""

from mcgrade.checks import Distribution, Estimator, Exact
from mcgrade.diagnosis.benches.bench import Bench
from mcgrade.diagnosis.benches.estimates import EstimateBench
from mcgrade.diagnosis.benches.exact import ExactBench
from mcgrade.diagnosis.benches.samples import SampleBench
from mcgrade.diagnosis.case import Case, Subject

_BENCHES: dict[type, type[Bench]] = {
    Exact: ExactBench,
    Estimator: EstimateBench,
    Distribution: SampleBench,
}


def bench_for(case: Case, start: Subject, target: Subject) -> Bench:
    """Return a bench that asks whether a variant of `start` behaves like `target`."""
    return _BENCHES.get(type(case.check), Bench)(case, start, target)
