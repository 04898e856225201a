"""CallRecord one call of a student's function: what it draws, evaluates and calls.

No code of the grader or of the course may run during such a call, but for the
diagnosis's meter.
"""

import functools
import inspect
import io
import sys
from collections.abc import Callable
from contextvars import ContextVar
from types import FrameType
from typing import Any

import numpy as np

EXERCISE_MODULES = "mcgrade.exercise_file_"
_METER = "mcgrade.diagnosis.meter"
_current: ContextVar["CallRecord | None"] = ContextVar("record", default=None)


def package_of(frame: FrameType) -> str | None:
    """Return the package whose code a frame runs. Exercise files count as mcgrade."""
    names = frame.f_globals
    is_its_own = frame.f_code.co_filename == names.get("__file__")  # not a doctest's
    return str(names.get("__name__")).partition(".")[0] if is_its_own else None


class CountingBits(np.random.SFC64):
    """A bit generator whose spawned children report to the record of the call."""

    def __init__(self, seed: Any = None) -> None:
        super().__init__(seed)
        if record := _current.get():
            record.follow(self)

    def position(self) -> int:
        """Return SFC64's own counter, which goes up by one for each 64-bit draw."""
        return int(self.state["state"]["state"][3])


class Printed(io.TextIOBase):
    """A stand-in for stdout that keeps only the start of what is written."""

    LIMIT = 600
    text = ""

    def write(self, text: str) -> int:
        if len(self.text) < self.LIMIT:
            self.text += text[: self.LIMIT - len(self.text)]
        return len(text)


class CallRecord:
    """The record of one call.

    Attributes
    ----------
    draws : int
        Random numbers taken from `rng` and its children. Each coordinate of a point
        from `scipy.stats.qmc` counts as one, whatever its scrambling takes.
    evaluations : int
        Values computed by the first function among the arguments. Repeating a call
        on the same points counts once.
    forbidden_call : str or None
        The first function of the grader or of `library` that ran, other than those
        supplied.
    """

    def __init__(self, library: str = "") -> None:
        self._forbidden = {"mcgrade", library}
        self.draws = 0
        self.evaluations = 0
        self.forbidden_call: str | None = None
        self._streams: list[tuple[CountingBits, int]] = []
        self._seen: set[int] = set()
        self._functions = 0
        self._inside_supplied = 0
        self._inside_qmc = False

    def follow(self, bits: CountingBits) -> None:
        """Count what is drawn from `bits` from now on."""
        self._streams.append((bits, bits.position()))

    def run(self, function: Callable[..., Any], arguments: list[Any]) -> Any:
        """Call `function` and fill in the record."""
        arguments = [self._supply(value) for value in arguments]
        token, tracer = _current.set(self), sys.gettrace()
        sys.settrace(self._on_call)
        try:
            return function(*arguments)
        finally:
            sys.settrace(tracer)
            _current.reset(token)
            self.draws += self._drawn()

    def _drawn(self) -> int:
        return sum(bits.position() - start for bits, start in self._streams)

    def _supply(self, value: Any) -> Any:
        if isinstance(getattr(value, "bit_generator", None), CountingBits):
            self.follow(value.bit_generator)
        elif type(value) in (list, tuple):
            return type(value)(map(self._supply, value))
        elif inspect.isroutine(value) or isinstance(value, functools.partial):
            self._functions += 1
            return self._wrapped(value, counted=self._functions == 1)
        return value

    def _wrapped(self, function: Callable[..., Any], counted: bool) -> Any:
        def supplied(*args: Any, **kwargs: Any) -> Any:
            self._inside_supplied += 1
            try:
                result = function(*args, **kwargs)
            finally:
                self._inside_supplied -= 1
            if counted:
                self._count([*args, *kwargs.values()], result)
            return result

        return supplied

    def _count(self, inputs: list[Any], result: Any) -> None:
        values = np.asarray(result[0] if isinstance(result, tuple) else result)
        points = [x.tobytes() for x in inputs if isinstance(x, np.ndarray)]
        key = hash((values.tobytes(), *points, *filter(np.isscalar, inputs)))
        if key not in self._seen:
            self._seen.add(key)
            self.evaluations += values.size

    def _on_call(self, frame: FrameType, event: str, arg: Any) -> Any:
        module, name = str(frame.f_globals.get("__name__")), frame.f_code.co_qualname
        if module == "scipy.stats._qmc":
            if name == "QMCEngine.random":
                self.draws += int(frame.f_locals["n"] * frame.f_locals["self"].d)
            return None if self._inside_qmc else self._uncounted_draws(frame)
        is_allowed = self._inside_supplied or module in (__name__, _METER)
        if package_of(frame) in self._forbidden and not is_allowed:
            self.forbidden_call = self.forbidden_call or f"{module}.{name}"
        return None

    def _uncounted_draws(self, frame: FrameType) -> Callable[..., Any]:
        """Return a tracer that takes what `frame` draws off the count."""
        self._inside_qmc, frame.f_trace_lines = True, False
        before = self._drawn()

        def on_return(frame: FrameType, event: str, arg: Any) -> Any:
            if event == "return":
                self._inside_qmc = False
                self.draws -= self._drawn() - before
            return on_return

        return on_return
