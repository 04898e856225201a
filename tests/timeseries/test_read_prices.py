import sys
import zipfile
from datetime import date, timedelta

import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from mcnotes.timeseries import read_prices
from mcnotes.timeseries.prices.rows import MAX_BYTES

DAYS = ["2024-03-12", "2024-03-13", "2024-03-14"]
PRICES = [1234.5, 998.25, 1001.0]
CLEAN = "Date,Close\n2024-03-12,1234.5\n2024-03-13,998.25\n2024-03-14,1001\n"


@pytest.fixture
def read(tmp_path):
    def read(content, *args, **options):
        path = tmp_path / "prices.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_prices(path, *args, **options)

    return read


def assert_clean(series):
    assert list(series.index) == list(pd.to_datetime(DAYS))
    assert series.tolist() == PRICES


def layout(header, row, spelling="%Y-%m-%d", prices=PRICES):
    days = pd.to_datetime(DAYS).strftime(spelling)
    return "\n".join([header, *map(row.format, days, prices)]) + "\n"


LAYOUTS = {
    "yahoo": layout(
        "Date,Open,High,Low,Close,Adj Close,Volume", "{},1,2,3,4,{},20240101"
    ),
    "yfinance": layout(
        "Price,Close,High,Volume\nTicker,AAPL,AAPL,AAPL\nDate,,,",
        "{} 00:00:00+09:00,{},2,3",
    ),
    "yfinance by ticker": layout("Ticker,A,A\nPrice,Open,Close\nDate,,", "{},2,{}"),
    "stooq": layout("Data,Otwarcie,Najwyzszy,Zamkniecie,Wolumen", "{},1,2,{},5"),
    "stooq bulk": layout(
        "<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<CLOSE>,<VOL>",
        "AAPL.US,D,{},000000,1,{},9",
        "%Y%m%d",
    ),
    "fred": layout("observation_date,SP500", "{},{}"),
    "ecb portal": layout(
        '"DATE","TIME PERIOD","US dollar/Euro (EXR.D.USD.EUR.SP00.A)"',
        '"{0}","{0}","{1}"',
    ),
    "ecb long": layout(
        "KEY,FREQ,TIME_PERIOD,OBS_VALUE,DECIMALS", "EXR.D.USD,D,{},{},4"
    ),
    "nasdaq": layout("Date,Close/Last,Volume,Open", "{},${},5,$1", "%m/%d/%Y"),
    "investing": layout(
        '"Date","Price","Open","Vol.","Change %"',
        '"{}","{:,.2f}","1.5","1.2M","-0.3%"',
        "%b %d, %Y",
    ),
    "excel": layout(
        "sep=;\nKurse vom 15.03.2024;;\n;;\nDATUM;Eröffnung;Schlusskurs\n",
        "{};1,5;{} €",
        "%d.%m.%Y",
        ["1.234,50", "998,25", "1\u00a0001"],
    ),
    "swiss": layout("Datum;Kurs", "{};CHF {}", prices=["1'234.5", "998.25", "1’001"]),
    "serial dates": "Date\tClose\n45363\t1234.5\n45364\t998.25\n45365\t1001\n",
    "unix": "time,close\n1710201600,1234.5\n1710288000,998.25\n1710374400000,1001",
    "quoted lines": layout('"Date,Close"', '"{},""{:,}"""'),
    "no header": layout("", "{},{}"),
    "spaces": layout("Date  Close", "{}   {}"),
    "spaces and commas": layout("Date Close", "{} {:,}"),
    "spaces, dates last": layout("Close Date", "${1:,} {0}", "%d-%b-%Y"),
    "commas in a title": layout("ABC, Inc., 2023, 2024\nDate|Close", "{}|{}"),
    "row counter": layout(",Date,AAPL", "7,{},{}"),
    "dates last": layout("AAPL|Date", "{1}|{0}"),
    "newest first": "\r".join(CLEAN.splitlines()[:0:-1]),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_gives_the_clean_series(read, name):
    series = read(LAYOUTS[name])
    assert_clean(series)
    assert series.attrs["dropped"] == {}


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(read, encoding):
    raw = LAYOUTS["excel"].replace("\n", "\r\n").encode(encoding)
    assert_clean(read(raw))
    assert_clean(read(raw, encoding=encoding))


@pytest.mark.parametrize(
    ("header", "encoding"), [("Дата;Цена", "cp1251"), ("日付;終値", "shift_jis")]
)
def test_headings_in_another_code_page_do_not_matter(read, header, encoding):
    assert_clean(read(layout(header, "{};{}").encode(encoding)))


def test_utf_8_full_of_signs_is_not_taken_for_a_code_page(read):
    text = layout("Prix – €\nDate,Último", "{},€{}")
    assert_clean(read(text))
    assert read(text).name == "Último"


def test_another_code_page_is_asked_for(read):
    raw = "Data;Zamknięcie\n14 paź 2024;5 zł\n".encode("cp1250")
    with pytest.raises(ValueError, match="encoding="):
        read(raw)
    assert read(raw, encoding="cp1250").to_dict() == {pd.Timestamp("2024-10-14"): 5}


@pytest.mark.parametrize(
    "months",
    [
        "Jan Feb Mrz Apr Mai Jun Jul Aug Sep Okt Nov Dez",
        "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
        "ene feb mar abr may jun jul ago sep oct nov dic",
        "gen feb mar apr mag giu lug ago set ott nov dic",
        "jan fev mar abr mai jun jul ago set out nov dez",
        "sty lut mar kwi maj cze lip sie wrz paź lis gru",
        "januari februari mars april maj juni juli augusti sep okt nov desember",
    ],
)
def test_month_names(read, months):
    series = read("".join(f"1 {name} 2024;5\n" for name in months.split()))
    assert list(series.index) == list(pd.date_range("2024", periods=12, freq="MS"))


@pytest.mark.parametrize(
    "spelling",
    [
        *["%d/%m/%Y", "%m/%d/%y", "%y-%m-%d", "%Y/%m/%d", "%d-%b-%y", "%y-%b-%d"],
        *["%A, %B %dth, %Y", "%d%b%Y", "%Y年%m月%d日", "%d. März %Y", "%d-mrt-%Y"],
        *["mar. %d mars %Y", "%d de marzo de %Y", "%d marca %Y r."],
        *["%Y-%m-%dT16:00:00.000Z", "%m/%d/%Y 4:00 PM", "%Y-%m-%d 23:00 EST"],
    ],
)
def test_date_spellings(read, spelling):
    assert_clean(read(layout("Date;Close", "{};{}", spelling)))


def test_intraday_times_are_kept_in_utc(read):
    series = read("Datetime,Close\n2024-03-12 09:30-04:00,1\n2024-03-12 10:30-04:00,2")
    assert series.index.strftime("%H:%M").tolist() == ["13:30", "14:30"]


def test_dropped_rows_are_reported_by_line(read):
    text = (
        'Date,Open,Close*,Adj Close**\n"Mar 15, 2024",null,null,null\n'
        '"Mar 14, 2024",1,2,"1,001.00"\n"Mar 14, 2024",0.24 Dividend\n\n'
        '"Mar 13, 2024",1,2,998.25\n"Mar 13, 2024",1,2,998.25\n'
        '"Mar 12, 2024",1,2,"1,234.50"\n"Mar 11, 2024",1,2,.\n'
        "*Close price adjusted for splits in 2024.\n"
    )
    with pytest.warns(UserWarning, match=r"2 rows with no price \(lines 2, 9\)"):
        series = read(text)
    assert_clean(series)
    assert series.attrs["dropped"] == {
        2: "no price",
        4: "a dividend or split",
        7: "a repeated date",
        9: "no price",
        10: "no date",
    }


ECB_HISTORY = layout("Date,USD,JPY,CYP,", "{},1.09,{},N/A,")
TWO_TICKERS = layout("Price,Close,Close\nTicker,A,B\nDate,,", "{},1,{}")


@pytest.mark.parametrize(
    ("text", "cause", "option"),
    [
        (ECB_HISTORY, "'USD', 'JPY'", {"column": "jpy"}),
        (TWO_TICKERS, "'A', 'B'", {"column": "B"}),
        (layout("", "{},1,{}"), "one of 1, 2", {"column": 2}),
        (layout("Date,Close", "{},{}", "%d%m%Y"), "no row", {"date_format": "%d%m%Y"}),
        (CLEAN + "2024-03-14,5", "lines 4 and 5", {"keep": "first"}),
    ],
)
@pytest.mark.filterwarnings("ignore:.*repeated date")
def test_an_ambiguity_names_the_argument_that_settles_it(read, text, cause, option):
    with pytest.raises(ValueError, match=f"{cause}.*{next(iter(option))}="):
        read(text)
    assert_clean(read(text, **option))


def test_day_and_month_are_not_guessed(read):
    text = "Date,Close\n01/02/2024,1\n01/03/2024,2\n"
    with pytest.raises(ValueError, match=r"ambiguous.*dayfirst=True"):
        read(text)
    assert read(text, dayfirst=True).index[0] == pd.Timestamp("2024-02-01")
    assert read(text, dayfirst=False).index[0] == pd.Timestamp("2024-01-02")
    with pytest.raises(ValueError, match=r"line 4.*dayfirst=False"):
        read(text + "13/03/2024,3", dayfirst=False)


def test_the_decimal_mark_is_not_guessed(read):
    text = "Date;Close\n2024-03-12;1.234\n"
    with pytest.raises(ValueError, match=r"1\.234 or 1234.*decimal="):
        read(text)
    assert read(text, decimal=",").item() == 1234
    assert read(text, decimal=".").item() == 1.234
    assert read(text.replace(";", ",")).item() == 1.234
    assert read("Date;Open;Close\n2024-03-12;999,5;1.234\n").item() == 1234


@pytest.mark.parametrize(
    ("text", "note", "first"),
    [
        ("01.02.2024;1\n01.03.2024;2", "as day first", ("2024-02-01", 1)),
        (CLEAN + "2024-03-11,7", "out of order", ("2024-03-11", 7)),
        ("2020-04-20,($37.63)", "zero or less", ("2020-04-20", -37.63)),
        ("Date,Close,Adj Close\n2024-03-12,5,", "'Adj Close'", ("2024-03-12", 5)),
    ],
)
def test_oddities_are_pointed_out(read, text, note, first):
    with pytest.warns(UserWarning, match=note):
        series = read(text)
    assert (f"{series.index[0]:%F}", series.iloc[0]) == first


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("Date,Close\n", "no row has both"),
        ("Date,Close\n2024-03-12,null", "no column of prices"),
        ("Date,Open,Close\n2024-03-12,5,", "'Close' has no prices"),
        ("<!DOCTYPE html><html>", "web page"),
        (b"\x89PNG\x00\x00\x00\r", "binary"),
        (CLEAN + "2024-03-15,1,234.5", "line 5 has more cells"),
        (CLEAN + "2024-03-15,1O1.5", "line 5: '1O1.5' is not a number"),
        (CLEAN + "2024-02-30,5", "line 5: '2024-02-30' is not a date"),
        ("2024-02-30,5\n2024-03-01,6", "line 1: '2024-02-30' is not a date"),
        (CLEAN + '2024-03-15,"5,5"', "mix decimal marks"),
        (CLEAN + '2024-03-15,"5\n2024-03-18,6', "never closed"),
        pytest.param(CLEAN + "1," * 20_000, "more than 20,000 cells", id="wide"),
        ("13/01/2024,1\n01/14/2024,2", "mix orders"),
        ("2024-03-12,$1\n2024-03-13,€2", "mix currencies"),
        ("2024-03-15,3\n" + CLEAN, "above the header"),
        ("Date Adj Close Volume\n2024-03-12 5 900", "header has 4 cells"),
        ("Date,A,Date,B\n2024-03-12,1,2024-03-13,2", "side by side"),
        ("Ticker,Date,Close\nA,2024-03-12,1\nB,2024-03-13,2", "several assets"),
    ],
)
def test_damaged_files_are_refused_with_the_cause(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_workbooks_and_huge_files_are_refused(tmp_path):
    path = tmp_path / "prices.xlsx"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("prices.csv", CLEAN)
    with pytest.raises(ValueError, match="save it as CSV"):
        read_prices(path)
    with path.open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(ValueError, match="size limit of 25 MB"):
        read_prices(path)


@pytest.mark.parametrize("library", ["pandas", "babel", "charset_normalizer"])
def test_a_missing_library_names_the_extra(read, monkeypatch, library):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(ImportError, match=f"{library}, from the `data` extra"):
        read(CLEAN)


@settings(max_examples=80, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    start=st.dates(date(1990, 1, 1), date(2024, 1, 1)),
    mills=st.lists(st.integers(1, 10**10), min_size=2, max_size=8),
    spelling=st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%y/%m/%d"]),
    marks=st.sampled_from([",.", ".,", " ,", "'."]),
)
def test_a_file_is_read_rightly_or_called_ambiguous(
    read, start, mills, spelling, marks
):
    days = [start + timedelta(n) for n in range(len(mills))]
    cells = [f"{m / 1000:,.3f}".translate(str.maketrans(",.", marks)) for m in mills]
    rows = [f"{day:{spelling}};{cell}" for day, cell in zip(days, cells, strict=True)]
    try:
        series = read("\n".join(rows))
    except ValueError as error:
        assert "ambiguous" in str(error)
    else:
        assert list(series.index.date) == days
        assert series.tolist() == [m / 1000 for m in mills]


@pytest.mark.parametrize(
    "closes",
    [
        "Schluss*;Adj. Schluss**",
        "Schlusskurs;Bereinigter Schlusskurs",
        "Schlusskurs;Schlusskurs (bereinigt)",
        "Schlusskurs (nicht bereinigt);Angepasster Schlusskurs",
        "Clôture;Clôture ajustée",
        "Cours de clôture;Cours de clôture ajusté",
        "Cierre*;Cierre ajus.**",
        "Cierre sin ajustar;Precio de cierre ajustado",
        "Chiusura;Chiusura rettificata",
        "Fechamento;Fechamento ajustado",
        "close;adjusted_close",
        "adjOpen;adjClose",
        "Last;Close",
        "Last Price;Close Price",
    ],
)
def test_the_better_of_two_closes_is_taken(read, closes):
    assert_clean(read(layout(f"Date;{closes}", "{};7;{}")))
    swapped = ";".join(reversed(closes.split(";")))
    assert_clean(read(layout(f"Date;{swapped}", "{};{};7")))


def test_an_adjusted_close_in_unknown_words_is_pointed_out(read):
    with pytest.warns(UserWarning, match="took 'Close' and not 'Close oikaistu'"):
        assert_clean(read(layout("Date,Close,Close oikaistu", "{},{},7")))


@pytest.mark.parametrize("heading", ["PERMNO", "Wertpapier"])
@pytest.mark.parametrize("options", [{}, {"column": "PRC"}, {"keep": "first"}])
def test_a_long_table_is_refused_by_the_name_of_its_column(read, heading, options):
    rows = [f"{stock},{day},{stock / 100}" for stock in (10107, 14593) for day in DAYS]
    with pytest.raises(ValueError, match=f"'{heading}' names several assets.*filter"):
        read("\n".join([f"{heading},date,PRC", *rows]), **options)


def test_two_stocks_with_no_date_in_common_are_not_spliced(read):
    with pytest.raises(ValueError, match="'PERMNO' names several assets"):
        read("PERMNO,date,PRC\n10107,20240312,5\n14593,20240313,70\n")


def test_the_minus_sign_of_a_bid_ask_mean_is_dropped(read):
    text = layout(
        "PERMNO,date,PRC,VOL", "10107,{},{},5", prices=[1234.5, -998.25, 1001]
    )
    with pytest.warns(UserWarning, match="bid-ask"):
        assert_clean(read(text))


@pytest.mark.parametrize("per_second", [1, 10**3, 10**6])
def test_candles_with_no_header(read, per_second):
    starts = [int(day.timestamp()) * per_second for day in pd.to_datetime(DAYS)]
    rows = map("{0},1000,1300,900,{1},55.5,{0},12,0".format, starts, PRICES)
    assert_clean(read("\n".join(rows)))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (
            "<DATE>\t<TIME>\t<OPEN>\t<CLOSE>\t<TICKVOL>",
            "2024.03.12\t{:02}:00:00\t1\t{}\t9",
        ),
        ("<TICKER>,<DATE>,<TIME>,<CLOSE>", "X,20240312,{:02}0000,{}"),
        ("Time,Close,Date", "{}:00,{},2024-03-12"),
        ("", "2024.03.12,{:02}:00,1000,1300,900,{},9"),
    ],
)
def test_a_time_in_a_column_of_its_own(read, header, row):
    series = read("\n".join([header, *map(row.format, [9, 10, 11], PRICES)]))
    assert series.tolist() == PRICES
    assert list(series.index) == list(pd.date_range("2024-03-12 9:00", None, 3, "h"))


@pytest.mark.parametrize("second", ["  1927", "192611"])
def test_only_the_first_block_is_read(read, second):
    text = (
        "Made from the 202401 database.\n\n,Mkt-RF,RF\n192611, 2.5, 0.3\n"
        "192612, 2.6, 0.2\n192701, 0.1, 0.2\n\n Other figures: January-December\n"
        f",Mkt-RF,RF\n{second}, 29.4, 3.1\n\nCopyright 2024\n"
    )
    with pytest.warns(UserWarning, match="4 rows with no place in the first block"):
        series = read(text, "Mkt-RF")
    assert series.tolist() == [2.5, 2.6, 0.1]
    assert series.index[0] == pd.Timestamp("1926-11-01")
