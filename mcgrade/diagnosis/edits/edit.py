"""What an edit is."""

import ast
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(eq=False, slots=True)
class Edit:
    """One change to a program.

    Attributes
    ----------
    kind : str
        The key of its lesson.
    cost : float
        How unusual it is. Cheap edits are tried first, and believed sooner.
    adds : bool, optional
        True if it adds an operation, False if it takes one away.
    part : expression, optional
        The factor or term that it adds or takes away.
    on_value : callable, optional
        What it does to the value of `old`, for a trial with no compiling.
    elsewhere : tuple
        Further pairs of an old and a new node.
    """

    old: Any
    new: Any
    kind: str
    cost: float
    adds: bool | None = None
    part: ast.expr | None = None
    on_value: Callable[[Any], Any] | None = None
    elsewhere: tuple[tuple[Any, ast.AST], ...] = ()

    @property
    def changes(self) -> dict[ast.AST, ast.AST]:
        return {self.old: self.new, **dict(self.elsewhere)}
