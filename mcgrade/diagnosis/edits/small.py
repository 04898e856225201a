"""Collect the edits that need nothing but the program itself."""

import ast
import collections
import dataclasses

from mcgrade.diagnosis import syntax
from mcgrade.diagnosis.edits.edit import Edit
from mcgrade.diagnosis.edits.rearranging import regroupings, statement_edits
from mcgrade.diagnosis.edits.swapping import other_calls, swaps
from mcgrade.diagnosis.edits.wrapping import operations, removals, wraps
from mcgrade.diagnosis.program import Program
from mcgrade.diagnosis.tracing import Trace


def small_edits(trace: Trace, other: Trace | None) -> list[Edit]:
    """Return the edits that bring no new quantity into the traced program.

    An operation is cheaper to add if the `other` program has more of it.
    """
    program = trace.program
    edits: list[Edit] = []
    lacking = operations(other.program) - operations(program) if other else {}
    for node in program.expressions:
        edits += wraps(node, trace, lacking)
        edits += removals(node, program)
        edits += swaps(node, program)
        edits += regroupings(node, program)
        if isinstance(node, ast.Call):
            edits += other_calls(node, program)
    for statement in program.statements:
        edits += statement_edits(statement, program)
    return edits


def repeated(edits: list[Edit], program: Program) -> list[Edit]:
    """Return each cheap edit made at once wherever the same code stands.

    That is throughout the program, and throughout one statement.
    """
    groups = collections.defaultdict(list)
    code = {node: ast.dump(node) for node in program.expressions}
    counts = collections.Counter(code.values())
    for edit in edits:
        if edit.cost < 3.0 and counts[code.get(edit.old, "")] > 1:
            brought = edit.new if edit.kind in ("quantity", "formula") else edit.part
            change = edit.on_value if edit.adds and not brought else ast.dump(edit.new)
            for place in (None, program.statement(edit.old)):
                groups[code[edit.old], change, place].append(edit)
    return [
        dataclasses.replace(
            first,
            cost=first.cost + (0.8 if isinstance(first.old, ast.Name) else 0.3),
            on_value=None,
            elsewhere=tuple((x.old, x.new) for x in others),
        )
        for first, *others in dict.fromkeys(map(tuple, groups.values()))
        if others and syntax.literal(first.old) is None
    ]
