"""Tests that the draws of a sample are independent, whatever their law."""

from collections.abc import Callable

import numpy as np
from scipy import special

from mcgrade.checks.trial import Failure

# For each of the 15 or so comparisons below.
FALSE_ALARM = 1e-9
SMALL_SAMPLES, SMALL_SIZE = 160, 40
_SHARES = np.array([0.1, 0.25, 0.5, 0.75, 0.9])


def require_no_order(draws: np.ndarray, ordered: np.ndarray, what: str) -> None:
    """Fail if a draw says something about its neighbour, or about its place."""
    size, half = draws.size, draws.size // 2
    # Signs about the median, and about the quartiles for the spread, suit any law.
    low, median, high = ordered[[size // 4, half, 3 * size // 4]]
    for marks in (draws > median, (draws < low) | (draws > high)):
        share = marks.mean()
        if not 0.05 < share < 0.95:
            continue
        scores = (marks - share) / np.sqrt(share * (1 - share))
        first, second = scores[:half], scores[half : 2 * half]
        # Each is a standard normal if the draws are independent.
        findings = {
            "The first half of the array differs from the second: the draws are "
            "sorted, or come grouped by kind.": (first - second).sum() / np.sqrt(size),
            "Each draw is correlated with the next: they are grouped, paired, or "
            "share a random number.": scores[1:] @ scores[:-1] / np.sqrt(size),
            "The second half of the array is made from the same random numbers as "
            "the first.": first @ second / np.sqrt(half),
        }
        for cause, score in findings.items():
            if special.ndtr(-abs(score)) < FALSE_ALARM:
                raise Failure(
                    "dependence",
                    f"Expected {what} to be independent. Their histogram is right, "
                    "but their order is not random.",
                    f"{cause} Give every entry random numbers of its own.",
                )


def require_free_counts(
    sample: Callable[[int], np.ndarray], ordered: np.ndarray, what: str
) -> None:
    """Fail unless the count below a level varies between samples as a binomial's."""
    levels = ordered[(_SHARES * ordered.size).astype(int)]
    samples = np.array([sample(SMALL_SIZE) for _ in range(SMALL_SAMPLES)])
    for level in levels:
        counts = (samples <= level).sum(axis=1)
        share = counts.mean() / SMALL_SIZE
        if not 0.05 < share < 0.95:
            continue
        usual, seen = SMALL_SIZE * share * (1 - share), counts.var(ddof=1)
        freedom = 0.85 * (SMALL_SAMPLES - 1)  # A binomial is not quite normal.
        below = special.chdtr(freedom, freedom * seen / usual)
        if FALSE_ALARM < below < 1 - FALSE_ALARM:
            continue
        raise Failure(
            "dependence",
            f"Expected {what} to be independent. Then, among {SMALL_SIZE} of them, the "
            f"number at or below {level:.3g} would vary from call to call with a "
            f"standard deviation of {np.sqrt(usual):.2g}, not {np.sqrt(seen):.2g}.",
            "The number of draws of each kind is fixed in advance, or the draws are "
            "stratified or paired. Decide each draw by itself, so that the count is "
            "random too."
            if seen < usual
            else "One random number is shared by the whole sample. Each draw needs "
            "its own.",
        )
