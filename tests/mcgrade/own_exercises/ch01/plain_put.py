r"""
# A put
order: 2
level: core

Price a European put by crude Monte Carlo.

## Hint
None.

## Solution
See the code.
"""

import numpy as np

import mcnotes as mc
from mcnotes.course.checks import Estimator


def plain_put(spot, strike, rate, vol, maturity, n, rng):
    """Return (price, standard error)."""
    shocks = vol * np.sqrt(maturity) * rng.standard_normal(n)
    final = spot * np.exp((rate - vol**2 / 2) * maturity + shocks)
    y = np.exp(-rate * maturity) * np.maximum(strike - final, 0)
    return y.mean(), y.std(ddof=1) / np.sqrt(n)


def formula(spot, strike, rate, vol, maturity):
    model = mc.GBM(spot=spot, rate=rate, vol=vol)
    return mc.exact(mc.European(strike, maturity, "put"), model)


TERMS = dict(spot=100.0, strike=170.0, rate=0.15, vol=0.2, maturity=4.0)
CHECKS = [Estimator(TERMS, truth=formula)]
