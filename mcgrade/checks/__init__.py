"""What an exercise file imports to state its checks and typical mistakes."""

from mcgrade.checks.custom import Custom, expect, expect_close, expect_to_finish
from mcgrade.checks.distribution import Distribution
from mcgrade.checks.estimator import Estimator
from mcgrade.checks.exact import Exact
from mcgrade.checks.trial import Mistake, Trial

__all__ = [
    "Custom",
    "Distribution",
    "Estimator",
    "Exact",
    "Mistake",
    "Trial",
    "expect",
    "expect_close",
    "expect_to_finish",
]
