"""Write a call as Python that a student can paste."""

import ast
import inspect
import linecache
import re
import textwrap
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from mcgrade.checks.compare import show

MOST_NUMBERS = 400
_WIDTH = 76


def write_call(
    name: str, arguments: Mapping[str, Any], *, by_name: bool, most: int = MOST_NUMBERS
) -> str:
    """Return the call, after the definition of any function that it is given.

    An array of more than `most` numbers is only described.
    """
    definitions: list[str] = []
    items = [
        f"{key}=" * by_name + _literal(value, definitions, most)
        for key, value in arguments.items()
    ]
    call = f"{name}({', '.join(items)})"
    if len(call) > _WIDTH:
        lines = [f"{name}("]
        for item in items:
            if len(lines) > 1 and len(lines[-1]) + len(item) < _WIDTH - 2:
                lines[-1] += f" {item},"
            else:
                lines += _wrapped(f"{item},")
        call = "\n".join([*lines, ")"])
    return "\n".join([*definitions, call])


def _wrapped(item: str) -> list[str]:
    if "'" in item or '"' in item:  # A line break would change a string.
        return [f"    {item}"]
    # A short row of a matrix stays on one line.
    item = re.sub(r"\[[^][]{1,56}\]", lambda row: row[0].replace(" ", "\0"), item)
    lines = textwrap.wrap(
        item,
        _WIDTH,
        initial_indent=" " * 4,
        subsequent_indent=" " * 8,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [line.replace("\0", " ") for line in lines]


def _literal(value: Any, definitions: list[str], most: int = MOST_NUMBERS) -> str:
    if isinstance(value, np.random.Generator):
        return "np.random.default_rng(0)"
    if isinstance(value, np.ndarray):
        if value.size > most:
            return show(value)
        if value.size == 0:
            return f"np.zeros({value.shape})" if value.ndim > 1 else "np.array([])"
        return f"np.array({_literal(value.tolist(), definitions)})"
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, list | tuple):
        items = ", ".join(_literal(x, definitions, most) for x in value)
        if isinstance(value, list):
            return f"[{items}]"
        return f"({items}{',' * (len(value) == 1)})"
    if isinstance(value, float) and not np.isfinite(value):
        return repr(value).replace("inf", "np.inf").replace("nan", "np.nan")
    return _function(value, definitions) if callable(value) else repr(value)


def _function(function: Callable[..., Any], definitions: list[str]) -> str:
    """Return a supplied function's source, with the values that it closes over."""
    if isinstance(function, np.ufunc) and hasattr(np, function.__name__):
        return f"np.{function.__name__}"
    node = definition_of(function)
    if node is None:
        return show(function)
    closed = inspect.getclosurevars(function)
    known = {**closed.globals, **closed.nonlocals}
    values = {k: x for k, x in known.items() if not inspect.ismodule(x)}
    if any(map(callable, values.values())):
        return show(function)

    class Substitute(ast.NodeTransformer):
        def visit_Name(self, name: ast.Name) -> ast.AST:
            if name.id not in values:
                return name
            return ast.parse(_literal(values[name.id], []), mode="eval").body

    for argument in node.args.args:
        argument.annotation = None
    try:
        Substitute().visit(node)
    except SyntaxError:  # One of the values cannot be written down.
        return show(function)
    if isinstance(node, ast.Lambda):
        return ast.unparse(node)
    if isinstance(first := node.body[0], ast.Return) and first.value:
        return ast.unparse(ast.Lambda(node.args, first.value))
    node.returns = None
    definitions.append(ast.unparse(node) + "\n")
    return node.name


def definition_of(function: Any) -> ast.FunctionDef | ast.Lambda | None:
    """Parse a function's source afresh, from a file or a notebook's cell."""
    if not inspect.isfunction(function):
        return None
    code = function.__code__
    try:
        tree = ast.parse("".join(linecache.getlines(code.co_filename)))
    except (SyntaxError, ValueError):
        return None
    places = {(line, column) for line, _, column, _ in code.co_positions()}
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef) and node.name == code.co_name:
            first = min([node.lineno, *(x.lineno for x in node.decorator_list)])
            if first == code.co_firstlineno:
                return node
        elif isinstance(node, ast.Lambda) and code.co_name == "<lambda>":
            start = (node.body.lineno, node.body.col_offset)
            if start in places:
                return node
    return None
