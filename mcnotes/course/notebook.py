"""The two calls that a notebook makes."""

import _thread
import os
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from mcgrade.exercises.exercise import CodingExercise
from mcgrade.exercises.render import render, render_plain
from mcgrade.grader import Result, grade
from mcgrade.private.handout import set_for
from mcgrade.reports import ONLY_RUN
from mcgrade.text.plain_text import encodable
from mcgrade.workers.settings import Settings
from mcgrade.workers.supervisor import timed_out
from mcnotes.course.definition import COURSE, catalogue


def exercises(chapter: int, *, solutions: bool | None = None) -> None:
    """Show a chapter's exercises.

    A notebook shows hints and worked solutions folded away. A terminal cannot fold, and
    shows them only if asked. The environment variable ``MCNOTES_SOLUTIONS`` asks for
    solutions with 1, and with 0 leaves them out whatever else is asked.
    ``MCNOTES_BOOK=1`` writes MyST for the book.

    Parameters
    ----------
    chapter : int
        The chapter's number.
    solutions : bool, optional
        Whether to include the worked solutions.
    """
    myst = os.environ.get("MCNOTES_BOOK") == "1"
    setting = os.environ.get("MCNOTES_SOLUTIONS")
    ipython: Any = sys.modules.get("IPython")
    in_notebook = hasattr(ipython and ipython.get_ipython(), "kernel")
    if solutions is None:
        solutions = in_notebook or myst or setting == "1"
    solutions = solutions and setting != "0"
    for exercise in catalogue.load(chapter):
        text = render(exercise, myst=myst, solutions=solutions)
        if in_notebook:
            # A console that runs a kernel shows the plain text.
            plain = render_plain(exercise, solutions=False)
            ipython.display.display(
                {"text/markdown": text, "text/plain": plain}, raw=True
            )
        else:
            _print(text if myst else render_plain(exercise, solutions=solutions))


def _print(text: str) -> None:
    print(encodable(text, getattr(sys.stdout, "encoding", None) or "utf-8"))


def check(function: Callable[..., Any]) -> None:
    """Grade a function, and print the verdict with the likely cause of a failure.

    Parameters
    ----------
    function : callable
        Your answer. Its name, as in the stub, says which exercise it answers.

    Examples
    --------
    >>> from mcnotes import course
    >>> def mean_and_error(y):
    ...     return y.mean(), y.std(ddof=1) / len(y) ** 0.5
    >>> course.check(mean_and_error)
    1.1 mean_and_error: passed
    """
    if not callable(function):
        raise TypeError(
            f"function must be the function itself, as in check(f), got {function!r}"
        )
    name = getattr(function, "__name__", repr(function))
    exercise = set_for(COURSE, Path.cwd()).find(name)
    if not isinstance(exercise, CodingExercise):
        raise ValueError(f"{exercise.name} is a pencil exercise, which has no check")
    result = _graded_in_time(exercise, function)
    heading = f"{exercise.number} {exercise.name}: {result.status}"
    if result.passed and not exercise.has_checks:
        heading = f"{exercise.number} {exercise.name}: runs. {ONLY_RUN}"
    _print(f"{heading}\n{result.feedback}".rstrip())


def _graded_in_time(exercise: CodingExercise, function: Callable[..., Any]) -> Result:
    alarm = threading.Timer(Settings.timeout, _thread.interrupt_main)
    start = time.monotonic()
    alarm.start()
    try:
        return grade(exercise, function)
    except KeyboardInterrupt:
        if time.monotonic() - start < Settings.timeout:  # The student stopped it.
            raise
        return Result("wrong", timed_out(Settings.timeout))
    finally:
        alarm.cancel()
