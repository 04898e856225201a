"""The result of fitting a variance model."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from mcnotes.core.types import Array
from mcnotes.timeseries.variance import ARCH, BETA, MU, OMEGA, VarianceModel

Variance = TypeVar("Variance", bound=VarianceModel)


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Generic[Variance]):
    """A model fitted by maximum likelihood, in the units of the returns.

    Attributes
    ----------
    model : ARCH, GARCH or EWMA
        The fitted model, ready to simulate.
    returns : ndarray
        The sample.
    params : dict
        Each estimate by name. `mu`, `omega`, `alpha` and `beta` are attributes too.
    stderr, stderr_opg, stderr_robust : dict
        Standard errors by name: from the Hessian, from the outer product of the
        gradients, and from the sandwich of the two. Only the last holds when the
        shocks are not normal. All are NaN on a boundary or without convergence.
    converged : bool
        Whether the search ended at a maximum.
    boundary : tuple of str
        The limits that the estimate sits on, such as "alpha = 0". Usually empty.
    """

    model: Variance
    returns: Array
    params: dict[str, float]
    stderr: dict[str, float]
    stderr_opg: dict[str, float]
    stderr_robust: dict[str, float]
    converged: bool
    boundary: tuple[str, ...]

    @property
    def mu(self) -> float:
        """The mean return."""
        return float(self.model.theta[MU])

    @property
    def omega(self) -> float:
        """The constant of the variance recursion."""
        return float(self.model.theta[OMEGA])

    @property
    def alpha(self) -> float | tuple[float, ...]:
        """The weight of the last squared shock; for ARCH(p), a tuple of p weights."""
        _, _, *alphas, _ = self.model.theta.tolist()
        return tuple(alphas) if isinstance(self.model, ARCH) else alphas[0]

    @property
    def beta(self) -> float:
        """The weight of the last variance."""
        return float(self.model.theta[BETA])

    @property
    def log_likelihood(self) -> float:
        """The Gaussian log-likelihood at the estimate."""
        return self.model.log_likelihood(self.returns)

    @property
    def variance(self) -> Array:
        """The variance of each return, given the returns before it."""
        return self.model.filter(self.returns)

    @property
    def standardised_residuals(self) -> Array:
        """(r − mu) / √h: independent with variance 1, if the model is right."""
        return (self.returns - self.mu) / self.variance**0.5

    def forecast(self, horizon: int = 1) -> Array:
        """Return the expected variance of each of the next `horizon` returns."""
        return self.model.forecast(self.returns, horizon)

    @property
    def caveat(self) -> str:
        """Why the standard errors cannot be used, or "" if they can."""
        if not self.converged:
            return (
                "The fit has not converged, so these are not the maximum-likelihood "
                "estimates. Raise max_iter, or look for bad values in the returns."
            )
        if self.boundary:
            return (
                f"The estimate is on a boundary ({', '.join(self.boundary)}), "
                "where standard errors are not valid."
            )
        return ""

    def __repr__(self) -> str:
        lines = [
            f"{type(self.model).__name__} fitted to {self.returns.size:,} returns",
            f"{'':8}{'estimate':>12}{'std error':>12}{'robust':>12}",
            *(
                f"{name:8}{value:12.4g}{self.stderr[name]:#12.2g}"
                f"{self.stderr_robust[name]:#12.2g}"
                for name, value in self.params.items()
            ),
            f"log-likelihood {self.log_likelihood:.2f}, "
            f"persistence {self.model.persistence:.4f}",
            self.caveat,
        ]
        return "\n".join(lines).rstrip()
