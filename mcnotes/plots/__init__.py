"""The book's figures and tables. Importing this applies its style to matplotlib."""

from mcnotes.plots.charts import comparison, multilevel
from mcnotes.plots.display import print_warnings, show
from mcnotes.plots.explorer import explore
from mcnotes.plots.style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    use_style,
)
from mcnotes.plots.tables import table

__all__ = [
    "BLACK",
    "BLUE",
    "GREEN",
    "GREY",
    "ORANGE",
    "PURPLE",
    "RED",
    "SKY",
    "comparison",
    "explore",
    "multilevel",
    "print_warnings",
    "show",
    "table",
    "use_style",
]

use_style()
