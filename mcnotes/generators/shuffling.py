"""Shuffling one generator's output with another."""

from itertools import islice

from mcnotes.core import checks
from mcnotes.core.types import Array
from mcnotes.generators.recurrence import Recurrence, to_uniforms


def shuffle(
    source: Recurrence, selector: Recurrence, n: int, *, table_size: int
) -> Array:
    """Return `n` uniforms of `source`, in an order that `selector` decides.

    A table starts with the first outputs of `source`. At each step the next uniform
    v of `selector` picks slot floor(table_size * v), counted from 0. That slot's
    value is handed out, and the next output of `source` takes its place.

    Only the order changes: the period can grow, but no new value ever appears.

    Parameters
    ----------
    source, selector : LCG or QuadraticResidue
        The generators of the values and of the slots.
    n : int
        How many uniforms to return.
    table_size : int
        The number of slots.

    References
    ----------
    MacLaren and Marsaglia (1965), Uniform random number generators, Journal of the
    ACM 12, 83-89.

    Examples
    --------
    >>> from mcnotes.generators import LCG, shuffle
    >>> source, selector = LCG(3, 0, 7), LCG(2, 0, 11)
    >>> source.states(6)
    [3, 2, 6, 4, 5, 1]
    >>> 7 * shuffle(source, selector, 6, table_size=3)
    array([3., 2., 6., 5., 1., 2.])
    """
    for name, generator in [("source", source), ("selector", selector)]:
        if not isinstance(generator, Recurrence):
            raise TypeError(
                f"{name} must be a generator such as LCG(5, 3, 64), got {generator!r}"
            )
    table_size = checks.count("table_size", table_size)
    supply = iter(source)
    table = list(islice(supply, table_size))
    output = []
    for state in selector.states(n):
        slot = table_size * state // selector.modulus
        output.append(table[slot])
        table[slot] = next(supply)
    return to_uniforms(output, source.modulus)
