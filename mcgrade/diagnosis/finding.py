"""What a diagnosis tells the student."""

from typing import NamedTuple


class Finding(NamedTuple):
    """A cause, and whether an experiment has confirmed it.

    A `vague` one says where the mistake is, and leaves room for a word on why.
    """

    text: str
    sure: bool = True
    vague: bool = False
