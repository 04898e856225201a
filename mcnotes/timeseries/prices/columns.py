"""What the headings say, and which column holds the prices."""

import re

import pandas as pd

from mcnotes.timeseries.prices.values import as_number, fold

# Headings in lower case, with no accents, spaces or punctuation.
_PRICE = "(price|kurs|cours(de)?|precio(de)?|prezzo(di)?|preco(de)?|koers)?"
_ROLES = {
    "date": "(trade|trading|observation|price)?(date|day)s?|datetime|timestamp|time|"
    "(time)?period|month|datum|data|fecha|dato|dtyyyymmdd",
    "close": f"{_PRICE}(clos(e|ing)(last|price|closeprice.*)?|prc|obsvalue|schluss|"
    "cloture|fermer|cierre|chiusura|fechamento|slot|zamkniecie|stangning|slut|luk(ke)?"
    f"){_PRICE}",
    "last": "last(price)?|pxlast|zuletzt|dernier|ultimo|ostatnio",
    "volume": "vol|volumen?|wolumen|openint",
    "asset": "ticker|tic|symbol|key|isin|permno|gvkey|sedol|wkn|ric|secid",
    "open": "open",
    "price": "price",
}
_ADJUSTMENT = re.compile(
    r"\b(adj(usted)?|(ajus|bereinig|berichtig|angepass|korrigier|corrig|aggiust|rettif|"
    r"aangepas|skoryg|juster)[a-z]*)|adj(usted)?\b"
)
_NOT_A_CLOSE = re.compile("prev|prior|change|time|vortag|veille|anterior|%")


def role(heading: str) -> str:
    """Return what a column's heading says that it holds, or ""."""
    text = fold(heading).replace("_", " ")
    rest, adjusted = _ADJUSTMENT.subn("", text)
    letters = re.sub(r"\(.*?\)|[^a-z]", "", rest)
    found = next((x for x, words in _ROLES.items() if re.fullmatch(words, letters)), "")
    if not adjusted or re.search(r"\b(un|(not|non|no|nicht|sin)\b)", text):
        return found
    is_price = found in ("close", "last") or re.fullmatch(_PRICE, letters)
    return "adjusted" if is_price or letters.startswith("clos") else ""


def price_column(
    cells: pd.DataFrame, names: list[str], column: str | int | None, notes: list[str]
) -> int:
    """Return the position of the column asked for, or else of the obvious one."""
    numeric = [i for i in cells if any(map(as_number, cells[i]))]
    if not numeric:
        raise ValueError("the file has no column of prices")
    if column is not None:
        wanted = fold(column) if isinstance(column, str) else column
        matches = [i for i in numeric if wanted in (i, fold(names[i]))]
    elif any(names):
        matches = _by_heading(names, numeric, notes)
    else:  # An exchange's candles begin with the open, high, low and close.
        four = cells[numeric[:4]].apply(pd.to_numeric, errors="coerce").to_numpy().T
        candles = len(four) == 4 and (four[1:3] == [four.max(0), four.min(0)]).all()
        matches = numeric[3:4] if candles else numeric
    if len(matches) == 1:
        return matches[0]

    # A heading that is missing or repeated cannot name its column, but a position can.
    labels = [
        repr(names[i] if names[i] and names.count(names[i]) == 1 else i)
        for i in matches or numeric
    ]
    problem = (
        "the file has no single adjusted close or close among its columns"
        if column is None
        else f"{column=} does not name exactly one column of prices"
    )
    raise ValueError(
        f"{problem}; choose one of {', '.join(labels)}, as in column={labels[0]}"
    )


def _by_heading(names: list[str], numeric: list[int], notes: list[str]) -> list[int]:
    """Return the adjusted closes, or else the closes, or else all likely columns."""
    roles = [role(name) for name in names]
    # Investing.com calls its close "Price", and puts it beside "Open".
    closes = ["adjusted", "close", "last"] + ["price"] * ("open" in roles)
    empty = [x for i, x in enumerate(names) if roles[i] in closes and i not in numeric]
    notes += [f"column {name!r} has no prices" for name in empty]
    for wanted in closes:
        if matches := [i for i in numeric if roles[i] == wanted]:
            # A longer heading may be the adjusted close, in words that are not known.
            close = names[matches[0]]
            notes += [
                f"took {close!r} and not {name!r} (column= chooses)"
                for name in (names[i] for i in numeric if i not in matches)
                if wanted != "adjusted"
                and fold(close) in fold(name)
                and not _NOT_A_CLOSE.search(fold(name))
            ]
            return matches
    if empty:
        raise ValueError(f"column {empty[0]!r} has no prices; choose another column=")
    # Under a header, a column with no name is a row counter.
    return [i for i in numeric if names[i] and roles[i] not in ("volume", "date")]


def check_one_asset(cells: pd.DataFrame, names: list[str], dates: pd.Series) -> None:
    """Refuse a column that tells assets apart, by its heading or by what it does."""
    # In a long table the dates recur, and each comes once for an asset.
    recur = dates.duplicated().sum() >= max(2, len(dates) / 4)
    for i in (i for i in cells if recur or role(names[i]) == "asset"):
        labels = cells[i].map(lambda cell: fold(cell).upper())
        assets = sorted(set(labels) - {""})
        separates = len(assets) <= len(dates) / 2 and (dates + "|" + labels).is_unique
        if len(assets) > 1 and (separates or role(names[i]) == "asset"):
            raise ValueError(
                f"column {names[i] or i!r} names several assets, such as {assets[0]} "
                f"and {assets[1]}; filter by it, and save the rows of one"
            )
