"""A figure that is redrawn as its sliders move."""

import html
import os
from collections.abc import Callable, Mapping
from importlib.util import find_spec
from typing import Any

from matplotlib.figure import Figure

from mcnotes.core import checks
from mcnotes.plots.display import as_output, checked_figure, one_line, publish
from mcnotes.plots.frames import Control, draw_frames, label, stops

# Lower than a still figure's, so that a slider answers sooner
_DPI = 130


def explore(
    draw: Callable[..., Figure],
    caption: str,
    /,
    *,
    alt: str,
    start: Mapping[str, Any] | None = None,
    **controls: Control,
) -> None:
    """Display a figure with a control for each of its parameters.

    In a notebook the figure is redrawn as a control moves. For the book it is drawn
    beforehand at about 16 settings, among which the page's sliders switch. Where
    ipywidgets is not installed it is drawn once, at the starting values.

    Parameters
    ----------
    draw : callable
        Takes one keyword argument for each control, and returns a figure.
    caption, alt : str
        As for `show`.
    start : dict, optional
        Starting values for lists that should not start at their first item.
    **controls : tuple or list
        A tuple ``(low, high, step, start)`` makes a slider, of whole numbers if all
        four are integers. A list offers its items.
    """
    caption, alt = one_line("caption", caption), one_line("alt", alt)
    values = _starting_values(controls, start or {})
    if os.environ.get("MCNOTES_BOOK") == "1":
        _publish_frames(draw, caption, alt, stops(controls, values), values)
    elif not find_spec("ipywidgets"):
        settings = ", ".join(f"`{name}` = {value}" for name, value in values.items())
        note = f"*Drawn at {settings}. Install ipywidgets to get sliders here.*"
        publish(draw(**values), f"{caption} {note}", alt)
    else:
        inputs = {name: _widget(name, controls[name], values[name]) for name in values}
        _show_with_sliders(draw, caption, alt, inputs)


def _publish_frames(
    draw: Callable[..., Figure],
    caption: str,
    alt: str,
    choices: Mapping[str, list[Any]],
    values: Mapping[str, Any],
) -> None:
    fig = checked_figure(draw(**values))
    sliders = [
        {
            "name": name.replace("_", " "),
            "labels": [label(choice) for choice in choices[name]],
            "start": choices[name].index(value),
        }
        for name, value in values.items()
    ]
    frames = draw_frames(draw, choices, (fig.get_figwidth(), fig.get_figheight()))
    publish(fig, caption, alt, sliders=sliders, frames=frames)


def _starting_values(
    controls: Mapping[str, Control], start: Mapping[str, Any]
) -> dict[str, Any]:
    if not controls:
        raise ValueError("explore needs a control, such as rho=(-1, 1, 0.1, 0.5)")
    values = {}
    for name, control in controls.items():
        if isinstance(control, list) and control:
            values[name] = control[0]
        elif isinstance(control, tuple) and len(control) == 4:
            low, high, step, values[name] = control
            checks.positive(f"the step of {name}", step)
            checks.between(f"the start of {name}", values[name], low, high)
        else:
            raise TypeError(
                f"{name} must be a tuple (low, high, step, start) or a list of "
                f"choices, got {control!r}"
            )
    for name, value in start.items():
        if not isinstance(controls.get(name), list) or value not in controls[name]:
            raise ValueError(
                f"start must pick an item from a list control, got {name}={value!r}"
            )
    return values | dict(start)


def _widget(name: str, control: Control, value: Any) -> Any:
    import ipywidgets

    common = {
        "value": value,
        "description": name.replace("_", " "),
        "style": {"description_width": "8em"},
        "layout": {"width": "95%", "max_width": "32em"},
    }
    if isinstance(control, list) and isinstance(value, str | bool):
        return ipywidgets.Dropdown(options=control, **common)
    common["continuous_update"] = False
    if isinstance(control, list):
        return ipywidgets.SelectionSlider(options=control, **common)
    low, high, step, _ = control
    if all(isinstance(number, int) for number in control):
        return ipywidgets.IntSlider(min=low, max=high, step=step, **common)
    decimals = max(len(f"{x:.6f}".rstrip("0").split(".")[1]) for x in control)
    return ipywidgets.FloatSlider(
        min=low, max=high, step=step, readout_format=f".{decimals}f", **common
    )


def _show_with_sliders(
    draw: Callable[..., Figure], caption: str, alt: str, inputs: Mapping[str, Any]
) -> None:
    """The figure is an ordinary output, since a saved notebook keeps no widget."""
    import ipywidgets
    from IPython.display import DisplayHandle, display

    status, figure = ipywidgets.HTML(), DisplayHandle()

    def drawn() -> dict[str, str]:
        fig = draw(**{name: widget.value for name, widget in inputs.items()})
        return as_output(fig, caption, alt, _DPI)[0]

    def on_change(_: Any) -> None:
        # Jupyter hides an exception in a callback, and the slider would seem dead.
        try:
            figure.update(drawn(), raw=True)
        except Exception as error:
            status.value = f"<b>{type(error).__name__}:</b> {html.escape(str(error))}"
        else:
            status.value = ""

    first = drawn()  # Outside the callback, so that an exception fails the cell.
    for widget in inputs.values():
        widget.observe(on_change, names="value")
    display(ipywidgets.VBox([*inputs.values(), status]))
    figure.display(first, raw=True)
