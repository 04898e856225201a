"""Name the parts of a result as its exercise does: "the standard error"."""

import re
from collections.abc import Callable
from typing import Any

_ORDINALS = ["first", "second", "third", "fourth", "fifth", "sixth"]


def quantities(solution: Callable[..., Any], count: int) -> list[str]:
    """Return a name for each of the `count` things that `solution` returns.

    They come from a list in brackets in its docstring, as in "Return (price,
    standard error) of a put". Without one, the parts go by their position.
    """
    text = " ".join((solution.__doc__ or "").split())
    for listed in re.findall(r"(?<!\w)\(((?:[^()]|\([^()]*\))+)\)", text):
        names = re.split(r", (?![^()]*\))", listed)
        if len(names) == count:
            return [x if x.startswith("the ") else f"the {x}" for x in names]
    return by_position(count)


def by_position(count: int) -> list[str]:
    """Return "the first result", "the second result" and so on."""
    return [
        f"the {_ORDINALS[i]} result" if i < len(_ORDINALS) else f"result {i + 1}"
        for i in range(count)
    ]
