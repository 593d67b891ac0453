"""Files in the shapes that sites give them, with made-up figures."""

import pytest

from arkusz.errors import InputError
from tests.support.history import stored
from tests.support.saving import forms

KGHM, PKO = ["02-02 20 22 19 21 300"], ["02-02 5 7 4 6 80"]
GPW = [
    "Data",
    "Nazwa",
    "ISIN",
    "Waluta",
    "Kurs otwarcia",
    "Kurs max",
    "Kurs min",
    "Kurs zamknięcia",
    "Zmiana",
    "Wolumen",
]
GPW_FORMS = forms(
    GPW,
    GPW,
    [
        ["2026-02-02", "KGHM", "PLKGHM000017", "PLN", "20", "22", "19", "21", "-1.5", "300"],
        ["2026-02-02", "WAWEL", "PLWAWEL00013", "PLN", "0", "0", "0", "81.2", "0", "0"],
    ],
)


@pytest.mark.parametrize("form", GPW_FORMS)
def test_the_exchanges_archive_with_an_untraded_share(load, form):
    (omission,) = load(GPW_FORMS[form], "_2026-02-02_akcje.xls").omissions
    assert omission.startswith("Rows with a close but no trades, left out: 1.")
    assert (stored("KGHM"), stored("WAWEL")) == (KGHM, [])


def test_a_traded_share_with_only_a_close_is_bad(load):
    with pytest.raises(InputError, match="a price is missing"):
        load(";".join(GPW) + "\n2026-02-02;WAWEL;;PLN;0;0;0;81,2;0;15")


FIELDS, FIGURES = "Close,High,Low,Open,Volume", "21,22,19,20,300"
TICKERS = ",KGH.WA" * 5
ONE_TICKER = {
    "three lines": f"Price,{FIELDS}\nTicker{TICKERS}\nDate,,,,,\n2026-02-02,{FIGURES}",
    "ticker first": f"Ticker{TICKERS}\nPrice,{FIELDS}\nDate,,,,,\n2026-02-02,{FIGURES}",
    "no labels": f",{FIELDS},Adj Close\n{TICKERS},KGH.WA\nDate\n2026-02-02 00:00:00+01:00,{FIGURES},3",
    "no index": f"Date,{FIELDS}\n{TICKERS}\n2026-02-02,{FIGURES}",
    "numbered": f"Price,Date,{FIELDS}\nTicker,{TICKERS}\n0,2026-02-02,{FIGURES}",
    "joined": f"Date,{FIELDS.replace(',', '_KGH.WA,')}_KGH.WA,Adj Close_KGH.WA\n2026-02-02,{FIGURES},3",
    "tuples": ";".join(["('Date', '')", *(str((each, "KGH.WA")) for each in FIELDS.split(","))])
    + f"\n2026-02-02;{FIGURES.replace(',', ';')}",
}


@pytest.mark.parametrize("layout", ONE_TICKER)
def test_yfinance_names_its_own_ticker(load, layout):
    assert load(ONE_TICKER[layout], "pko.csv").omissions == []
    assert (stored("KGHM"), stored("PKO")) == (KGHM, [])


def test_yfinance_with_several_tickers(load):
    fields = "".join(f",{field}" * 3 for field in FIELDS.split(","))
    rows = "2026-02-02,21,6,1,22,7,1,19,4,1,20,5,1,300.0,80,1\n2026-02-03,,,1,,,1,,,1,,,1"
    saved, (omission,) = load(f"Price{fields}\nTicker{',KGH.WA,PKO.WA,PEP' * 5}\nDate\n{rows}")
    assert (stored("KGHM"), stored("PKO"), saved.symbols) == (KGHM, PKO, ["KGHM", "PEP.US", "PKOBP"])
    assert omission.startswith("Rows without prices, left out: 2.")


def test_yfinance_within_a_day_is_in_utc(load):
    rows = [f"2026-07-01 07:{minute}:00+00:00,{FIGURES}" for minute in ("00", "15")]
    load("\n".join([f"Price,{FIELDS}", f"Ticker{TICKERS}", "Datetime,,,,,", *rows]))
    assert [bar[:11] for bar in stored("KGHM", 15)] == ["07-01 09:00", "07-01 09:15"]


def test_float_noise_is_no_contradiction(load):
    load(f"Date,{FIELDS}\n2026-02-02,58.123046875,58.12304687499999,57.04999923706055,58,1")
    assert stored("PKO") == ["02-02 58 58.123 57.05 58.123 1"]


def test_a_line_of_units_is_no_ticker(load):
    rows = "".join(f"\n2026-02-{day:02},{FIGURES}" for day in range(2, 14))
    assert load(f"Date,{FIELDS}\n,PLN,PLN,PLN,PLN{rows}").saved.symbols == ["PKOBP"]


INVESTING = {
    "english": [
        "Date|Price|Open|High|Low|Vol.|Change %",
        "02/16/2026|1,021.50|1,020.00|1,022.00|999.00|35.50M|0.5%",
        "02/13/2026|4.125|4.125|4.125|4.125|1.25K|-1.0%",
        "02/12/2026|4.125|4.125|4.125|4.125||0.0%",
    ],
    "polish": [
        "Data|Ostatnio|Otwarcie|Max.|Min.|Wol.|Zmiana%",
        "16.02.2026|1.021,50|1.020,00|1.022,00|999,00|35,5M|0,5%",
        "13.02.2026|4,125|4,125|4,125|4,125|1,25 tys.|-1,0%",
        "12.02.2026|4,125|4,125|4,125|4,125|-|0,0%",
    ],
}


@pytest.mark.parametrize("language", INVESTING)
def test_investing_com(load, language):
    text = "\n".join('"' + row.replace("|", '","') + '"' for row in INVESTING[language])
    assert load(text.encode("utf-8-sig")).omissions == []
    assert stored("PKO") == [
        "02-12 4.125 4.125 4.125 4.125 NaN",
        "02-13 4.125 4.125 4.125 4.125 1250",
        "02-16 1020 1022 999 1021.5 35500000",
    ]
