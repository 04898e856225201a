"""Price histories: the one that comes with the package, and the user's own.

Only these need the `data` extra, so its libraries are imported when they are called.
"""

import os
import warnings
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from mcnotes.core import checks

if TYPE_CHECKING:
    import pandas as pd


def ecb_rates() -> "pd.DataFrame":
    """Return the European Central Bank's daily reference rates, 2005 to 2024.

    Source: European Central Bank. `data/NOTICE.md`, beside this module, says how
    the extract was made.

    Returns
    -------
    pandas.DataFrame
        The price of one euro in USD, GBP, JPY, CHF, SEK and AUD, one row for each
        business day, oldest first, with no missing values.

    Examples
    --------
    The day that the Swiss National Bank stopped holding the franc down:

    >>> from mcnotes.timeseries import ecb_rates
    >>> ecb_rates().loc["2015-01-14":"2015-01-15", "CHF"].tolist()
    [1.201, 1.028]
    """
    _require("pandas")
    import pandas as pd

    with (files("mcnotes.timeseries") / "data" / "ecb-rates.csv").open("rb") as file:
        return pd.read_csv(file, index_col="Date", parse_dates=True)


def read_prices(
    path: str | os.PathLike[str],
    column: str | int | None = None,
    *,
    dayfirst: bool | None = None,
    date_format: str | None = None,
    decimal: str | None = None,
    keep: str | None = None,
    encoding: str | None = None,
) -> "pd.Series":
    """Read a price history from a CSV file of up to 25 MB.

    It knows the layouts of Yahoo, Stooq, FRED, the ECB, Nasdaq and Excel. The
    keywords are for a file that is ambiguous, and the error names the one to use.

    Parameters
    ----------
    path : str or path
        The file.
    column : str or int, optional
        The heading of the prices, in any letter case, or their position from 0. By
        default: the adjusted close, or else the close, or else the only prices.
    dayfirst : bool, optional
        Whether 01/02/2024 is 1 February (True) or 2 January (False).
    date_format : str, optional
        An unusual date spelling, in the codes of `datetime.strptime`.
    decimal : {".", ","}, optional
        The decimal mark.
    keep : {"first", "last"}, optional
        Which line of the file to keep when a date has two different prices.
    encoding : str, optional
        The file's encoding, if it is not Unicode or Windows-1252.

    Returns
    -------
    pandas.Series
        Prices by date, oldest first. `.attrs["dropped"]` maps the number of each
        line that was left out to the reason.

    Warns
    -----
    UserWarning
        If rows were dropped, or something in the file deserves a look.
    """
    _require("pandas", "babel", "charset_normalizer")
    from mcnotes.timeseries.prices.reader import read

    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a file's name, got a {type(path).__name__}")
    if "://" in str(path):
        raise ValueError(f"path must be a file, got {path!r}; download it first")
    if not isinstance(column, str | None):
        checks.count("column", column, minimum=0)
    if dayfirst is not None:
        checks.flag("dayfirst", dayfirst)
    if decimal is not None:
        checks.choice("decimal", decimal, (".", ","))
    if keep is not None:
        checks.choice("keep", keep, ("first", "last"))
    for name, value in {"date_format": date_format, "encoding": encoding}.items():
        if not isinstance(value, str | None):
            raise TypeError(f"{name} must be a string, got {value!r}")

    file = Path(path).expanduser()
    try:
        prices, notes = read(
            file, column, dayfirst, date_format, decimal, keep, encoding
        )
    except ValueError as error:
        raise ValueError(f"{file.name}: {error}") from None
    if notes:
        warnings.warn(f"{file.name}: {'; '.join(notes)}", stacklevel=2)
    return prices


def _require(*modules: str) -> None:
    if missing := [name for name in modules if find_spec(name) is None]:
        raise ImportError(
            f"loading price data needs {' and '.join(missing)}, from the `data` extra: "
            'run `pip install ".[data]"` in the mcnotes folder, or '
            f"`pip install {' '.join(missing)}`"
        )
