r"""
# Waiting times
order: 3
level: core

Draw exponentials with the rate `hazard`.

## Hint
None.

## Solution
See the code.
"""

import numpy as np

from mcnotes.course.checks import Distribution


def waits(hazard, n, rng):
    """Return n independent draws."""
    return rng.exponential(1 / hazard, n)


CHECKS = [Distribution({"hazard": 0.3}, cdf=lambda x: -np.expm1(-0.3 * x))]
