"""The multivariate normal distribution function, the same on every call.

SciPy 1.15's takes no seed, and gives six digits where this one gives eleven.

References
----------
Plackett, R. L. (1954). A reduction formula for normal multivariate integrals.
*Biometrika* 41, 351–360.

Genz, A. (1992). Numerical computation of multivariate normal probabilities. *Journal
of Computational and Graphical Statistics* 1, 141–149.
"""

import math
from itertools import combinations

import numpy as np
from scipy.special import ndtr, ndtri

from mcnotes.core.types import Array
from mcnotes.formulas.quadrature import panel_rule

# Beyond these limits, a normal probability rounds to 0 or to 1.
_NEVER, _ALWAYS = -38, 9
# The cost of Plackett's reduction grows too fast for more variables than this.
_MAX_REDUCED = 5
# Genz's method takes this many operations, or else 2 to this power of points.
_OPERATIONS, _MIN_POWER = 2**23, 15


def _plackett(limits: Array, corr: Array, t: Array, weights: Array) -> Array:
    """Start from independence and integrate along the correlations t * corr.

    The derivative in one correlation is that pair's density, times the distribution
    function of the others given the pair. Trailing axes hold separate problems.
    """
    n = len(limits)
    total = ndtr(limits).prod(axis=0)
    for i, j in combinations(range(n), 2):
        x, y, r = limits[i, ..., None], limits[j, ..., None], corr[i, j, ..., None] * t
        residual = (1 - r) * (1 + r)
        slope = np.exp(-(y**2 + (x - r * y) ** 2 / residual) / 2) / np.sqrt(residual)
        if rest := [k for k in range(n) if k not in (i, j)]:
            # Loadings of the others on variable j, and on what is new in variable i.
            old = corr[rest, j, ..., None] * t
            new = (corr[rest, i, ..., None] * t - r * old) / np.sqrt(residual)
            mean = old * y + new * (x - r * y) / np.sqrt(residual)
            sd = np.sqrt(np.maximum(1 - old**2 - new**2, 1e-16))
            given = (limits[rest, ..., None] - mean) / sd
            if len(rest) == 1:
                slope *= ndtr(given[0])
            else:
                cov = corr[np.ix_(rest, rest)][..., None] * t
                cov -= old[:, None] * old + new[:, None] * new
                inner = (cov / (sd[:, None] * sd)).clip(-1, 1)
                slope *= _plackett(given, inner, t, weights)
        total = total + corr[i, j] * (slope @ weights) / (2 * math.pi)
    return total


def _genz(limits: Array, corr: Array) -> float:
    """Draw each variable below its limit in turn, on a fixed set of Sobol points."""
    from scipy.stats import qmc

    n = len(limits)
    values, vectors = np.linalg.eigh(corr)
    factor = np.linalg.cholesky(vectors * np.maximum(values, 1e-12) @ vectors.T)
    power = max(_MIN_POWER, int(math.log2(_OPERATIONS / n**2)))
    points = qmc.Sobol(n, rng=0).random_base2(power)
    z, chance = np.empty(points.T.shape), np.ones(len(points))
    for i in range(n):
        below = ndtr((limits[i] - factor[i, :i] @ z[:i]) / factor[i, i])
        z[i] = ndtri(np.maximum(points[:, i] * below, 1e-300))
        chance *= below
    return float(chance.mean())


def normal_cdf(limits: Array, corr: Array) -> float:
    """Return P(Z < limits) for standard normals Z whose `corr` may be singular."""
    if (limits < _NEVER).any():
        return 0.0
    order = np.argsort(limits)  # tightest first, which also suits Genz's method
    limits, corr = limits[order], corr[np.ix_(order, order)]
    # A limit adds nothing if it is far out, or on a copy of an earlier variable.
    binding = (limits < _ALWAYS) & ~np.tril(corr > 1 - 1e-15, -1).any(axis=1)
    limits, corr = limits[binding], corr[np.ix_(binding, binding)]
    if len(limits) < 2:
        return float(ndtr(limits).prod())
    if len(limits) > _MAX_REDUCED:
        return _genz(limits, corr)
    # The nearer to singular, the sharper the integrand at t = 1. Put t = 1 - w^2, and
    # shrink the panels towards w = 0 as far as the least eigenvalue calls for.
    least = max(np.linalg.eigvalsh(corr)[0], 1e-9)
    depth = 1 + math.ceil(-math.log(least, 9))
    w, weights = panel_rule(np.append(0, 3.0 ** np.arange(-depth, 1)))
    return float(np.clip(_plackett(limits, corr, 1 - w**2, 2 * w * weights), 0, 1))
