"""Edits that move a bracket, or change a whole statement."""

import ast
from collections.abc import Iterator

from mcgrade.diagnosis import syntax
from mcgrade.diagnosis.edits.edit import Edit
from mcgrade.diagnosis.edits.swapping import OPERATORS
from mcgrade.diagnosis.program import Program
from mcgrade.diagnosis.syntax import binary, changed, number


def regroupings(node: ast.expr, program: Program) -> Iterator[Edit]:
    """Move a bracket, or the reach of a function."""
    if isinstance(node, ast.BinOp):
        op, left, right = type(node.op), node.left, node.right
        if isinstance(left, ast.BinOp):
            inner = binary(left.right, op, right)
            yield Edit(node, binary(left.left, type(left.op), inner), "brackets", 2.5)
            inner = binary(left.left, op, right)
            yield Edit(node, binary(inner, type(left.op), left.right), "brackets", 3.0)
        if isinstance(right, ast.BinOp):
            inner = binary(left, op, right.left)
            yield Edit(
                node, binary(inner, type(right.op), right.right), "brackets", 2.5
            )
            inner = binary(left, op, right.right)
            yield Edit(node, binary(right.left, type(right.op), inner), "brackets", 3.0)
        if isinstance(left, ast.Call) and (inside := program.operand(left)):
            new = _applied(left, binary(inside, op, right), program)
            yield Edit(node, new, "reach", 2.7)
        if isinstance(right, ast.Call) and (inside := program.operand(right)):
            new = _applied(right, binary(left, op, inside), program)
            yield Edit(node, new, "reach", 2.9)
    elif isinstance(node, ast.Call):
        inside = program.operand(node)
        if isinstance(inside, ast.BinOp):
            op, left, right = type(inside.op), inside.left, inside.right
            yield Edit(
                node, binary(_applied(node, left, program), op, right), "reach", 2.5
            )
            yield Edit(
                node, binary(left, op, _applied(node, right, program)), "reach", 2.7
            )
        elif isinstance(inside, ast.Call) and (core := program.operand(inside)):
            new = _applied(inside, _applied(node, core, program), program)
            yield Edit(node, new, "nesting", 2.4)


def _applied(call: ast.Call, operand: ast.expr, program: Program) -> ast.expr:
    """Return the same call, made on another operand."""
    if call.args and program.operand(call) is call.args[0]:
        return changed(call, args=[operand, *call.args[1:]])
    return changed(call, func=changed(call.func, value=operand))


def statement_edits(node: ast.stmt, program: Program) -> Iterator[Edit]:
    parent, nothing = program.parent[node], syntax.placed(ast.Pass)
    in_loop = any(isinstance(x, ast.For | ast.While) for x in program.ancestors(node))
    if isinstance(node, ast.Assign | ast.AugAssign | ast.Break | ast.Continue) or (
        isinstance(node, ast.Expr) and isinstance(node.value, ast.Call)
    ):
        yield Edit(node, nothing, "statement", 2.6, False)
    match node:
        case ast.If(test):
            for outcome in (False, True):
                yield Edit(test, number(outcome), "case", 2.6, False, test)
        case ast.AugAssign(target, op, value):
            new = syntax.placed(ast.Assign, [target], value)
            yield Edit(node, new, "accumulation", 2.2, False)
            for other, kind, cost in OPERATORS.get(type(op), []):
                yield Edit(node, changed(node, op=other()), kind, cost)
            if isinstance(target, ast.Name):
                old = syntax.name(target.id)
                fresh = binary(old, type(op), value)
                yield Edit(node, changed(new, value=fresh), "copy", 2.6, True)
                total = syntax.call("np.hypot", old, value)
                yield Edit(node, changed(new, value=total), "errors", 2.8, True)
        case ast.Assign([ast.Name(name)], value) if in_loop:
            for accumulate in (ast.Add, ast.Mult):
                total = binary(syntax.name(name), accumulate, value)
                yield Edit(node, changed(node, value=total), "accumulation", 2.2, True)
    block = getattr(parent, "body", [])
    if isinstance(parent, ast.Module) or node not in block:
        return
    for later in block[block.index(node) + 1 :][:2]:
        if syntax.names_in(node) & syntax.names_in(later) & program.sources.keys():
            cost = 2.6 if in_loop else 3.4
            yield Edit(
                node,
                changed(later),
                "sequence",
                cost,
                elsewhere=((later, changed(node)),),
            )
