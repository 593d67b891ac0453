from app.cli import progress

STOOQ = "Date,Open,High,Low,Close\n2026-02-02,58.10,58.9,57.725,58.5\n"
INTRADAY = "PKOBP,1,20260202,090100,1,2,1,2,30,0\nFOO,1,20260202,090100,1,2,1,2,30,0"


async def test_import_and_show(local, file):
    ran = await local("history", "import", file(STOOQ, "pko_d.csv"), file(INTRADAY, "a.prn"))
    assert (ran.out, ran.err) == ("FOO, PKOBP, 2026-02-02 to 2026-02-02. Bars: 3, new or changed: 3\n", "")
    prices = {"open": "58.10", "high": "58.90", "low": "57.725", "close": "58.50", "volume": None}
    assert (await local("history", "show", "PLPKO0000016", "--json")).json == [
        {"date": "2026-02-02", "time": None, **prices}
    ]
    assert (await local("history", "show", "pko")).out.split()[6:] == [
        "2026-02-02",
        "58.100",
        "58.900",
        "57.725",
        "58.500",
        "-",
    ]
    for arguments, clock in ((["foo"], "09:01"), (["pko", "--interval", "1h"], "09:00")):
        (bar,) = (await local("history", "show", *arguments, "--json")).json
        assert (bar["time"], bar["volume"]) == (f"2026-02-02T{clock}:00+01:00", "30")
    assert "no bars that make the interval 1d" in (await local("history", "show", "foo", "--interval", "1D")).err


async def test_one_bad_file_fails_them_all(local, file, home):
    ran = await local("history", "import", file(STOOQ, "pko_d.csv"), file(STOOQ + "oops", "kgh_d.csv"))
    assert ran.status == 1 and "kgh_d.csv, line 3: 'oops' is not a date" in ran.err and ran.err.count("\n") == 1
    assert "There is no history of PKOBP" in (await local("history", "show", "pko")).err
    assert not (home / "history.db").exists()


async def test_the_period_and_the_stamps_can_be_given(local, file):
    path = file("Date,Open,High,Low,Close\n2026-02-02 11:30,1,1,1,1", "pko.csv")
    assert "add --period" in (await local("history", "import", path)).err
    await local("history", "import", path, "--period", "15m", "--stamps", "end")
    assert (await local("history", "show", "pko", "--json")).json[0]["time"] == "2026-02-02T11:15:00+01:00"


async def test_a_large_import_shows_its_progress(local, file, monkeypatch):
    monkeypatch.setattr(progress, "_LARGE_BYTES", 10)
    lines = (await local("history", "import", file(STOOQ, "pko_d.csv"))).err.splitlines()
    assert len(lines) > 1 and lines[-1] == "Importing: 100%"


async def test_a_download_needs_a_source_to_be_named(local):
    ran = await local("history", "download", "pko")
    assert ran.status == 2 and "--source" in ran.err
