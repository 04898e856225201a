"""Take an answer out of a notebook with what it needs, and nothing else."""

import ast
import json
import re
import symtable
from dataclasses import dataclass

from mcgrade.text.python_text import UNREADABLE, parse, tidy

_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
_IMPORTS = (ast.Import, ast.ImportFrom)
# Called on a name, these change what it holds.
_MUTATORS = {
    "append",
    "extend",
    "insert",
    "update",
    "add",
    "sort",
    "fill",
    "setdefault",
}


def cells_of(text: str) -> list[tuple[bool, str]]:
    """Return whether each cell is code, and its text. Raise ValueError if damaged."""
    try:
        notebook = json.loads(text)
        return [
            (cell["cell_type"] == "code", "".join(cell["source"]))
            for cell in notebook["cells"]
        ]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise ValueError("not a whole notebook") from None


@dataclass(frozen=True)
class Statement:
    """A top-level statement of a cell, and the global names that it deals in."""

    node: ast.stmt
    text: str
    cell: int
    binds: set[str]
    changes: set[str]
    uses: set[str]

    @property
    def runs_later(self) -> bool:
        """Whether it looks its names up when it is called, and not at once."""
        value = getattr(self.node, "value", None)
        return isinstance(self.node, _DEFINITIONS) or isinstance(value, ast.Lambda)


class Notebook:
    """The statements of a notebook's code cells.

    Attributes
    ----------
    broken : dict
        The text of each cell that Python cannot read, by its number from 1.
    """

    def __init__(self, cells: list[tuple[bool, str]]) -> None:
        self.statements: list[Statement] = []
        self.broken: dict[int, str] = {}
        for number, (is_code, text) in enumerate(cells, start=1):
            if is_code:
                text = tidy(text)
                try:
                    nodes = parse(text).body
                    self.statements += [_statement(x, text, number) for x in nodes]
                except UNREADABLE:
                    self.broken[number] = text

    def script_for(self, name: str, answer: int) -> str:
        """Return the statement at index `answer` with those that it depends on.

        A name means what it did in the last cell that tried the answer out.
        """
        everything = list(enumerate(self.statements))
        cell = max(x.cell for i, x in everything if i == answer or name in x.uses)
        # In `value, se = answer(y)`, the new `se` comes too late to be its helper.
        trials = (i for i, x in everything if x.cell == cell and name in x.uses)
        last_of_cell = max(i for i, x in everything if x.cell == cell)
        tried_at = next((i for i in trials if i > answer), last_of_cell + 1)
        waiting = [(answer, tried_at)]
        waiting += [(i, i) for i, x in everything if _affects_imports(x)]
        seen: set[tuple[int, int]] = set()
        while waiting:
            index, called_at = step = waiting.pop()
            if step not in seen:
                seen.add(step)
                statement = self.statements[index]
                moment = called_at if statement.runs_later else index
                for used in statement.uses - {name}:
                    waiting += [(i, moment) for i in self._sources_of(used, moment)]
        needed = sorted({index for index, _ in seen})
        texts = [self.statements[i].text for i in needed]
        if any("display" in self.statements[i].uses for i in needed):
            texts.insert(0, "display = print  # A notebook has it without an import.")
        return "\n\n".join(texts) + "\n"

    def _sources_of(self, name: str, moment: int) -> list[int]:
        """Return the statements that give `name` the value that it has at `moment`."""
        statements = self.statements
        binders = [i for i, x in enumerate(statements) if name in x.binds]
        if not binders:
            return []
        last = max((i for i in binders if i < moment), default=binders[0])
        if isinstance(statements[last].node, _IMPORTS):
            # `import scipy.stats` and `import scipy.special` both bind `scipy`.
            imports = (i for i in binders if isinstance(statements[i].node, _IMPORTS))
            return [i for i in imports if i <= last]
        later = range(last + 1, moment)
        return [last, *(i for i in later if name in statements[i].changes)]


def _affects_imports(statement: Statement) -> bool:
    pattern = r"from \S+ import \*|from __future__ |sys\.path\."
    return bool(re.match(pattern, statement.text))


def _statement(node: ast.stmt, cell_text: str, cell: int) -> Statement:
    code = ast.unparse(node)
    table = symtable.symtable(code, "<cell>", "exec")
    symbols = table.get_symbols()
    binds = {x.get_name() for x in symbols if x.is_assigned() or x.is_imported()}
    uses = {x.get_name() for x in symbols if x.is_referenced()} | _globals_in(table)
    if not isinstance(node, _DEFINITIONS):
        updates = (x for x in ast.walk(node) if isinstance(x, ast.AugAssign))
        uses |= {_root_name(x.target) for x in updates}
    decorators = getattr(node, "decorator_list", None)
    text = code if decorators else ast.get_source_segment(cell_text, node) or code
    return Statement(node, text, cell, binds, _changed_by(node), uses)


def _globals_in(table: symtable.SymbolTable) -> set[str]:
    names: set[str] = set()
    for child in table.get_children():
        names |= {x.get_name() for x in child.get_symbols() if x.is_global()}
        names |= _globals_in(child)
    return names


def _changed_by(node: ast.stmt) -> set[str]:
    """Return the names whose objects a statement alters, as `x[0] = 1` alters `x`."""
    if isinstance(node, _DEFINITIONS):
        return set()
    return {
        _root_name(x)
        for x in ast.walk(node)
        if isinstance(x, ast.Subscript | ast.Attribute)
        and (isinstance(x.ctx, ast.Store) or getattr(x, "attr", "") in _MUTATORS)
    }


def _root_name(node: ast.expr) -> str:
    while isinstance(node, ast.Subscript | ast.Attribute):
        node = node.value
    return getattr(node, "id", "")
