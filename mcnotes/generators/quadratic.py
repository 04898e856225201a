"""The quadratic residue generator."""

from dataclasses import dataclass

from mcnotes.core import checks
from mcnotes.generators.recurrence import Recurrence, exact_integer, residue


@dataclass(frozen=True)
class QuadraticResidue(Recurrence):
    """The generator x -> x² mod modulus.

    The period depends on the seed, and is far below the modulus. The output here
    is the whole state; cryptography keeps only its last bit.

    Parameters
    ----------
    modulus : int
        Usually the product of two primes that each leave remainder 3 on division
        by 4. Squaring then permutes the squares that are coprime to the modulus.
    seed : int
        The state x_0, from 0 to modulus - 1. The seeds 0 and 1 never move.

    References
    ----------
    Blum, Blum and Shub (1986), A simple unpredictable pseudo-random number
    generator, SIAM Journal on Computing 15, 364-383.

    Examples
    --------
    >>> from mcnotes.generators import QuadraticResidue
    >>> QuadraticResidue(modulus=4783 * 4027, seed=196).cycle()
    Cycle(period=3980, tail=0)
    """

    modulus: int
    seed: int

    def __post_init__(self) -> None:
        modulus = exact_integer("modulus", self.modulus, minimum=2)
        checks.store(self, modulus=modulus, seed=residue("seed", self.seed, modulus))

    def step(self, state: int) -> int:
        """Return the state that follows `state`."""
        return int(state) ** 2 % self.modulus
