"""Say why code is wrong: name the idea that was missed, and never the right code."""

import ast
import re

import numpy as np

from mcgrade.diagnosis import syntax
from mcgrade.diagnosis.edits.edit import Edit, Kind
from mcgrade.diagnosis.syntax import listed, quoted
from mcgrade.diagnosis.tracing import Trace, numbers
from mcgrade.vocabulary import Concept, Role, Vocabulary

_ROOT_N = (
    "A standard error is the spread of the independent values that are averaged, over "
    "the root of their number. A pair, a group or a replicate counts as one value."
)
_AVERAGED = "A standard error comes from the independent values that are averaged."
_SPREAD = r"(?i)\b(\w*var\w*|std\w*|sd|se|sem|err\w*|sigma\w*)\b"
_MOST_NAMES = 4


class Lessons:
    """Explains the mistakes of one traced answer.

    `error_bar` says that the estimate is right, and only its standard error is wrong.
    """

    def __init__(self, trace: Trace, vocabulary: Vocabulary, error_bar: bool) -> None:
        self._trace, self._program = trace, trace.program
        self._vocabulary, self._error_bar = vocabulary, error_bar

    def of_edit(self, edit: Edit) -> str:
        """Explain the mistake that `edit` mends."""
        kind, node, wrong = edit.kind, edit.old, quoted(edit.old)
        around, part = self._program.parent[node], edit.part or node
        if kind in (Kind.FACTOR, Kind.TERM):
            return self._of_factor_or_term(edit, part)
        is_power = kind in (Kind.ROOT, Kind.SQUARE)
        is_scale = self._error_bar and kind in (Kind.ROOT, Kind.TWO, Kind.NUMBER)
        if is_power and syntax.called(around) == "log":
            return f"The term with {quoted(around)} is off by a factor of 2."
        if is_power and syntax.called(node) == "exp":
            return f"The exponent of {wrong} is off by a factor of 2."
        if kind is Kind.ERRORS and not (self._error_bar or _is_spread(node)):
            return f"{wrong} adds quantities of which it is the squares that add."
        reason = ""
        if is_scale and syntax.called(around) == "sqrt":
            kind, reason = Kind.COUNT, _ROOT_N
        elif is_scale and self._is_count(node):
            reason = _ROOT_N
        elif is_power:
            reason = self._about_roots(node)
        elif kind in (Kind.QUANTITY, Kind.COUNT) and self._error_bar:
            reason = _ROOT_N if self._is_count(part) else _AVERAGED
        elif kind is Kind.SIGN:
            code = ast.unparse(self._program.statement(node))
            signs = self._vocabulary.signs
            reason = next((x for key, x in signs.items() if re.search(key, code)), "")
        words = {"wrong": wrong, "part": quoted(part), "hint": self._hint(part)}
        text = kind.removal if edit.adds is False else kind.text
        return f"{text.format(sample=self._vocabulary.sample, **words)} {reason}"

    def of_value(self, wrong: ast.expr, right: ast.expr, solution: Trace) -> str:
        """Say what sets an expression apart from the solution's."""
        if self._error_bar:
            return _ROOT_N if self._is_count(wrong) else _AVERAGED
        lacking = solution.program.depends_on(right) - self._program.depends_on(wrong)
        lacking -= {"n", "rng"}
        return f"It takes no account of {listed(lacking)}." if lacking else ""

    def _of_factor_or_term(self, edit: Edit, part: ast.expr) -> str:
        role: Role = "factor" if edit.kind is Kind.FACTOR else "term"
        wrong, concept = quoted(edit.old), self._concept(part, role)
        name, reason = (concept.name, concept.reason) if concept else ("", "")
        product = edit.new if edit.adds else edit.old
        divides = isinstance(product.op, ast.Div) and product.right is part
        if concept and concept.inverse and divides:
            return f"{concept.inverse.format(wrong=wrong)} {reason}"
        is_count = role == "factor" and self._is_count(part)
        if self._error_bar and role == "factor":
            scales = "Whatever scales an estimate scales its standard error too."
            reason = _ROOT_N if is_count else scales
        if (constant := syntax.literal(part)) is not None:
            size = {1: "one"}.get(abs(constant), f"{abs(constant):g}")
            gap = size if role == "term" else f"a factor of {size}"
            return f"{wrong} is off by {gap}. {reason}"
        is_scale = role == "factor" and "rng" not in self._program.depends_on(part)
        if self._error_bar and not (name or is_count or is_scale):
            return f"What you report is not the error of your estimate. {_ROOT_N}"
        if not edit.adds:
            text = f"The {role} {quoted(part)} does not belong in {wrong}, or has been"
            return f"{text} counted already. {name and f'It is {name}.'}"
        if is_count and syntax.called(part) == "sqrt":
            name = "the square root of a count"
        unnamed = edit.kind.text.format(wrong=wrong, hint=self._hint(part))
        return f"{f'{wrong} leaves out {name}.' if name else unnamed} {reason}"

    def _about_roots(self, node: ast.expr) -> str:
        if (concept := self._concept(node, "factor")) and concept.root:
            return concept.root
        if self._error_bar or _is_spread(node):
            return "Keep a variance apart from its root, the standard deviation."
        if self._is_count(node):
            return "Of a sum of independent terms, it is the variances that add."
        return ""

    def _concept(self, node: ast.expr, role: Role) -> Concept | None:
        """Recognise an expression by the parameters that feed it, and by its code."""
        inputs, sources = self._program.depends_on(node) - {"n"}, self._program.sources
        parts = [x for name in syntax.names_in(node) for x in sources.get(name, ())]
        code = "\n".join(map(ast.unparse, [node, *parts]))
        found = (
            x
            for x in self._vocabulary.concepts
            if x.role == role and inputs & x.made_of and re.search(x.pattern, code)
            if inputs <= {*x.made_of, *x.may_use}
        )
        return next(found, None) if self._value(node).ndim < 2 else None

    def _hint(self, node: ast.expr) -> str:
        names = syntax.names_in(node) & self._program.sources.keys()
        return f" (think of {listed(names)})" if 0 < len(names) <= _MOST_NAMES else ""

    def _value(self, node: ast.expr) -> np.ndarray:
        values = self._trace.variables.get(getattr(node, "id", ""))
        value = values[0] if values else self._trace.first(node)
        return np.asarray(numbers(syntax.literal(node) if value is None else value))

    def _is_count(self, node: ast.expr) -> bool:
        if isinstance(node, ast.Call) and syntax.called(node) == "sqrt":
            return self._is_count(node.args[0])
        return self._value(node).dtype.kind in "iu" or syntax.called(node) == "len"


def _is_spread(node: ast.AST) -> bool:
    return bool(re.search(_SPREAD, ast.unparse(node)))
