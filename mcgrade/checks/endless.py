"""Stop an answer that would never finish, and say why."""

import inspect
import sys
from collections.abc import Mapping
from types import FrameType
from typing import Any

from mcgrade.checks.trial import Failure, Trial


class _Stopped(BaseException):
    """No Exception, so that an `except Exception` in the answer lets it through."""


def expect_to_finish(
    trial: Trial, arguments: Mapping[str, Any], *, lines: int, cause: str
) -> None:
    """Fail if one call runs more than `lines` lines of the student's own code.

    Lines are counted, not seconds, so the verdict is the same on any computer. Call
    this from a `Custom` check, and list that first: the other checks have no limit.
    """
    students = getattr(inspect.unwrap(trial.answer), "__globals__", None)
    left = lines

    def count(frame: FrameType, event: str, arg: Any) -> Any:
        nonlocal left
        if frame.f_globals is not students:
            return None
        left -= event == "line"
        if left < 0:
            raise _Stopped
        return count

    tracer = sys.gettrace()
    sys.settrace(count)
    try:
        trial.invoke(arguments)
    except _Stopped:
        message = f"Stopped after running {lines:,} lines of your code."
        raise Failure("endless", message, cause) from None
    finally:
        sys.settrace(tracer)
