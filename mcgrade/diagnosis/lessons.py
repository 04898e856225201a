"""Say why code is wrong, given the edit that stands between it and right code.

A lesson names the idea that was missed. It never shows the corrected line.
"""

import ast

from mcgrade.diagnosis import phrases, syntax
from mcgrade.diagnosis.edits.edit import Edit
from mcgrade.diagnosis.meanings import Meanings, listed
from mcgrade.diagnosis.syntax import quoted
from mcgrade.diagnosis.tracing import Trace


def lesson(edit: Edit, trace: Trace, *, is_repair: bool, error_bar: bool) -> str:
    """Explain the mistake that `edit` mends or, if it is no repair, makes.

    `error_bar` says that the estimate is right, and only its standard error is wrong.
    """
    wrong, right = (edit.old, edit.new) if is_repair else (edit.new, edit.old)
    meanings, missing = Meanings(trace), edit.adds == is_repair
    if edit.kind in ("factor", "term"):
        return _factor_or_term(edit, wrong, missing, meanings, error_bar).strip()
    if edit.kind in ("quantity", "formula"):
        return _other_quantity(wrong, right, meanings, error_bar).strip()
    around = trace.program.parent[edit.old]
    if edit.kind in ("root", "square") and syntax.called(around) == "log":
        return f"The term with {quoted(around)} is off by a factor of 2."
    under_a_root = syntax.called(around) == "sqrt"
    if error_bar and under_a_root and edit.kind in ("root", "two", "number"):
        return f"{quoted(wrong)} is not the right count. {phrases.ROOT_N}"
    if edit.kind in ("root", "square") and meanings.is_exponential(edit.old):
        return f"The exponent of {quoted(wrong)} is off by a factor of 2."
    if (
        edit.kind == "errors"
        and missing
        and not (error_bar or meanings.is_spread(wrong))
    ):
        return f"{quoted(wrong)} adds quantities of which it is the squares that add."
    operation = phrases.OPERATIONS.get(edit.kind) if edit.adds is not None else None
    template = operation[not missing] if operation else phrases.CHOICES[edit.kind]
    part = edit.part or edit.old
    text = template.format(
        wrong=quoted(wrong), part=quoted(part), about=meanings.about(part)
    )
    return f"{text} {_background(edit, meanings, error_bar)}".strip()


def _background(edit: Edit, meanings: Meanings, error_bar: bool) -> str:
    about_a_root = edit.kind in ("root", "square") or (
        edit.kind == "reach" and "sqrt" in ast.unparse(edit.old)
    )
    if edit.kind == "sign":
        return meanings.about_signs(edit.old)
    if (
        error_bar
        and edit.kind in ("root", "two", "number")
        and meanings.is_count(edit.old)
    ):
        return phrases.ROOT_N
    if not about_a_root:
        return ""
    if meanings.is_time(edit.old):
        return phrases.BROWNIAN
    if meanings.is_count(edit.old):
        return "Of a sum of independent terms, it is the variances that add."
    return phrases.VARIANCE if meanings.is_spread(edit.old) or error_bar else ""


def _factor_or_term(
    edit: Edit, wrong: ast.expr, missing: bool, meanings: Meanings, error_bar: bool
) -> str:
    part, kind = edit.part, edit.kind
    assert part
    idea, reason = meanings.idea(part, kind)
    counts = kind == "factor" and meanings.is_count(part)
    product = edit.new if edit.adds else edit.old
    divides = (
        isinstance(getattr(product, "op", None), ast.Div) and product.right is part
    )
    if idea == "the discount factor" and divides:
        return (
            f"The discounting is off: {quoted(wrong)} is valued at another date than "
            f"what it is combined with, or than today. {reason}"
        )
    if error_bar and kind == "factor":
        reason = phrases.ROOT_N if counts else phrases.SAME_SCALE
    if (constant := syntax.literal(part)) is not None:
        gap = {1: "one"}.get(abs(constant), f"{abs(constant):g}")
        gap = gap if kind == "term" else f"a factor of {abs(constant):g}"
        fault = (
            "a constant is left out" if missing else f"the {constant:g} does not belong"
        )
        return f"{quoted(wrong)} is off by {gap}: {fault}. {reason * error_bar}"
    if edit.adds and not missing:  # To put a divisor in is to take a factor out.
        return (
            f"That is off by the {kind} {quoted(part)}{f', {idea}' * bool(idea)}: you "
            f"leave it out somewhere, or have it once too often. {reason}"
        )
    if not missing:
        return (
            f"The {kind} {quoted(part)} does not belong in {quoted(wrong)}, or has "
            f"been counted already. {f'It is {idea}.' if idea else ''}"
        )
    if counts and syntax.called(part) == "sqrt":
        idea = "the square root of a count"
    if meanings.is_mask(part):
        return (
            f"{quoted(wrong)} counts cases that must be left out{meanings.about(part)}."
        )
    if (
        error_bar
        and not (counts or idea)
        and (kind == "term" or meanings.is_random(part))
    ):
        return phrases.CHOICES["standard error"].format(wrong="What you report")
    idea = idea or f"a {kind}{meanings.about(part)}"
    return f"{quoted(wrong)} leaves out {idea}. {reason}"


def _other_quantity(
    wrong: ast.expr, right: ast.expr, meanings: Meanings, error_bar: bool
) -> str:
    text = f"{quoted(wrong)} is not the quantity that is needed here."
    if isinstance(right, ast.Name):
        text = f"{quoted(wrong)} is used where the formula means {quoted(right)}."
    elif syntax.called(right) == "len":
        text = f"{quoted(wrong)} is not the right count."
    return (
        f"{text} {wrong_value(wrong, right, meanings.trace, meanings.trace, error_bar)}"
    )


def wrong_value(
    wrong: ast.expr, right: ast.expr, answer: Trace, solution: Trace, error_bar: bool
) -> str:
    """Say what sets two expressions apart, in sentences that each end with a space."""
    theirs, ours = Meanings(answer), Meanings(solution)
    if error_bar and ours.is_count(right):
        return f"{phrases.ROOT_N} "
    if error_bar:
        return "A standard error comes from the independent values that are averaged. "
    if idea := ours.idea(right, "")[0]:
        return f"It should be {idea}. "
    used, needed = theirs.inputs(wrong), ours.inputs(right)
    if needed - used:
        return f"It takes no account of {listed(needed - used)}. "
    if lacking := ours.operations(right) - theirs.operations(wrong):
        return f"The right value involves {' and '.join(sorted(lacking))}. "
    if theirs.is_random(wrong) != ours.is_random(right):
        return f"It should {'not ' * theirs.is_random(wrong)}differ from path to path. "
    return ""
