"""What instrument, period and time a row is about is never guessed silently."""

from datetime import date, timedelta

import pytest

from arkusz.errors import InputError
from tests.support.history import stored
from tests.support.saving import zipped

PLAIN = "Date,Open,High,Low,Close"
STOOQ = "Data,Czas,Otwarcie,Najwyzszy,Najnizszy,Zamkniecie"
ARCHIVE = "<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>,<OPENINT>"


def table(header, beginnings):
    """Each row's four prices are its number."""
    return "\n".join([header, *(f"{each}{f',{at}' * 4}" for at, each in enumerate(beginnings, 1))])


def on_monday(clocks, gap=" "):
    return [f"2026-02-02{gap}{clock}" for clock in clocks.split()]


def starts(name, minutes=1440):
    return [bar.rsplit(" ", 5)[0] for bar in stored(name, minutes)]


DAY = table(PLAIN, ["2026-02-02"])
NAMES = {
    "WIG20": ["WIG_20.csv", "wig 20 (2).csv", "wig_20_d.csv", "WIG20 Historical Data.csv", "WIG-20_2025.csv"],
    "WIG30": ["WIG_30.csv"],
    "WIG-BANKI": ["wig_banki_d.csv"],
    "PKOBP": ["PKO_WA.csv", "pko_daily_2025-01-02_2026-02-02.csv", "GPW_DLY_PKO, 1D_4f0a2.csv", "PKO BP.csv"],
    "KGHM": ["Dane historyczne dla KGH.csv", "KGHM Stock Price History.csv", "gpw_kgh.csv", "KGH.WA_1d.xls"],
}


@pytest.mark.parametrize(("name", "symbol"), [(name, symbol) for symbol in NAMES for name in NAMES[symbol]])
def test_the_whole_name_gives_the_instrument(load, name, symbol):
    saved, omissions = load(DAY, name)
    assert (saved.symbols, omissions) == ([symbol], [])


@pytest.mark.parametrize("name", ["WIG_40.csv", "pko_5.csv", "dane.csv", "Zeszyt1.csv", "2026-02-02.csv"])
def test_a_name_that_gives_none(load, name):
    with pytest.raises(InputError, match="add --symbol"):
        load(DAY, name)


def test_an_unknown_name_is_kept_with_a_warning(load):
    saved, (warning,) = load(DAY, "pep_us_d.csv")
    assert saved.symbols == ["PEP_US"] and "not a well-known symbol" in warning


def test_a_number_in_the_name_of_an_intraday_file(load):
    halves = table(STOOQ, on_monday("09:30 10:00", ","))
    assert load(halves, "wig_20_30.csv").saved.symbols == ["WIG20"]
    with pytest.raises(InputError, match="add --symbol"):
        load(halves, "wig_30.csv")


def test_american_days_are_not_taken_for_warsaws_instrument(load):
    with pytest.raises(InputError, match="American time zone"):
        load(table(PLAIN, ["2026-02-02 00:00:00-05:00"]), "PEP.csv")


def test_an_isin_outranks_the_name(load):
    rows = ["RENAMED,PLPKO0000016,2026-02-02", "PEP,US7134481081,2026-02-02"]
    assert load(table(f"Nazwa,ISIN,{PLAIN}", rows)).saved.symbols == ["PKOBP", "US7134481081"]


def test_a_row_of_another_market_is_bad(load):
    text = table(f"Symbol,Exchange,{PLAIN}", ["PKO,GPW,2026-02-02", "PEP,NASDAQ,2026-02-02"])
    with pytest.raises(InputError, match="line 3: its market is 'NASDAQ'"):
        load(text)
    assert load(text, skip_bad=True).saved.symbols == ["PKOBP"]


def every(days, count, first=date(2025, 1, 3)):
    return [first + timedelta(days * step) for step in range(count)]


LONGER = {
    "one Sunday": ["2026-02-01"],
    "Sundays": every(7, 3, date(2026, 2, 1)),
    "Fridays, newest first": every(7, 2)[::-1],
    "weeks with a holiday": [*every(7, 9), "2025-03-06", "2025-03-14"],
    "months, the last unfinished": ["2025-10-31", "2025-11-28", "2025-12-30", "2026-01-07"],
    "quarters": ["2025-03-31", "2025-06-30", "2025-09-30"],
    "years": ["2021-12-30", "2022-12-30", "2023-12-29"],
    "weeks with a time": [f"{day} 09:00" for day in every(7, 4)],
}


@pytest.mark.parametrize("kind", LONGER)
def test_longer_bars_are_refused_under_any_name(load, home, kind):
    with pytest.raises(InputError, match=r"pko_d.csv: the rows .* longer than a day"):
        load(table(PLAIN, LONGER[kind]))
    assert not home.exists()
    assert load(table(PLAIN, LONGER[kind]), minutes=1440).saved.bars == len(LONGER[kind])


def test_weeks_of_several_instruments(load):
    with pytest.raises(InputError, match="about 7 days apart"):
        load(table(f"Symbol,{PLAIN}", [f"{name},{day}" for day in every(7, 3) for name in ("PKO", "KGH")]))


def test_rare_trades_are_still_days(load):
    assert load(table(PLAIN, ["2025-01-03", "2025-01-10", "2025-02-20", "2025-02-24"])).saved.bars == 4
    assert load(zipped({"a.mst": table("", [f"FOO,{day}" for day in every(7, 3)])})).saved.bars == 3
    assert load(table(ARCHIVE, [f"FOO,D,{day},000000" for day in every(7, 9)])).saved.bars == 9


@pytest.mark.parametrize(
    "stamps",
    [
        ("2026-03-27 08:00:00+00:00", "2026-03-30 08:00:00+00:00", "2026-03-31 08:00:00+00:00"),
        ("2026-03-26 23:00 UTC", "2026-03-29 22:00 UTC", "2026-03-31 00:00 CEST"),
        ("1774598400", "1774854000", "1774940400000"),
    ],
)
def test_days_stamped_in_another_zone(load, stamps):
    load(table("time,open,high,low,close", stamps))
    assert starts("PKO") == ["03-27", "03-30", "03-31"]


def test_a_heading_may_give_the_zone(load):
    rows = on_monday("08:00 08:05")
    with pytest.raises(InputError, match=r"add \(UTC\)"):
        load(table(PLAIN, rows))
    load(table(PLAIN.replace("Date", "Date (UTC)"), rows))
    assert starts("PKO", 5) == ["02-02 09:00", "02-02 09:05"]


def test_stooqs_archive_stamps_a_bar_at_its_end(load):
    fives = [f"PKO,5,20260202,{clock}" for clock in ("090500", "091000", "091500")]
    hours = [f"KGH,60,20260202,{clock}" for clock in ("170000", "170500")]
    assert load(table(ARCHIVE, fives + hours)).omissions == []
    assert stored("PKO", 15) == ["02-02 09:00 1 3 1 3 NaN"]
    assert starts("KGH", 60) == ["02-02 16:00", "02-02 17:00"]


def test_a_bar_that_ends_at_midnight_is_no_day(load):
    load(table(ARCHIVE, ["EURPLN,5,20260202,235500", "EURPLN,5,20260203,000000", "EURPLN,5,20260203,000500"]))
    assert (starts("EURPLN", 5), starts("EURPLN")) == (["02-02 23:50", "02-02 23:55", "02-03"], [])


@pytest.mark.parametrize(
    ("name", "clocks", "first"), [("pko.csv", "09:05 09:10", "09:00"), ("pko_5.csv", "11:20 11:25", "11:15")]
)
def test_stooqs_single_file_too_with_a_warning(load, name, clocks, first):
    (warning,) = load(table(STOOQ, on_monday(clocks, ",")), name).omissions
    assert "the ends of bars" in warning and starts("PKO", 5)[0] == f"02-02 {first}"


def test_starts_stay_where_they_are(load):
    assert load(table(STOOQ, on_monday("09:00 09:05", ","))).omissions == []
    load(table("", ["KGH,5,20260202,090500"]) + ",1,0")
    load(table(PLAIN, on_monday("09:05:00+01:00 09:10:00+01:00")), "pzu.csv")
    assert [starts(name, 5)[0] for name in ("PKO", "KGH", "PZU")] == ["02-02 09:00", "02-02 09:05", "02-02 09:05"]


@pytest.mark.parametrize(
    ("text", "name", "cause"),
    [
        (table(PLAIN, on_monday("09:05 09:10")), "pko.csv", "add --stamps"),
        (table(STOOQ, on_monday("11:20 11:25", ",")), "pko.csv", "add --stamps"),
        (table(STOOQ, on_monday("09:00 09:05", ",")), "pko_5.csv", "add --stamps"),
        (table(PLAIN, on_monday("09:00 11:00 13:00 15:00")), "pko.csv", "120 minutes apart"),
        (table(PLAIN, on_monday("08:45 09:45 10:45 11:45")), "pko.csv", "60 minutes apart"),
        (table(f"Symbol,{STOOQ}", ["PKO,2026-02-02,17:04:53", "KGH,2026-02-02,17:00:00"]), "a.csv", "add --period"),
    ],
    ids=["one bar late", "midday", "name against rows", "two hours", "hours off the clock", "the day's quotes"],
)
def test_times_that_are_not_clear(load, home, text, name, cause):
    with pytest.raises(InputError, match=cause):
        load(text, name)
    assert not home.exists()
