"""Show a figure, or a warning, in a way that suits both a notebook and the book."""

import base64
import html
import io
import re
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

SCREEN_PIXELS_PER_INCH = 100


def show(fig: Figure, caption: str, *, alt: str) -> None:
    """Display a figure with its caption, and close it.

    In the book it becomes a numbered figure.

    Parameters
    ----------
    fig : matplotlib.figure.Figure
        The finished figure.
    caption : str
        What to see in the figure: one paragraph of Markdown, which may hold maths.
        It may open with a number, as in "Figure 8.2. The weights."
    alt : str
        What the figure looks like, in plain words, for a reader who cannot see it.
    """
    publish(fig, one_line("caption", caption), one_line("alt", alt))


def publish(fig: Figure, caption: str, alt: str, **for_the_book: Any) -> None:
    """Display a figure, with what the book's build needs in the output's metadata."""
    from IPython.display import display

    data, about = as_output(fig, caption, alt)
    display(data, metadata={"figure": about | for_the_book}, raw=True)


def as_output(
    fig: Figure, caption: str, alt: str, dpi: int = 200
) -> tuple[dict[str, str], dict[str, Any]]:
    """Close a figure, and return a cell's output that shows it, and a description."""
    buffer = io.BytesIO()
    plt.close(checked_figure(fig))
    fig.savefig(buffer, format="png", dpi=dpi)
    encoded = base64.b64encode(buffer.getvalue()).decode()
    width = round(fig.get_figwidth() * SCREEN_PIXELS_PER_INCH)
    name, caption = split_caption(caption)
    # A bare dollar sign would start a formula in the middle of the tag.
    attribute = html.escape(alt).replace("$", "&#36;")
    tag = f'<img src="data:image/png;base64,{encoded}" width={width} alt="{attribute}">'
    data = {
        "text/markdown": f"{tag}\n\n**{name}** {caption}",
        "image/png": encoded,
        "text/plain": f"{name} {caption}",
    }
    return data, {"caption": caption, "alt": alt, "width": width}


def split_caption(caption: str) -> tuple[str, str]:
    """Return "Figure 8.2." or "Figure.", and the rest of a caption."""
    numbered = re.match(r"(Figure \d+(?:\.\d+)?\.) (.+)", caption)
    return (numbered[1], numbered[2]) if numbered else ("Figure.", caption)


@contextmanager
def print_warnings() -> Iterator[list[warnings.WarningMessage]]:
    """Print the warnings raised in a block as ordinary output.

    Yields the list of warnings, so that a later cell can check them.

    Examples
    --------
    >>> from mcnotes.plots import print_warnings
    >>> import warnings
    >>> with print_warnings() as caught:
    ...     warnings.warn("no path paid anything")
    Warning: no path paid anything
    >>> len(caught)
    1
    """
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield caught
        finally:
            for message in dict.fromkeys(str(each.message) for each in caught):
                print(textwrap.fill(f"Warning: {message}", 76, subsequent_indent="  "))


def checked_figure(fig: object) -> Figure:
    if not isinstance(fig, Figure):
        raise TypeError(
            f"fig must be a matplotlib Figure, got {fig!r}: "
            "use the first value that plt.subplots() returns"
        )
    return fig


def one_line(name: str, text: str) -> str:
    """Return text with its line breaks and indentation removed."""
    if not isinstance(text, str):
        raise TypeError(f"{name} must be a string, got {text!r}")
    if not text.strip():
        raise ValueError(f"{name} must describe the figure, got {text!r}")
    # "\theta", "\beta", "\frac", "\alpha", "\rho" and "\varphi" in a plain string.
    if set(text) & set("\t\b\f\a\r\v"):
        raise ValueError(
            f'{name} holds a control character, got {text!r}: write TeX as r"..."'
        )
    return " ".join(text.split())
