"""Maximum-likelihood fits of ARCH, GARCH and EWMA."""

import warnings
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from mcnotes.core import checks
from mcnotes.core.estimate import AccuracyWarning
from mcnotes.core.types import Array
from mcnotes.timeseries import recursion
from mcnotes.timeseries.fit_result import Fit, Variance
from mcnotes.timeseries.newton import Family, Summit, climb
from mcnotes.timeseries.sample import checked_returns
from mcnotes.timeseries.variance import ARCH, EWMA, GARCH

# omega must be positive. This is its floor, as a share of the sample's variance.
_LEAST_OMEGA = 1e-10

# An estimate this close to a limit is on it.
_ON_LIMIT = 1e-10

# Pairs (alpha, beta) to start from: a typical one first, then the far corners.
_GARCH_STARTS = [
    (0.08, 0.89),
    (0.01, 0.985),
    (0.0, 0.9995),
    (0.02, 0.9),
    (0.05, 0.6),
    (0.3, 0.68),
    (0.05, 0.0),
    (0.7, 0.25),
]


def fit_garch(returns: ArrayLike, *, max_iter: int = 200) -> Fit[GARCH]:
    """Fit GARCH(1,1) with a constant mean by Gaussian maximum likelihood.

    Parameters
    ----------
    returns : list, array or pandas Series
        At least 50 returns, oldest first. Fractions and percentages give the
        same alpha and beta.
    max_iter : int
        The most Newton steps to take from each starting point.

    Returns
    -------
    Fit
        The estimates, with omega > 0, alpha ≥ 0, beta ≥ 0 and alpha + beta ≤ 1.

    Warns
    -----
    AccuracyWarning
        If the search has not converged, or has ended on one of those limits.

    Examples
    --------
    >>> from mcnotes.timeseries import GARCH, fit_garch
    >>> returns, _ = GARCH(omega=0.05, alpha=0.1, beta=0.85).simulate(5000, rng=1)
    >>> fit = fit_garch(returns)
    >>> abs(fit.beta - 0.85) < 4 * fit.stderr["beta"]
    True
    """
    return _fit(
        checked_returns(returns, parameters=4),
        _weights_family(["alpha", "beta"], coefficients=4),
        [[0, 1 - alpha - beta, alpha, beta] for alpha, beta in _GARCH_STARTS],
        lambda x: GARCH(x[1], x[2], x[3], mu=x[0]),
        max_iter,
    )


def fit_arch(returns: ArrayLike, p: int = 1, *, max_iter: int = 200) -> Fit[ARCH]:
    """Fit ARCH(p) with a constant mean, as `fit_garch` fits GARCH.

    The weights are named "alpha1", "alpha2", ... and sum to at most 1.
    """
    p = checks.count("p", p)
    return _fit(
        checked_returns(returns, parameters=p + 2),
        _weights_family([f"alpha{lag + 1}" for lag in range(p)], coefficients=p + 3),
        [[0, 1 - total, *[total / p] * p] for total in (0.3, 0.02, 0.9)],
        lambda x: ARCH(x[1], x[2:], mu=x[0]),
        max_iter,
    )


def fit_ewma(returns: ArrayLike, *, max_iter: int = 200) -> Fit[EWMA]:
    """Fit the "decay" of EWMA, from 0.5 to 1, as `fit_garch` fits GARCH.

    The mean return is taken to be zero.
    """
    family = Family(
        names=["decay"],
        offset=np.array([0.0, 0.0, 1.0, 0.0]),
        basis=np.array([[0.0], [0.0], [-1.0], [1.0]]),
        limits=np.array([[1.0], [-1.0]]),
        floors=np.array([0.5, -1.0]),
        edges=["decay = 0.5", "decay = 1"],
    )
    return _fit(
        checked_returns(returns, parameters=1),
        family,
        [[0.94], [0.7], [0.99], [1.0]],
        lambda x: EWMA(x[0]),
        max_iter,
    )


def _weights_family(weights: list[str], coefficients: int) -> Family:
    """Free mu, omega and the named weights, and hold any later coefficient at 0."""
    names = ["mu", "omega", *weights]
    total = np.r_[0, 0, np.ones(len(weights))]
    return Family(
        names=names,
        offset=np.zeros(coefficients),
        basis=np.eye(coefficients, len(names)),
        limits=np.vstack([np.eye(len(names))[1:], -total]),
        floors=np.r_[_LEAST_OMEGA, np.zeros(len(weights)), -1],
        edges=[*(f"{name} = 0" for name in names[1:]), f"{' + '.join(weights)} = 1"],
    )


def _fit(
    returns: Array,
    family: Family,
    starts: Sequence[Sequence[float]],
    build: Callable[[list[float]], Variance],
    max_iter: int,
) -> Fit[Variance]:
    """Fit on standardised returns, so that units cannot matter, and scale back."""
    max_iter = checks.count("max_iter", max_iter)
    centre = returns.mean() if "mu" in family.names else 0.0
    scale = np.sqrt(np.mean((returns - centre) ** 2))
    standard = (returns - centre) / scale
    _, x, converged = _search(family, np.array(starts, float), standard, max_iter)

    touching = np.flatnonzero(family.slack(x) <= _ON_LIMIT)
    errors = np.full((3, x.size), np.nan)
    if converged and not touching.size:
        errors = _standard_errors(family, x, standard)

    units = [{"mu": scale, "omega": scale**2}.get(name, 1.0) for name in family.names]
    # Rounding can leave a weight a hair outside [0, 1].
    ranges = {"mu": (-np.inf, np.inf), "omega": (_LEAST_OMEGA, np.inf)}
    low, high = np.transpose([ranges.get(name, (0, 1)) for name in family.names])
    estimates = np.clip(x.round(14), low, high) * units
    estimates[0] += centre
    params, hessian, outer, robust = (
        dict(zip(family.names, row.tolist(), strict=True))
        for row in (estimates, *(errors * units))
    )
    boundary = tuple(family.edges[limit] for limit in touching)
    model = build(estimates.tolist())
    fit = Fit(model, returns, params, hessian, outer, robust, converged, boundary)
    if fit.caveat:
        warnings.warn(fit.caveat, AccuracyWarning, stacklevel=3)
    return fit


def _search(family: Family, starts: Array, standard: Array, max_iter: int) -> Summit:
    """Climb from the first start, and from the rest if there may be other peaks."""
    first = climb(family, starts[0], standard, max_iter)
    if first.converged and family.slack(first.x).min() > _ON_LIMIT:
        # Rival peaks appear when the gain over a constant variance is slight, or
        # is no more than one outlier could account for.
        gain = first.height + standard.size * (np.log(2 * np.pi) + 1) / 2
        h = recursion.variances(family.theta(first.x), standard)[:-1]
        if gain > 20 + np.max(standard**2 / h):
            return first
    others = [climb(family, start, standard, max_iter) for start in starts[1:]]
    return max([first, *others], key=lambda summit: summit.height)


def _standard_errors(family: Family, x: Array, standard: Array) -> Array:
    """Return rows of Hessian, outer-product and sandwich standard errors."""
    scores, observed, _ = family.derivatives(x, standard)
    if np.linalg.eigvalsh(observed)[0] <= 1e-8:  # flat: the data do not pin x down
        return np.full((3, x.size), np.inf)
    inverse, outer = np.linalg.inv(observed), scores @ scores.T
    covariances = inverse, np.linalg.pinv(outer), inverse @ outer @ inverse
    return np.sqrt(np.abs([np.diag(covariance) for covariance in covariances]))
