"""Run the searches for an edit, and report the one that the evidence supports."""

import ast
import functools

import numpy as np

from mcgrade.checks.compare import result_names
from mcgrade.checks.trial import Function
from mcgrade.diagnosis import symptoms, syntax
from mcgrade.diagnosis.benches.bench import Bench
from mcgrade.diagnosis.benches.choice import bench_for
from mcgrade.diagnosis.benches.exact import first_wrong_part
from mcgrade.diagnosis.case import Case, Subject, attempt
from mcgrade.diagnosis.finding import Finding
from mcgrade.diagnosis.lessons import lesson, wrong_value
from mcgrade.diagnosis.search import Hit, candidates, search
from mcgrade.diagnosis.tracing import Trace, numbers
from mcgrade.diagnosis.transplant import Suspect, suspects

# Nominal microseconds for each stage
_LOCATING, _REPAIRING, _IMITATING, _CONFIRMING = 250e3, 1300e3, 500e3, 300e3
_MOST_LINES = 3
_REPLACEMENTS = {"quantity", "formula", "standard error"}
# An edit that costs less than this is believed on less evidence.
_CHEAP = 2.45


class Repairs:
    """The experiments that edit code, for one wrong answer."""

    def __init__(self, case: Case) -> None:
        self.case, self.meter = case, case.meter
        self.bench = bench_for(case, case.answer, case.solution)
        self.repaired: Function | None = None
        self.is_one_slip = False

    @functools.cached_property
    def answer(self) -> Trace | None:
        return self._trace(self.case.answer)

    @functools.cached_property
    def solution(self) -> Trace | None:
        return self._trace(self.case.solution)

    @functools.cached_property
    def suspect(self) -> Suspect | None:
        found: list[Suspect] = []
        with self.meter.share(_LOCATING):
            if self.answer and self.solution and type(self.bench) is not Bench:
                for suspect in suspects(self.bench, self.answer, self.solution):
                    found.append(suspect)  # one by one, as the work may run out
        return found[-1] if found else None

    def by_repair(self, cheap_only: bool = False) -> Finding | None:
        """Explain by an edit that makes the answer right."""
        doubtful = self.suspect.doubtful if not cheap_only and self.suspect else set()
        work = _REPAIRING + _IMITATING * (not self._draws_alike())
        work = _REPAIRING / 3 if cheap_only else work
        hits = self._search(self.bench, self.answer, self.solution, doubtful, work)
        for hit in [x for x in hits if x.edit.cost < _CHEAP or not cheap_only][:2]:
            # An edit of another line that fits nearly as well leaves the matter open.
            rivals = (
                x for x in hits if x.score < hit.score + 0.3 and not hit.match.exact
            )
            if (
                any(x.edit.old.lineno != hit.edit.old.lineno for x in rivals)
                and hit.edit.cost > _CHEAP
            ):
                break
            if not hit.match.exact and self._may_be_chance(hit):
                continue
            holds = self._holds_up(hit)
            is_plausible = (
                hit.edit.cost < _CHEAP or hit.edit.cost + hit.match.misfit < 4.5
            )
            if holds or (holds is None and is_plausible):
                return self._report_repair(hit, sure=bool(holds))
        return None

    def by_imitation(self) -> Finding | None:
        """Explain by an edit that makes the solution give the answer's very numbers.

        Of thousands of edits, some would fit to within chance, and mislead.
        """
        if self.case.exercise.is_private:  # The finding would quote the solution.
            return None
        if self.case.answer.result is None or not self._draws_alike():
            return None
        bench = bench_for(self.case, self.case.solution, self.case.answer)
        doubtful = self.suspect.doubtful_in_solution if self.suspect else set()
        hits = self._search(bench, self.solution, self.answer, doubtful, _IMITATING)
        exact = [hit for hit in hits if hit.match.exact]
        return self._report_imitation(exact[0]) if exact else None

    def _draws_alike(self) -> bool:
        """Tell whether the two programs may use the same random numbers."""
        if "rng" not in self.case.parameters or not (self.answer and self.solution):
            return True
        return any(
            "rng" in self.answer.program.depends_on(node)
            and np.size(numbers(self.answer.first(node))) > 8  # type: ignore[arg-type]
            and self.answer.agrees_with(self.solution, node)
            for node in self.answer.values
        )

    def by_location(self) -> Finding | None:
        """Point to the first wrong value, if only a few lines lead to it."""
        lines = self._doubtful_lines()
        if not (lines and self.suspect and self.answer and self.solution):
            return None
        node, right = self.suspect.node, self.suspect.counterpart
        shown, own_line = (
            syntax.quoted(node),
            self.answer.program.statement(node).lineno,
        )
        earlier = lines - {own_line}
        if earlier and self.suspect.is_uniform:
            text = (
                f"Look at {_lines(earlier)}.\nThat gives a constant the wrong value: "
                f"{shown} on line {own_line} is off alike on every path. "
            )
        elif earlier and isinstance(node, ast.Name):
            text = f"Look at {_lines(earlier)}.\n{shown} gets a wrong value there. "
        elif isinstance(node, ast.Name):
            text = (
                f"{self._place(node)}At that point {shown} holds the wrong value. Has "
                "an earlier line updated it too soon, or not at all? "
            )
        else:
            text = f"{self._place(node)}{shown} is the first value that is wrong"
            text += f", or inherits it from {_lines(earlier)}. " if earlier else ". "
        why = wrong_value(node, right, self.answer, self.solution, self._is_error_bar())
        return Finding(
            f"{text}{why}With the right value there, the rest of your code works.",
            vague=True,
        )

    def _doubtful_lines(self) -> set[int]:
        """Return the lines that lead to the suspect, or none if that says little."""
        if not (self.suspect and self.answer):
            return set()
        program, culprits = self.answer.program, self.suspect.culprits
        lines = {program.statement(x).lineno for x in (*culprits, self.suspect.node)}
        doubtful = self.suspect.doubtful.intersection(program.expressions)
        narrow = (
            len(doubtful) < 0.8 * len(program.expressions) or self.suspect.is_uniform
        )
        return lines if narrow and len(lines) <= _MOST_LINES else set()

    def _trace(self, subject: Subject) -> Trace | None:
        if not subject.builder:
            return None
        example = self.bench.example
        return Trace(subject.builder, lambda f: attempt(f, example()), example())

    def _search(
        self,
        bench: Bench,
        trace: Trace | None,
        other: Trace | None,
        doubtful: set[ast.AST],
        work: float,
    ) -> list[Hit]:
        if trace is None or self.meter.left < 2 * _CONFIRMING * bench.is_repair + 200e3:
            return []
        edits = candidates(bench, trace, other, doubtful)
        spare = self.meter.left - _CONFIRMING * bench.is_repair
        return search(bench, edits, min(work, spare))

    def _may_be_chance(self, hit: Hit) -> bool:
        """Among many numbers of like size, one fits in another's place by chance."""
        assert self.answer
        edit, misfit = hit.edit, hit.match.misfit
        if edit.kind == "quantity" and syntax.literal(edit.old) is None:
            old, new = map(self.answer.program.depends_on, (edit.old, edit.new))
            misfit += 2 * (not old & new)
        if (
            edit.kind == "factor"
            and getattr(edit.part, "id", "") in self.answer.program.parameters
        ):
            misfit -= 2
        is_a_number = edit.kind in ("quantity", "formula", "factor", "term", "number")
        return is_a_number and edit.cost > _CHEAP and edit.cost + misfit > 6.5

    def _holds_up(self, hit: Hit) -> bool | None:
        """Run the real checks on a new seed. None means that they cost too much."""
        if hit.match.exact:
            return True
        with self.meter.share(_CONFIRMING):
            self.meter.call_limit = np.inf  # A long call is no fault of the repair.
            checks = self.case.exercise.checks
            return not any(
                self.case.verdict(hit.function, x, fresh=True) for x in checks
            )
        return None

    def _is_error_bar(self) -> bool:
        part = first_wrong_part(self.case)
        if part is None:
            return self.case.failure.kind == "error bar"
        names = result_names(
            self.case.exercise.solution, len(self.case.solution.result)
        )
        return "standard error" in names[part]

    def _place(self, node: ast.AST) -> str:
        assert self.answer
        statement = self.answer.program.statement(node)
        return f"Look at line {node.lineno}, {syntax.quoted(statement, 100)}.\n"  # type: ignore[attr-defined]

    def _report_repair(self, hit: Hit, sure: bool) -> Finding:
        assert self.answer
        edit = hit.edit
        why = lesson(edit, self.answer, is_repair=True, error_bar=self._is_error_bar())
        proof = "One change there makes your answer right, on new inputs too."
        if others := {x.lineno for x, _ in edit.elsewhere} - {edit.old.lineno}:
            why += f" See {_lines(others)} as well."
        if not hit.match.exact and (crude := symptoms.by_crude_error(self.bench)):
            why = crude.text  # Many a rescaling would fit as well as this edit does.
        vague = hit.is_vague
        if self.bench.share_right > 0.75 and edit.kind in _REPLACEMENTS:
            why, vague = (
                f"{syntax.quoted(edit.old)} goes wrong on some inputs only.",
                True,
            )
        if overrides := self._overrides_the_condition(hit):
            why, vague = f"{syntax.quoted(edit.old)} is not the right condition.", True
            why += " Check the values that go into it."
        # To supply a whole formula or condition is no small edit.
        is_blank = edit.kind in _REPLACEMENTS and syntax.literal(edit.old) is not None
        is_small = not (hit.is_vague or overrides or is_blank)
        self.is_one_slip = sure and is_small and not hit.match.partial
        if hit.match.partial:
            proof = "One change there mends this result. A later one is wrong too."
        elif hit.match.exact:
            self.repaired = hit.function
        return Finding(f"{self._place(edit.old)}{why}\n{proof}", sure, vague)

    def _overrides_the_condition(self, hit: Hit) -> bool:
        """Tell whether the requirement that a repair adds would do by itself."""
        edit, builder = hit.edit, self.case.answer.builder
        if not (edit.kind == "condition" and edit.adds and edit.part and builder):
            return False
        return bool(self.bench.match(builder.build({edit.old: edit.part})))

    def _report_imitation(self, hit: Hit) -> Finding:
        assert self.solution
        edit, program = hit.edit, self.solution.program
        why = lesson(
            edit, self.solution, is_repair=False, error_bar=self._is_error_bar()
        )
        text = "Your results are exactly those of the worked solution with one mistake"
        if isinstance(edit.old, ast.expr):
            line = syntax.replaced(program.statement(edit.old), edit.old, edit.new)
            text += f" put in: {syntax.quoted(line, 100)}"
        text += f".\n{why}"
        if lines := self._doubtful_lines():
            text += f"\nIn your code, look at {_lines(lines)}."
        return Finding(text)


def _lines(lines: set[int]) -> str:
    *others, last = sorted(lines)
    return (
        f"lines {', '.join(map(str, others))} and {last}" if others else f"line {last}"
    )
