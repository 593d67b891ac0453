import re
import sqlite3
import tracemalloc
import zipfile
from contextlib import closing
from datetime import date, timedelta
from pathlib import Path

import pytest

from arkusz.errors import InputError
from arkusz.history import importing, reading
from arkusz.history.importing import import_files
from tests.support.history import stored
from tests.support.saving import forms, zipped

DAYS = [
    ["2026-02-02", "998.10", "1001.90", "997.725", "1000.50", "1234567"],
    ["2026-02-03", "1000.50", "1059", "1000", "1050", "988.5"],
]
DAILY = ["02-02 998.1 1001.9 997.725 1000.5 1234567", "02-03 1000.5 1059 1000 1050 988.5"]
HEADER = ["Date", "Open", "High", "Low", "Close", "Volume"]
POLISH = ["Data", "Otwarcie", "Najwyższy", "Najniższy", "Zamknięcie", "Wolumen"]
MST = ["<TICKER>", "<DTYYYYMMDD>", "<OPEN>", "<HIGH>", "<LOW>", "<CLOSE>", "<VOL>"]
NAMED = [["PKOBP", day.replace("-", ""), *figures] for day, *figures in DAYS]
TICKS = [
    ["PKOBP", "0", "20260202", clock, *[price] * 4, size, "0"]
    for clock, price, size in [
        ("090000", "58.10", "1200"),
        ("090000", "58.50", "5"),
        ("090059", "9.95", "10"),
        ("090059", "58.20", "1"),
        ("100400", "59.00", "7"),
    ]
]
MINUTES = ["02-02 09:00 58.1 58.5 9.95 58.2 1216", "02-02 10:04 59 59 59 59 7"]
KINDS = {
    "stooq": (forms(HEADER, POLISH, DAYS), 1440, DAILY),
    "mst": (forms(MST, MST, NAMED), 1440, DAILY),
    "daily prn": (forms(None, None, NAMED), 1440, DAILY),
    "intraday prn": (forms(None, None, TICKS), 1, MINUTES),
}
TOP = ",".join(HEADER) + "\n"
GOOD = "2026-02-02,10,12,9,11,100\n"


@pytest.mark.parametrize(("kind", "form"), [(kind, form) for kind in KINDS for form in KINDS[kind][0]])
def test_every_kind_of_file_in_every_form(load, kind, form):
    contents, minutes, wanted = KINDS[kind]
    assert load(contents[form]).omissions == []
    assert stored("PKOBP", minutes) == wanted


@pytest.mark.parametrize("kind", KINDS)
def test_importing_twice_changes_nothing(load, home, kind):
    contents = KINDS[kind][0]
    assert load(contents["utf-8"]).saved.changed == 2
    before = (home / "history.db").read_bytes()
    assert load(contents["all of polish excel"]).saved[:3] == (["PKOBP"], 2, 0)
    assert (home / "history.db").read_bytes() == before


def test_the_later_file_wins(load):
    load(TOP + GOOD + "2026-02-03,1,1,1,1,1")
    load(zipped({"a/pko_d.csv": TOP + "2026-02-03,2,2,2,2,2", "b/PLPKO0000016.csv": TOP + "2026-02-03,3,3,3,3,3"}))
    assert stored("pko") == ["02-02 10 12 9 11 100", "02-03 3 3 3 3 3"]


def test_many_symbols_open_interest_and_joined_files(load):
    load("WIG20,20260202,3,3,3,3,0.125\nfw20h2720,20260202,4,4,4,4,9,5000\n" + ",".join(MST) + "\nKGH,20260202,5,5,5,5")
    assert [stored(name) for name in ("WIG20", "FW20H2720", "KGHM")] == [
        ["02-02 3 3 3 3 0.125"],
        ["02-02 4 4 4 4 9"],
        ["02-02 5 5 5 5 NaN"],
    ]


def test_intraday_bars_make_only_the_intervals_that_they_fit(load):
    load("KGHM,5,20260202,90000,1,3,1,2,10,0\nKGHM,5,20260202,90500,2,4,2,3,5,0")
    load("Data,Czas,Otwarcie,Najwyzszy,Najnizszy,Zamkniecie\n2026-02-02,09:15,1,1,1,1\n2026-02-02,09:30,2,2,2,2")
    assert stored("KGHM", 15) == ["02-02 09:00 1 4 1 3 15"]
    assert stored("KGHM", 1) == stored("KGHM") == stored("PKO", 5) == []
    assert stored("PKO", 60) == ["02-02 09:00 1 2 1 2 NaN"]


def test_one_time_on_every_row_means_days(load):
    load(TOP + "2026-02-02 17:00,1,1,1,1,1\n2026-02-03 17:00,2,2,2,2,2")
    assert stored("PKO") == ["02-02 1 1 1 1 1", "02-03 2 2 2 2 2"]


def test_english_thousands(load):
    load(TOP + '2/13/2026,"1,059","1,060.50",999,"1,000","12,345"\n2/3/2026,1,1,1,1,1')
    assert stored("PKO") == ["02-03 1 1 1 1 1", "02-13 1059 1060.5 999 1000 12345"]


@pytest.mark.parametrize("name", ["pko_d (1).csv", "PKO.WA.csv", "pko_d — kopia.csv.txt", "PKOBP.mst"])
def test_the_symbol_in_the_name(load, name):
    assert load(TOP + GOOD, name).saved.symbols == ["PKOBP"]


def test_a_name_that_gives_no_daily_instrument(load):
    with pytest.raises(InputError, match="add --symbol"):
        load(TOP + GOOD, "moje notowania.csv")
    with pytest.raises(InputError, match="longer than a day"):
        load(TOP + GOOD, "pko_w.csv", symbol="PKO")
    assert load(TOP + GOOD, "moje notowania.csv", symbol="kgh").saved.symbols == ["KGHM"]


BAD_ROWS = {
    "2026-02-03,10,5,12,5,9,5,11,5,100": "it has 10 cells, not 6",
    "03/04/2026,10,12,9,11,100": "'03/04/2026' is ambiguous",
    '2026-02-03,"1,234","1,234","1,234","1,234",1': "'1,234' is ambiguous",
    "2026-02-30,10,12,9,11,100": "'2026-02-30' is not a date",
    "#N/A,10,12,9,11,100": "'#N/A' is not a date",
    "2026-02-03,ten,12,9,11,100": "'ten' is not a number",
    "2026-02-03,10,12,9": "a price is missing",
    "2026-02-03,10,9,12,11,100": "the high is below the low",
    "2026-02-03,10,12,9,100": "the open or the close is outside",
    "2026-02-03,10,12,9,11,-1": "the volume is negative",
    "2026-02-02,10,12,9,10,100": "line 2 has other figures",
}


@pytest.mark.parametrize("row", BAD_ROWS)
def test_a_bad_row_is_named_and_changes_nothing_unless_skipped(load, row):
    load(TOP + "2026-01-05,1,1,1,1,1")
    text = f"{TOP}{GOOD}{row}\n2026-01-05,2.5,2.5,2.5,2.5,2\n"
    with pytest.raises(InputError, match=f"pko_d.csv, line 3: {BAD_ROWS[row]}"):
        load(text)
    assert stored("PKO") == ["01-05 1 1 1 1 1"]
    (omission,) = load(text, skip_bad=True).omissions
    assert omission.startswith("Bad rows, left out: 1.")
    assert stored("PKO")[0] == "01-05 2.5 2.5 2.5 2.5 2"


WHOLE_ZIP = zipped({"pko_d.csv": TOP + GOOD}, zipfile.ZIP_STORED)
BAD_FILES = {
    "has no prices: there is no header": "<html>Get your apikey</html>",
    "pko_d.csv has no prices$": TOP,
    "line 1: the header has no column for High, Low": "Date,Open,Close\n2026-02-02,1,2",
    "line 1: two columns are called 'Close'": "Date,Open,High,Low,Close,close\n" + GOOD,
    "line 1: these prices need a header": GOOD,
    "line 1: this is neither a header nor": "KGHM,20260202,1,x,y\nKGHM,20260203,1,1,1,1,1",
    "line 1: the period is 'W'": "KGHM,W,20260202,000000,1,1,1,1,1,0",
    "line 2: '4,125' is ambiguous": (TOP + "2026-02-02,4_125,4_125,4_125,4_125").replace(",", "\t").replace("_", ","),
    "damaged or cut short .File is not": WHOLE_ZIP[:-30],
    "damaged or cut short .Bad CRC": WHOLE_ZIP.replace(b",100", b",101"),
    "unusual compression": zipped({"pko_d.csv": TOP + GOOD}, zipfile.ZIP_BZIP2),
    "b.mst, line 1: 'x' is not": zipped({"pko_d.csv": TOP + GOOD, "b.mst": "B,20260202,1,1,1,1,x\n" * 6}),
    "b.mst has no prices": zipped({"pko_d.csv": TOP + GOOD, "b.mst": "<html>"}),
}


@pytest.mark.parametrize("cause", BAD_FILES)
def test_a_bad_file_creates_nothing(load, home, cause):
    with pytest.raises(InputError, match=cause):
        load(BAD_FILES[cause])
    assert not home.exists()


def sessions(count, bad=()):
    days = (date(2020, 1, 1) + timedelta(day) for day in range(count))
    return TOP + "".join(f"{day},10,{8 if at in bad else 12},9,11,100\n" for at, day in enumerate(days))


def test_a_few_bad_rows_are_left_out_and_each_is_named(load):
    saved, omissions = load(sessions(60, bad=(0, 7, 59)) + "2020-01-03,1,1,1,1,1")
    assert saved.bars == 56 and omissions[0].startswith("Bad rows, left out: 4.")
    assert [re.search(r"csv, line (\d+): ", each)[1] for each in omissions] == ["2", "9", "61", "62"]


def test_a_short_file_with_a_bad_row_does_not_stop_an_archive(load):
    saved, (omission,) = load(zipped({"pko_d.csv": sessions(30), "kgh_d.csv": sessions(2, bad=[1])}))
    assert saved.bars == 31 and "kgh_d.csv, line 3: the high is below the low" in omission


@pytest.mark.parametrize(("count", "bad", "told"), [(60, 7, "7 of 60"), (5000, 5000, "1000 of 1000")])
def test_many_bad_rows_mean_a_misread_file(load, home, count, bad, told):
    with pytest.raises(InputError, match=f"line 2: the high is below the low. Bad rows: {told}, .* --skip-bad"):
        load(zipped({"kgh_d.csv": sessions(900), "pko_d.csv": sessions(count, bad=range(bad))}))
    assert not home.exists()


def test_no_more_than_twenty_bad_rows_are_named(load):
    omissions = load(sessions(60, bad=range(50)), skip_bad=True).omissions
    assert len(omissions) == 20 and "left out: 50" in omissions[0]


def test_what_holds_no_prices_is_counted(load):
    files = {"pko_d.csv": TOP + GOOD + "2026-02-03,null,null,null,null,null", "readme.txt": "Hello", "a.pdf": b"\0"}
    rows, others = load(zipped(files), "all.zip").omissions
    assert rows.startswith("Rows without prices, left out: 1.") and rows.endswith("all.zip/pko_d.csv, line 3")
    assert others.startswith("Files without prices, left out: 2.")


def test_the_size_limit_holds_for_a_file_a_zip_and_their_sum(load, tmp_path, monkeypatch):
    monkeypatch.setattr(importing, "MOST_BYTES", 1_000_000)
    for content in (b"\n" * 1_000_001, zipped({"a.mst": b"\n" * 600_000, "b.mst": b"\n" * 600_000})):
        with pytest.raises(InputError, match="too large: 2 MB, and the limit is 1 MB"):
            load(content)
    (tmp_path / "half").write_bytes(b"\n" * 600_000)
    with pytest.raises(InputError, match="The import is too large"):
        import_files([tmp_path / "half"] * 2)


def test_memory_does_not_grow_with_the_file(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "_CACHED", 100)
    peaks, reports = [], []
    for count in (1200, 12_000):
        path = tmp_path / "kgh_d.csv"
        rows = (f"{date(1990, 1, 1) + timedelta(day)},{day + 1},{day + 2},1,1,{day}\n" for day in range(count))
        path.write_text(TOP + "".join(rows), encoding="utf-8")
        reports.clear()
        tracemalloc.start()
        saved = import_files([path], progress=lambda done, size: reports.append(done / size)).saved
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert saved.bars == count
    assert peaks[1] < 1.5 * peaks[0]
    assert len(reports) > 4 and reports == sorted(reports) and reports[-1] == 1


def test_format_1_is_still_read(home):
    home.mkdir()
    with closing(sqlite3.connect(home / "history.db")) as sql:
        sql.executescript(Path(__file__).with_name("history-v1.sql").read_text(encoding="utf-8"))
    assert stored("PKO") == ["02-02 58.1 58.9 57.72 58.5 NaN"]
    assert stored("FW20H2720", 5) == ["02-02 08:45 3100 3104 3099 3101 250"]
