"""The linear congruential generator, and when it has full period."""

import math
from dataclasses import dataclass

from mcnotes.core import checks
from mcnotes.generators.recurrence import Recurrence, exact_integer, residue


@dataclass(frozen=True)
class LCG(Recurrence):
    """The generator x -> (multiplier * x + increment) mod modulus.

    Parameters
    ----------
    multiplier, increment : int
        From 0 to modulus - 1. An increment of 0 gives a multiplicative generator.
    modulus : int
        2 or more, of any size.
    seed : int
        The state x_0, from 0 to modulus - 1. It is not part of the output.

    Examples
    --------
    >>> from mcnotes.generators import LCG
    >>> generator = LCG(multiplier=5, increment=3, modulus=8, seed=0)
    >>> generator.states(9)
    [3, 2, 5, 4, 7, 6, 1, 0, 3]
    >>> generator.uniforms(3)
    array([0.375, 0.25 , 0.625])
    >>> generator.cycle()
    Cycle(period=8, tail=0)
    """

    multiplier: int
    increment: int
    modulus: int
    seed: int = 1

    def __post_init__(self) -> None:
        modulus = exact_integer("modulus", self.modulus, minimum=2)
        checks.store(
            self,
            multiplier=residue("multiplier", self.multiplier, modulus),
            increment=residue("increment", self.increment, modulus),
            modulus=modulus,
            seed=residue("seed", self.seed, modulus),
        )

    def step(self, state: int) -> int:
        """Return the state that follows `state`."""
        return (self.multiplier * int(state) + self.increment) % self.modulus

    def hull_dobell_failures(self) -> list[str]:
        """Say which conditions for full period fail, one sentence for each.

        The period equals the modulus m, from any seed, exactly when

        1. the increment and m have no common factor;
        2. every prime that divides m divides multiplier - 1;
        3. 4 divides multiplier - 1, if 4 divides m.

        Returns
        -------
        list of str
            Empty if the generator has full period.

        References
        ----------
        Hull and Dobell (1962), Random number generators, SIAM Review 4, 230-254.

        Examples
        --------
        >>> from mcnotes.generators import LCG
        >>> LCG(5, 3, 64).hull_dobell_failures()
        []
        >>> LCG(7, 3, 64).hull_dobell_failures()
        ['condition 3: 4 divides the modulus 64 but not multiplier - 1 = 6']
        """
        modulus, one_less = self.modulus, self.multiplier - 1
        failures = []
        if (shared := math.gcd(self.increment, modulus)) > 1:
            failures.append(
                f"condition 1: the increment {self.increment} and the modulus "
                f"{modulus} share the factor {shared}"
            )
        if (rest := _without_primes_of(one_less, modulus)) > 1:
            failures.append(
                f"condition 2: {rest} divides the modulus {modulus}, but none of "
                f"its prime factors divides multiplier - 1 = {one_less}"
            )
        if modulus % 4 == 0 and one_less % 4 != 0:
            failures.append(
                f"condition 3: 4 divides the modulus {modulus} but not "
                f"multiplier - 1 = {one_less}"
            )
        return failures


def _without_primes_of(other: int, number: int) -> int:
    """Divide out of `number` each prime that divides `other`, without factorising."""
    while (shared := math.gcd(number, other)) > 1:
        number //= shared
    return number
