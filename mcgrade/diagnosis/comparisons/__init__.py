"""A comparison tells whether a variant of some code behaves like a target function.

For a repair, the target is the worked solution. For a listed mistake, it is the answer.
"""

from mcgrade.checks import Distribution, Estimator, Exact
from mcgrade.diagnosis.case import Case, Metered
from mcgrade.diagnosis.comparisons.base import Comparison
from mcgrade.diagnosis.comparisons.estimates import EstimateComparison
from mcgrade.diagnosis.comparisons.exact import ExactComparison
from mcgrade.diagnosis.comparisons.samples import SampleComparison

_BY_CHECK: dict[type, type[Comparison]] = {
    Exact: ExactComparison,
    Estimator: EstimateComparison,
    Distribution: SampleComparison,
}


def comparison_for(case: Case, start: Metered, target: Metered) -> Comparison:
    """Return the comparison that suits the failed check, for variants of `start`."""
    return _BY_CHECK.get(type(case.check), Comparison)(case, start, target)
