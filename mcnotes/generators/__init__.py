"""Classical random number generators, and a test of them (chapter 2).

These are for study. For real work use `numpy.random.default_rng`.
"""

from mcnotes.generators.recurrence import LCG, Cycle, QuadraticResidue, shuffle
from mcnotes.generators.runs import RunsTest, runs_test

__all__ = ["LCG", "Cycle", "QuadraticResidue", "RunsTest", "runs_test", "shuffle"]
