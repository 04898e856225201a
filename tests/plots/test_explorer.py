import base64
import io
import math
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from mcnotes import plots
from mcnotes.plots import frames


def line(slope, **_):
    if slope < 0:
        raise ArithmeticError("slope < 0")
    fig, ax = plt.subplots(figsize=(2, 2))
    ax.plot([0, slope])
    return fig


def test_each_control_redraws_with_the_current_values(displayed):
    calls = []

    def draw(**values):
        calls.append(values)
        return line(**values)

    controls = {
        "slope": (0, 2, 0.5, 1),
        "n": (1, 9, 1, 3),
        "m": [4, 16],
        "k": ["a", "b"],
    }
    plots.explore(draw, "A line.", alt="A line", start={"m": 16}, **controls)
    slope, n, m, k, _ = displayed[0][0].children
    slope.value, n.value, m.value, k.value = 2, 5, 4, "b"
    assert calls[0] == {"slope": 1, "n": 3, "m": 16, "k": "a"}
    assert calls[-1] == {"slope": 2, "n": 5, "m": 4, "k": "b"}
    assert isinstance(calls[-1]["n"], int)
    assert displayed[-1][0]["image/png"] != displayed[1][0]["image/png"]
    assert not slope.continuous_update
    assert not plt.get_fignums()


def test_an_error_at_the_start_fails_the_cell(displayed):
    with pytest.raises(ArithmeticError):
        plots.explore(line, "A line.", alt="A line", slope=(-1, 1, 1, -1))


def test_a_later_error_is_shown_until_the_slider_moves_on(displayed):
    plots.explore(line, "A line.", alt="A line", slope=(-1, 1, 1, 1))
    slope, status = displayed[0][0].children
    slope.value = -1
    assert "slope &lt; 0" in status.value
    slope.value = 0
    assert status.value == ""


def test_without_ipywidgets_the_figure_names_its_values(displayed, monkeypatch):
    monkeypatch.setitem(sys.modules, "ipywidgets", None)
    plots.explore(line, "A line.", alt="A line", slope=(0, 2, 0.5, 1.5))
    [(_, metadata)] = displayed
    assert "`slope` = 1.5. Install ipywidgets" in metadata["figure"]["caption"]


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({}, ValueError, "needs a control"),
        ({"slope": (0, 1, 0.1)}, TypeError, "slope must be a tuple"),
        ({"slope": []}, TypeError, "slope must be a tuple"),
        ({"slope": (0, 1, 0, 1)}, ValueError, "step of slope"),
        ({"slope": (0, 1, 0.1, 2)}, ValueError, "start of slope"),
        ({"slope": [1, 2], "start": {"slope": 3}}, ValueError, "slope=3"),
    ],
)
def test_bad_controls_are_refused(arguments, error, message):
    with pytest.raises(error, match=message):
        plots.explore(line, "A line.", alt="A line", **arguments)


def in_the_book(displayed, monkeypatch, draw, **controls):
    monkeypatch.setenv("MCNOTES_BOOK", "1")
    plots.explore(draw, "Figure 3.1. A line.", alt="A line", **controls)
    return displayed[0][1]["figure"]


def test_frames_follow_the_sliders_and_keep_one_size(displayed, monkeypatch):
    def card(shade, number):
        fig = plt.figure(figsize=(1 + number, 2))
        fig.add_artist(plt.Rectangle((0, 0), 1, 1, color=(shade, number / 4, 0)))
        return fig

    figure = in_the_book(
        displayed, monkeypatch, card, shade=(0, 1, 0.5, 1), number=[1, 2]
    )
    assert figure["caption"] == "A line."
    assert figure["sliders"] == [
        {"name": "shade", "labels": ["0", "0.5", "1"], "start": 2},
        {"name": "number", "labels": ["1", "2"], "start": 0},
    ]
    images = [Image.open(io.BytesIO(base64.b64decode(x))) for x in figure["frames"]]
    assert {image.size for image in images} == {(300, 300)}
    colours = [image.getpixel((150, 150))[:2] for image in images]
    wanted = [(red, green) for red in (0, 128, 255) for green in (64, 128)]
    assert np.allclose(colours, wanted, atol=4)
    assert not plt.get_fignums()


@given(
    st.lists(st.tuples(st.integers(1, 200), st.floats(0, 1)), min_size=1, max_size=2),
    st.sampled_from([0.01, 0.25, 1]),
)
def test_few_stops_are_drawn_and_they_hold_the_ends_and_the_start(sliders, step):
    controls = {
        f"x{i}": (-1, round(count * step - 1, 2), step, round(at * count * step - 1, 2))
        for i, (count, at) in enumerate(sliders)
    }
    chosen = frames.stops(controls, {name: x[3] for name, x in controls.items()})
    assert math.prod(map(len, chosen.values())) <= frames.MOST_FRAMES
    for name, (low, high, _, start) in controls.items():
        assert chosen[name] == sorted(set(chosen[name]))
        assert {low, high, start} <= set(chosen[name])


def test_every_choice_in_words_gets_its_frames():
    words = list("abcdefg")
    chosen = frames.stops({"law": words, "n": (1, 9, 1, 4)}, {"law": "a", "n": 4})
    assert chosen == {"law": words, "n": [1, 4, 9]}


def test_a_frame_looks_the_same_whichever_frames_came_before():
    def draw(top, slope):
        fig, ax = plt.subplots()
        ax.plot([0, slope * top])
        ax.set(ylim=(0, top), ylabel="height")
        return fig

    def pixels(frame):
        return np.array(Image.open(io.BytesIO(base64.b64decode(frame))), float)

    together = frames.draw_frames(draw, {"top": [1, 50_000], "slope": [1, 0.5]}, (3, 2))
    [alone] = frames.draw_frames(draw, {"top": [50_000], "slope": [0.5]}, (3, 2))
    assert np.abs(pixels(together[3]) - pixels(alone)).mean() < 0.1
    assert np.abs(pixels(together[1]) - pixels(alone)).mean() > 1
