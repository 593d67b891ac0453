import arkusz
from tests.support.ledger import CASH, Deal, save, trades

REAL = ("--venue", "nol3")


async def test_an_import_gives_gains_on_its_venue_alone_until_it_is_undone(local, tmp_path):
    path = save(tmp_path / "hisPW.csv", trades([Deal("2026-01-05", 10, "15", "5"), Deal("2026-04-07", -12, "30", "6")]))
    assert "new: 2" in (await local("ledger", "import", path, "--account", CASH, *REAL)).out
    assert "new: 0, known already: 2" in (await local(*REAL, "ledger", "import", path, "--account", CASH)).out
    assert (await local("gains", "--year", 2026, "--json")).json == []

    ran = await local("gains", "--year", 2026, "--json", *REAL)
    known = {"account": CASH, "symbol": "ALFA", "quantity": 10, "revenue": "300.00", "cost": "160.00", "gain": "140.00"}
    assert (known | {"settled": "2026-04-09"}).items() <= ran.json[1].items()
    assert ran.json[0]["cost"] is None and "not known" in ran.err

    await local("ledger", "lot", "ALFA", 2, "0", "2020-03-02", "--account", CASH, *REAL)
    report = (await local("gains", "--year", 2026, *REAL)).out
    assert "+199.00" in report and "PIT-8C" in report and "Left out" not in report
    assert arkusz.gains(2026, "nol3").tax == 38
    await local("gains", "--year", 2026, "--csv", tmp_path / "out.csv", *REAL)
    assert ",12,360.00,161.00,199.00,11.00,yes,nol3" in (tmp_path / "out.csv").read_text(encoding="utf-8")

    assert "hisPW.csv" in (await local("ledger", "list", *REAL)).out
    assert "Lot of 2 ALFA" in (await local("ledger", "undo", *REAL)).out
    await local("ledger", "undo", 1, *REAL)
    assert (await local("gains", "--year", 2026, "--json", *REAL)).json == []
    assert (await local("ledger", "undo", *REAL)).status == 1


async def test_a_new_paper_account_has_costs_and_a_reset_takes_its_ledger_away(local, tmp_path, home):
    await local("export", "positions", tmp_path / "held.csv")
    assert ",249.20," in (tmp_path / "held.csv").read_text(encoding="utf-8")

    assert (await local("ledger", "undo")).status == 1
    await local("sim", "--reset")
    assert not (home / "paper" / "ledger.db").exists()


async def test_one_who_has_only_practised_is_told_where_those_trades_are(run, local, broker):
    await run(broker.ports, "statement")

    assert "add --simulator" in (await local("gains", *REAL)).err
    assert (await local("gains", *REAL, "--simulator")).err == ""
