"""Natural answers that would never finish are stopped, with a cause."""

import math
import sys

import pytest

from mcgrade.grader import grade
from mcnotes.course import catalogue


def wait_for_the_seed(a, c, m, seed):
    x, period = (a * seed + c) % m, 1
    while x != seed:
        x, period = (a * x + c) % m, period + 1
    return period, 0


def step_by_step(a, c, m, seed, k):
    for _ in range(k):
        seed = (a * seed + c) % m
    return seed


def one_step_too_many(a, c, m, seed, k):
    return step_by_step(a, c, m, seed, k + 1)


def whole_power(a, c, m, seed, k):
    total = k if a == 1 else (a**k - 1) // (a - 1)
    return (pow(a, k, m) * seed + c * total) % m


def wait_for_the_tail(a, n, rng):
    draws = []
    while len(draws) < n:
        z = rng.standard_normal(n)
        draws.extend(z[z > a])
    return draws[:n]


def bisect_for_any_quote(quote, spot, strike, rate, maturity):
    cash = strike * math.exp(-rate * maturity)
    low, high, price = 0.01, 10.0, math.inf
    while abs(price - quote) > 1e-10:
        vol = (low + high) / 2
        spread = vol * math.sqrt(maturity)
        d1 = math.log(spot / cash) / spread + spread / 2
        price = cash * math.erfc((d1 - spread) / math.sqrt(2)) / 2
        price -= spot * math.erfc(d1 / math.sqrt(2)) / 2
        low, high = (vol, high) if price < quote else (low, vol)
    return vol


@pytest.mark.parametrize(
    ("chapter", "name", "answer", "cause"),
    [
        (2, "period_and_tail", wait_for_the_seed, "never comes back"),
        (2, "jump_ahead", step_by_step, "one at a time"),
        (2, "jump_ahead", one_step_too_many, "one at a time"),
        (2, "jump_ahead", whole_power, "a**k"),
        (3, "far_normal_tail", wait_for_the_tail, "accepted"),
        (4, "safe_put_vol", bisect_for_any_quote, "limits"),
    ],
)
def test_endless_answer_is_stopped(chapter, name, answer, cause):
    (exercise,) = (x for x in catalogue.coding(chapter) if x.name == name)
    tracer = sys.gettrace()
    result = grade(exercise, answer)
    assert result.status == "wrong"
    assert cause in result.feedback
    assert sys.gettrace() is tracer
