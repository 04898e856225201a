"""Real exchange rates that come with the package."""

from importlib.resources import files
from typing import TYPE_CHECKING

from mcnotes.timeseries.optional import import_pandas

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
    with (files("mcnotes.timeseries") / "data" / "ecb-rates.csv").open("rb") as file:
        return import_pandas().read_csv(file, index_col="Date", parse_dates=True)
