"""Volatility that changes over time, and the price histories to measure it on."""

from mcnotes.timeseries.fit_result import Fit
from mcnotes.timeseries.market_data import ecb_rates, read_prices
from mcnotes.timeseries.maximum_likelihood import fit_arch, fit_ewma, fit_garch
from mcnotes.timeseries.variance import ARCH, EWMA, GARCH

__all__ = [
    "ARCH",
    "EWMA",
    "GARCH",
    "Fit",
    "ecb_rates",
    "fit_arch",
    "fit_ewma",
    "fit_garch",
    "read_prices",
]
