"""Repeated runs of an estimator, and the statistical tests made on them.

Each test raises `Failure` only if a correct estimator would look this bad with
probability below `level`.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from mcgrade.checks.trial import Failure

# A normal law has a kurtosis of 3. The caps keep a few outliers from giving an answer a
# wide tolerance.
_KURTOSIS_RANGE, _SCATTER_RANGE = (3, 9), (0.01, 4)
# A reported error within these multiples of a known wrong one is taken for it.
_LEAST_RATIO, _MOST_RATIO = 0.87, 1.15
_LEAST_FALL = 0.2


@dataclass(frozen=True)
class Runs:
    """The estimates and reported standard errors of independent calls."""

    values: np.ndarray
    errors: np.ndarray
    n: int

    @property
    def count(self) -> int:
        return self.values.size

    @property
    def mean(self) -> float:
        return self.values.mean()

    @property
    def mean_error(self) -> float:
        return self.spread / self.count**0.5

    @property
    def spread(self) -> float:
        """The real standard error: the standard deviation of the estimates."""
        return float(self.values.std(ddof=1))

    @property
    def reported(self) -> float:
        """The root mean square of the reported standard errors."""
        return float(np.sqrt(np.mean(self.errors**2)))

    @property
    def spread_freedom(self) -> float:
        """Degrees of freedom of `spread`: fewer when the tails are heavy."""
        scores = (self.values - self.values.mean()) / (self.spread or 1)
        kurtosis = np.clip(np.nan_to_num(np.mean(scores**4)), *_KURTOSIS_RANGE)
        return float(2 * (self.count - 1) / (kurtosis - 1))

    @property
    def reported_freedom(self) -> float:
        """Degrees of freedom of `reported`, likewise."""
        scatter = np.var((self.errors / (self.reported or 1)) ** 2)
        return float(2 * self.count / np.clip(np.nan_to_num(scatter), *_SCATTER_RANGE))

    def quantile(self, level: float) -> float:
        """Return the two-sided critical value of Student's t."""
        return float(-special.stdtrit(self.count - 1, level / 2))


def require_unbiased(runs: Runs, truth: float, allowance: float, level: float) -> None:
    """The mean of the estimates is the true value, judged by their real spread."""
    mean, noise = runs.mean, runs.quantile(level) * runs.mean_error
    tolerance = allowance + noise + 1e-12 * abs(truth)
    if abs(mean - truth) <= tolerance:
        return
    ratio = f" ({mean / truth:.4g} times the true value)" if truth else ""
    raise Failure(
        "bias",
        f"Expected estimates around {truth:.6g}, but {runs.count} runs average "
        f"{mean:.6g}{ratio}. That is too {'high' if mean > truth else 'low'} by "
        f"{abs(mean - truth):.2g}, where {tolerance:.2g} is allowed for.",
    )


def require_true_error(runs: Runs, slack: float, level: float) -> None:
    """The reported standard error is the real one, to within the factor `slack`."""
    real, reported = np.float64(runs.spread), np.float64(runs.reported)
    top, bottom = runs.spread_freedom, runs.reported_freedom
    too_large = special.fdtr(top, bottom, (real * slack / reported) ** 2)
    too_small = special.fdtrc(top, bottom, (real / slack / reported) ** 2)
    if min(too_large, too_small) >= level / 2:
        return
    root = np.sqrt(runs.n)
    causes = {
        "It is √n times too large: divide the standard deviation by √n.": real * root,
        "It is √n times too small: divide by √n, not by n.": real / root,
        "This is the variance of the estimate: take its square root.": real**2,
        "This is the variance of one draw: take its root and divide by √n.": (
            runs.n * real**2
        ),
    }
    fits = [k for k, x in causes.items() if _LEAST_RATIO < reported / x < _MOST_RATIO]
    raise Failure(
        "error bar",
        f"Expected a standard error near {real:.3g}, which is how much your estimate "
        f"really varies over {runs.count} runs, but you report {reported:.3g} "
        f"({reported / real:.3g} times that).",
        fits[0] if len(fits) == 1 else "",
    )


def exceeds_variance(runs: Runs, limit: float, level: float) -> bool:
    """Tell whether n times the variance, real or reported, is clearly over `limit`."""
    return any(
        not special.chdtrc(freedom, freedom * runs.n * error * error / limit) >= level
        for error, freedom in [
            (runs.spread, runs.spread_freedom),
            (runs.reported, runs.reported_freedom),
        ]
    )


def require_convergence(runs: Runs, longer: Runs, level: float) -> None:
    """With four times the draws, the standard error falls by a fifth at least."""
    before, after = runs.errors.mean(), longer.errors.mean()
    noise = runs.errors.std(ddof=1) * np.sqrt(1 / longer.count + 1 / runs.count)
    if after > (1 - _LEAST_FALL) * before + runs.quantile(level) * noise:
        raise Failure(
            "n",
            f"Expected the standard error to halve, or better, from n={runs.n} to "
            f"n={longer.n}, but it went from {before:.3g} to {after:.3g}.",
        )
