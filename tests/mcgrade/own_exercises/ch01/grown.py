r"""
# Paths
order: 1
level: core

Turn the normals into paths of geometric Brownian motion.

## Hint
None.

## Solution
See the code.
"""

import numpy as np

from mcnotes.course.checks import Exact


def grown(z, times, spot, rate, div, vol):
    """Return the prices at `times`."""
    brownian = (np.sqrt(np.diff(times, prepend=0)) * z).cumsum(axis=1)
    return spot * np.exp((rate - div - vol**2 / 2) * times + vol * brownian)


def market(rng):
    spot, rate, div, vol = rng.uniform([50, 0.04, 0.01, 0.1], [150, 0.08, 0.03, 0.5])
    z, times = rng.standard_normal((40, 3)), rng.uniform(0.1, 0.6, 3).cumsum()
    return dict(z=z, times=times, spot=spot, rate=rate, div=div, vol=vol)


CHECKS = [Exact(market)]
