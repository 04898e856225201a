"""A checked choice of methods, and of how long to run them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mcnotes.core import checks
from mcnotes.core.types import Array
from mcnotes.running.samplers.sampler import Crude, Sampler

DEFAULT_N = 100_000
DEFAULT_BUDGET = 100_000_000

Numbers = float | Sequence[float] | Array


@dataclass(frozen=True)
class Plan:
    """The arguments that `integrate` and `price` share; see `integrate`."""

    n: float | None = None
    tol: float | None = None
    max_n: float = DEFAULT_BUDGET
    sampler: Sampler | None = None
    coefficients: str | Numbers = "sample"
    shift: str | Numbers | None = None
    scale: Numbers | None = None
    #: Whether `shift` holds the result of an earlier search.
    shift_found: bool = False

    def __post_init__(self) -> None:
        if isinstance(self.sampler, list | tuple):
            raise TypeError(
                "two samplers cannot share the same draws, so give one, got "
                f"{self.sampler!r}; Stratified(antithetic=True) pairs inside strata"
            )
        if not isinstance(self.source, Sampler):
            raise TypeError(
                "sampler must be one of Antithetic(), Stratified(), LatinHypercube(), "
                f"Sobol() and Halton(), with the brackets, got {self.sampler!r}"
            )
        if self.n is not None and self.tol is not None:
            raise ValueError(
                f"give n or tol, not both, got n={self.n} and tol={self.tol}; "
                "max_n limits the work that tol may ask for"
            )
        smallest = self.source.smallest_n
        if self.n is not None:
            checks.count(f"n, for {self.source.name} sampling,", self.n, smallest)
        checks.count("max_n", self.max_n, smallest)
        if self.tol is not None:
            checks.positive("tol", self.tol)
            if not self.random:
                raise ValueError(
                    "tol needs an error bar, and unscrambled points have none; "
                    "use scramble=True"
                )
        if isinstance(self.coefficients, str):
            checks.choice("coefficients", self.coefficients, ("sample", "pilot"))
        if isinstance(self.shift, str):
            checks.choice("shift", self.shift, ("optimal",))
        if self.scale is not None:
            scales = checks.vector("scale", np.atleast_1d(self.scale))
            checks.positive("scale", scales.min())

    @property
    def source(self) -> Sampler:
        """The sampler, which is crude if none was named."""
        return Crude() if self.sampler is None else self.sampler

    @property
    def random(self) -> bool:
        """Whether the draws are random, and so give an error bar."""
        return getattr(self.sampler, "scramble", True)

    @property
    def weighted(self) -> bool:
        """Whether importance sampling is on."""
        return self.shift is not None or self.scale is not None

    def describe(self, controls: int, *more: str) -> str:
        """Name the methods, as in "Sobol + pca + control"."""
        names = [self.source.name] if self.sampler is not None else []
        names += more
        if controls:
            names.append("control" if controls == 1 else f"{controls} controls")
        if self.weighted:
            names.append("importance")
        return " + ".join(names) or "crude"
