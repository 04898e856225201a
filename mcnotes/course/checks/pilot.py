"""Check that a pilot run's values stay out of the estimate."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from mcgrade.checks import Trial, expect

_MARK = 1e9


def expect_fresh_run(
    trial: Trial, f: Callable[[Any], Any], arguments: Mapping[str, Any]
) -> None:
    """Add a huge number to the first values of `f`, and look for it in the result."""
    calls = 0

    def marked(x: Any) -> Any:
        nonlocal calls
        calls += 1
        in_pilot = calls == 1 and np.size(x) <= arguments["n"] / 3
        return f(x) + _MARK * in_pilot

    value = trial.invoke({**arguments, "f": marked, "rng": trial.rng()})[0]
    trial.last_call = {**trial.last_call, "f": f}
    expect(
        abs(value) < _MARK / 1e6,
        "Expected the estimate to come from fresh draws alone, but it changes with "
        "the first values that `f` returns.",
        "The pilot's values are reused in the estimate. They have already decided how "
        "you sample, so they are no longer a fair sample, and the estimate is biased.",
    )
