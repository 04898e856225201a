"""Draw an explorer's figure at a few settings, for a page that has no Python."""

import base64
import io
import itertools
import math
from collections.abc import Callable, Mapping
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox
from PIL import Image

from mcnotes.plots.display import checked_figure

Control = tuple[float, float, float, float] | list[Any]

# Each frame adds a tenth of a second or more to the book's build.
MOST_FRAMES = 16
FEWEST_SLIDER_STOPS, MOST_SLIDER_STOPS = 3, 11
DPI = 150


def stops(
    controls: Mapping[str, Control], start: Mapping[str, Any]
) -> dict[str, list[Any]]:
    """Choose the values of each control, with few enough combinations to draw.

    A control keeps its ends and its starting value, and a list of words keeps them all.
    """
    every = {name: _every_value(controls[name], start[name]) for name in controls}
    counts = {
        name: len(values)
        if isinstance(controls[name], list)
        else min(len(values), MOST_SLIDER_STOPS)
        for name, values in every.items()
    }
    numeric = [name for name in every if not isinstance(start[name], str | bool)]
    while math.prod(counts.values()) > MOST_FRAMES:
        longest = max(numeric, key=counts.__getitem__, default=None)
        if longest is None or counts[longest] <= FEWEST_SLIDER_STOPS:
            break
        counts[longest] -= 1
    return {name: _spread(every[name], counts[name], start[name]) for name in every}


def draw_frames(
    draw: Callable[..., Figure],
    values: Mapping[str, list[Any]],
    inches: tuple[float, float],
) -> list[str]:
    """Return a base64 WebP for each combination, the last control changing fastest."""
    frames = []
    layouts: dict[str, list[Bbox]] = {}
    for combination in itertools.product(*values.values()):
        fig = checked_figure(draw(**dict(zip(values, combination, strict=True))))
        plt.close(fig)
        fig.set(size_inches=inches, dpi=DPI, facecolor="white")
        canvas = FigureCanvasAgg(fig)
        _draw(canvas, layouts)
        image = Image.frombytes("RGBA", canvas.get_width_height(), canvas.buffer_rgba())
        buffer = io.BytesIO()
        image.convert("RGB").save(buffer, "webp", quality=90, method=1)
        frames.append(base64.b64encode(buffer.getvalue()).decode())
    return frames


def _draw(canvas: FigureCanvasAgg, layouts: dict[str, list[Bbox]]) -> None:
    """Draw a figure. Laying it out takes half the time, so reuse a layout that fits."""
    fig = canvas.figure
    margins = repr([*map(_around, fig.axes), len(fig.legends), fig.texts])
    if margins in layouts:
        fig.set_layout_engine("none")
        for ax, position in zip(fig.axes, layouts[margins], strict=True):
            ax.set_position(position)
    canvas.draw()
    layouts.setdefault(margins, [ax.get_position(original=True) for ax in fig.axes])


def _around(ax: Axes) -> list[object]:
    """Describe what takes up room around a panel."""
    ticks = [*ax.get_xticklabels(), *ax.get_yticklabels()]
    title_lines = len(ax.get_title().splitlines())
    words = [ax.get_xlabel(), ax.get_ylabel(), *(tick.get_text() for tick in ticks)]
    return [ax.get_xlim(), ax.get_ylim(), title_lines, words]


def label(value: Any) -> str:
    """Return a control's value as a reader would write it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:,.10g}".replace("-", "−")
    return str(value)


def _every_value(control: Control, start: Any) -> list[Any]:
    if isinstance(control, list):
        return control
    low, high, step, _ = control
    count = math.floor((high - low) / step + 1e-9) + 1
    every = (0 + round(low + i * step, 10) for i in range(count))  # 0 + −0.0 is 0.0
    return sorted({start, *every})


def _spread(values: list[Any], count: int, start: Any) -> list[Any]:
    """Return `count` of the values, evenly spaced but for `start`."""
    if count >= len(values):
        return values
    last, first = len(values) - 1, values.index(start)
    kept = [round(i * last / (count - 1)) for i in range(count)]
    if first not in kept:
        kept.remove(min(kept[1:-1], key=lambda i: abs(i - first)))
        kept.append(first)
    return [values[i] for i in sorted(kept)]
