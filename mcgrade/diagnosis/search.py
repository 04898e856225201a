"""Search for one edit that makes some code behave like a target.

Editing the answer until it is right finds a repair, as in Singh, Gulwani and
Solar-Lezama (2013). Editing the worked solution until it is as wrong as the answer
finds the mistake, even in code that is laid out quite differently.
"""

import ast
import functools
import itertools
from typing import NamedTuple

from mcgrade.checks.trial import Function
from mcgrade.diagnosis.benches.bench import Bench, Look, Match
from mcgrade.diagnosis.edits.edit import Edit
from mcgrade.diagnosis.edits.inserting import insertions
from mcgrade.diagnosis.edits.small import repeated, small_edits
from mcgrade.diagnosis.meter import LONGEST_CALL
from mcgrade.diagnosis.tracing import Trace

# How much dearer than the best match so far an edit may be, and still be tried.
_PATIENCE = 0.5
# How much more an edit may cost than a whole formula, since it explains more.
_DETOUR = 3.0
_STRUCTURAL = {
    "increments",
    "cumulative",
    "sort",
    "centring",
    "first entry",
    "last entry",
}
_STRUCTURAL |= {"bound", "cap"}
_ARITHMETIC = {"root", "square", "unit", "two", "factor", "exp", "log", "percent"}
_ARITHMETIC |= {"reciprocal", "complement", "quantile", "two tails", "centring"}
_ODD = {"sort", "backwards", "first entry", "last entry", "percent", "quantile"}
_ODD |= {"two tails", "increments", "arguments", "unit"}


class Hit(NamedTuple):
    """An edit that fits, with the function that it makes."""

    edit: Edit
    match: Match
    function: Function

    @property
    def score(self) -> float:
        """Lower is more believable."""
        doubt = 0 if self.match.exact else 4 + self.match.misfit
        return (
            self.edit.cost + doubt + 10 * self.match.partial + _DETOUR * self.is_vague
        )

    @property
    def is_vague(self) -> bool:
        """To replace a whole formula mends it, but does not tell what was wrong."""
        return self.edit.kind == "formula"

    def outdoes(self, edit: Edit) -> bool:
        """Tell whether an edit is too dear to be believed before this one."""
        if self.match.partial:
            return False
        room = 0 if self.match.exact else min(self.match.misfit, 1) + _PATIENCE
        return edit.cost >= self.edit.cost + room + _DETOUR * self.is_vague


def candidates(
    bench: Bench, trace: Trace, other: Trace | None, doubtful: set[ast.AST]
) -> list[Edit]:
    """Return the edits of the traced program, likeliest first."""
    program = trace.program
    dearest = 4.0 if bench.cost_of_a_look > 200 and not doubtful else 6.0
    edits = small_edits(trace, other)
    edits += insertions(trace, other if bench.is_repair else None, dearest)
    edits += repeated(edits, program)
    bench.case.meter.charge(18 * len(edits))
    edits = [edit for edit in edits if _is_believable(edit, bench)]
    # A statement whose value the other program computes too is seldom at fault.
    sound = {
        x
        for x in program.statements
        if other and isinstance(x, ast.Assign) and trace.agrees_with(other, x.value)
    }
    doubted = {*doubtful, *map(program.statement, doubtful & program.parent.keys())}

    @functools.cache
    def surcharge(node: ast.AST) -> float:
        elsewhere = bool(doubted) and node not in doubted
        return 1.5 * (program.statement(node) in sound) + 1.5 * elsewhere

    for edit in edits:
        edit.cost += surcharge(edit.old)
    return sorted(edits, key=lambda edit: edit.cost)


def _is_believable(edit: Edit, bench: Bench) -> bool:
    """Some edits can fit by an accident of algebra, and would teach the wrong thing."""
    if not bench.is_repair and edit.adds and edit.kind in _STRUCTURAL:
        return False
    if bench.share_right > 0.1 and edit.adds:
        return edit.kind not in _ARITHMETIC
    return True


def search(bench: Bench, edits: list[Edit], work: float) -> list[Hit]:
    """Try edits in order until `work` is done. Return those that fit, best first."""
    builder, meter = bench.start.builder, bench.case.meter
    assert builder
    hits: list[Hit] = []
    put_off: list[Edit] = []

    def look(edit: Edit) -> Look:
        meter.call_limit = 3 * bench.cost_of_a_look + 1000
        if edit.on_value:
            function = builder.altered(edit.old, edit.on_value)
        else:
            function = builder.build(edit.changes)
        if bench.is_repair:
            return bench.first_look(function)
        return Look.PROMISING if bench.reproduces(function) else Look.RULED_OUT

    def is_worth_trying(edit: Edit) -> bool:
        return not any(hit.outdoes(edit) for hit in hits)

    def test(edit: Edit) -> None:
        meter.call_limit, function = LONGEST_CALL, builder.build(edit.changes)
        match = bench.match(function)
        # Where chance has a say, an odd edit can fit a small error by accident.
        if match and (match.exact or edit.kind not in _ODD):
            hits.append(Hit(edit, match, function))

    with meter.share(work):
        with meter.share(0.85 * work):
            for edit in itertools.takewhile(is_worth_trying, edits):
                if hits and edit.kind == "formula":
                    continue
                if (verdict := look(edit)) is Look.PROMISING:
                    test(edit)
                elif verdict is Look.POSSIBLE:
                    put_off.append(edit)
        for edit in put_off:
            if not hits and edit.kind not in _ODD:
                test(edit)
    return sorted(hits, key=lambda hit: hit.score)
