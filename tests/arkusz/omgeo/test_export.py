from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest
from lxml import etree
from msgspec.structs import replace

from arkusz.model.instruments import Instrument, Kind
from arkusz.model.orders import Side, Status, Validity
from arkusz.omgeo import export as exporting
from arkusz.omgeo.trades import Source
from arkusz.settings.loading import load_profile
from tests.arkusz.omgeo.firm import DAY, KGHM, at, invalid, order, record, reply, text, valid

NEXT_DAY = "2025-03-13"
OPEN = {"quantity": 50, "status": Status.WORKING}


@pytest.fixture
def live(home):
    return home / "nol3"


@pytest.fixture
def now(monkeypatch):
    return lambda moment: monkeypatch.setattr("app.cli.omgeo.warsaw_now", lambda: moment)


def test_the_file_states_the_trade(export, live):
    record(live, order(fills=[(10, "276.05"), (20, "276.10")], side=Side.SELL))
    result = export()
    (file,) = result.files
    assert file.read_bytes().startswith(b'<?xml version="1.0" encoding="iso-8859-1"?>')
    body = etree.parse(file).find(".//CTM_Message/TradeLevel")
    stated = " ".join(f"{each.tag}={each.text}" for each in body.iter() if not len(each))
    assert stated == (
        "ProtocolVersion=CM01 PartyRole=MEOR PartyType=BIC PartyValue=FIRMPLPW "
        "PartyRole=MERE PartyType=TFID PartyValue=CTMSERVICE SendersMessageReference=250312NSW66NCSFD "
        "FunctionOfTheMessage=NEWM VersionOfTradeComponent=001 PartyRole=INST PartyType=BIC PartyValue=FIRMPLPW "
        "PartyRole=EXEC PartyType=BIC PartyValue=BROKPLPWXXX MasterReference=250312NSW66NCSFD "
        "NumberingAgencyCode=ISIN SecurityCode=PLKGHM000017 TypeOfTransactionIndicator=TRAD BuySellIndicator=SELL "
        "TypeOfFinancialInstrument=COMM CurrencyCode=PLN Amount=276,083333 QuantityTypeCode=UNIT Amount=30, "
        "CurrencyCode=PLN Amount=8282,50 TradeDateTime=20250312100107 TradeTimeQualifier=LOCL SettlementDate=20250314"
    )
    assert [text(file, name) for name in ("ProcessingHash", "ProcessingSequence", "Duplicate")] == [
        "11",
        "0000000000000001",
        "False",
    ]
    assert f"501  SELL KGHM 30 × 276.083333  {file.name}" in result.out


@pytest.mark.parametrize(
    ("day", "settles"), [("2025-04-17", "20250423"), ("2025-12-23", "20251230"), ("2025-03-13", "20250317")]
)
def test_settlement_steps_over_holidays_and_weekends(export, live, day, settles):
    record(live, order(day=day))
    assert text(export(day=day).files[0], "SettlementDate") == settles


def wrong_side():
    made = order()
    made.fills[0] = replace(made.fills[0], side=Side.SELL)
    return made


@pytest.mark.parametrize(
    ("unfit", "reason"),
    [
        (order(instrument=replace(KGHM, kind=Kind.ETF)), "not a share (ETF)"),
        (order(instrument=replace(KGHM, kind=Kind.OTHER)), "not known to be a share"),
        (order(instrument=Instrument("KGHM", "KGHM", Kind.SHARE)), "'KGHM' is not a valid ISIN"),
        (order(instrument=replace(KGHM, isin="PLKGHM000018")), "not a valid ISIN"),
        (order(total=15), "add up to 10, and the broker's total is 15"),
        (order(total=5, quantity=10), "add up to 10, and the broker's total is 5"),
        (order(fills=[], total=5), "add up to 0"),
        (order(fills=[(10, "276", None)]), "no time"),
        (order(fills=[(10, "-1")]), "impossible price"),
        (wrong_side(), "wrong side"),
        (order(**OPEN), "still working when last heard of"),
        (order(quantity=50, status=Status.UNKNOWN), "state is unknown"),
    ],
)
def test_what_cannot_be_stated_truly_is_skipped_with_the_reason(export, live, unfit, reason):
    record(live, unfit, order("502"), order("503", fills=[], quantity=5, status=Status.CANCELLED))
    result = export()
    skipped, written, summary = result.out.splitlines()
    assert skipped.startswith("skipped    501")
    assert reason in skipped
    assert (written.split()[:2], len(result.files)) == (["written", "502"], 1)
    assert summary.endswith("0 exported before, 1 skipped")


def test_an_open_order_waits_for_the_close(omgeo, live, now):
    record(live, order(validity=Validity.UNTIL_CANCELLED, **OPEN))
    now(at("17:04:59"))
    assert "can still trade today" in omgeo("export", "--profile", "live").out
    now(at("17:05"))
    assert "More may have been filled" in omgeo("export", "--profile", "live").out
    assert len(list((live / "omgeo").iterdir())) == 1


def test_an_open_paper_order_waits_for_midnight(export, home, now):
    record(home / "paper", order(validity=Validity.UNTIL_CANCELLED, **OPEN))
    now(at("23:00"))
    assert "can still trade today" in export(venue=["--venue", "paper"]).out


def test_an_order_filled_over_two_days_is_two_trades(export, live):
    fills = [(10, "270"), (30, "280", at("09:00", NEXT_DAY))]
    record(live, order(fills=fills, validity=Validity.UNTIL_CANCELLED, updated=at("09:00", NEXT_DAY)))
    (first,), (second,) = export().files, export(day=NEXT_DAY).files
    stated = [
        (text(each, "QuantityOfTheBlockTrade/Amount"), text(each, "DealPrice/Amount")) for each in (first, second)
    ]
    assert stated == [("10,", "270,00"), ("30,", "280,00")]
    assert text(first, "MasterReference") != text(second, "MasterReference")
    assert "has no trade of 2025-03-11" in export(day="11.03.2025").out


def test_an_order_first_heard_of_the_next_day_is_found(export, live):
    record(live, order(created=at("08:00", NEXT_DAY), updated=at("08:00", NEXT_DAY)))
    assert len(export().files) == 1


def test_a_second_export_writes_only_what_is_new_even_from_a_rebuilt_journal(export, live):
    record(live, order())
    export().files[0].unlink()
    (live / "journal.db").unlink()
    record(live, order(client_order_id="another"), order("502"))
    result = export()
    assert [int(text(file, "ProcessingSequence")) for file in result.files] == [2]
    assert "unchanged  501" in result.out


def test_a_resend_is_the_same_trade_marked_duplicate(export, live):
    record(live, order("501"), order("1501"), order("777"))
    original = export().files[0]
    (again,) = export("--resend", "501").files
    assert again.read_bytes().partition(b"<OmgeoService>")[2] == original.read_bytes().partition(b"<OmgeoService>")[2]
    for name in ("ClientMessageReference", "ProcessingHash"):
        assert text(again, name) == text(original, name)
    assert text(again, "TransportMessageId") != text(original, "TransportMessageId")
    assert (text(again, "Duplicate"), int(text(again, "ProcessingSequence"))) == ("True", 4)
    record(live, order("2000"))
    assert [text(file, "Duplicate") for file in export("--resend").files] == ["True", "True", "True", "False"]


@pytest.mark.parametrize(("ending", "expected"), [("9", "No order that traded"), ("01", "Several orders end in '01'")])
def test_a_wrong_order_number_stops_everything(export, live, ending, expected):
    record(live, order("501"), order("601"), order("777"))
    result = export("77", ending)
    assert (result.status, result.files, expected in result.err) == (1, [], True)


@pytest.mark.parametrize("answer", [None, valid, invalid])
def test_later_fills_go_out_only_if_the_first_message_was_rejected(export, read, live, answer):
    record(live, order(quantity=50, status=Status.CANCELLED))
    reference = text(export().files[0], "MasterReference")
    if answer:
        read(reply(answer(reference)))
    record(live, order(fills=[(10, "276.05"), (5, "276.05")], quantity=50, status=Status.CANCELLED))
    result = export()
    assert not result.files
    assert "exported as 10 × 276.05, and its fills now come to 15 × 276.05" in result.out
    resent = [text(file, "QuantityOfTheBlockTrade/Amount") for file in export("--resend").files]
    assert resent == (["15,"] if answer is invalid else [])


def test_paper_is_exported_only_by_name_and_shares_the_sequence(export, home):
    for folder in ("paper", "nol3", "nol3-simulator"):
        record(home / folder, order())
    for flags in ([], ["--simulator"], ["--venue", "paper", "--simulator"], ["--venue", "nyse"]):
        refused = export(venue=flags)
        assert (refused.status, refused.files, "nol3" in refused.err) == (2, [], True)
    asked = (["--venue", "paper"], ["--profile", "live"], ["--profile", "live", "--simulator"])
    files = [file for flags in asked for file in export(venue=flags).files]
    references = [text(file, "MasterReference") for file in files]
    assert [each.startswith("PAPER") for each in references] == [True, False, True]
    assert len(set(references)) == 3
    assert [int(text(file, "ProcessingSequence")) for file in files] == [1, 2, 3]


def test_without_a_journal_none_is_created(export, live):
    assert "no journal" in export().err
    assert not live.exists()


@pytest.mark.parametrize(
    ("appeared", "collected", "duplicates"), [(False, False, ["True"]), (True, True, ["True"]), (True, False, [])]
)
def test_a_run_cut_short_loses_nothing_and_repeats_nothing_unmarked(
    export, live, outbox, monkeypatch, appeared, collected, duplicates
):
    record(live, order())
    write_whole = exporting.write_whole

    def die(path, content):
        if appeared:
            write_whole(path, content)
        if collected:
            path.unlink()
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(exporting, "write_whole", die)
        assert export().status == 130
    files = (result := export()).files
    assert [text(file, "Duplicate") for file in files] == duplicates
    assert ("cut short" in result.out) == bool(duplicates)
    assert all(int(text(file, "ProcessingSequence")) == 2 for file in files)
    assert not export().files


def test_a_folder_that_cannot_be_written_changes_nothing(export, live, saved):
    record(live, order())
    blocked = ("--out", saved("") / "inside")
    assert "Cannot write to" in export(*blocked).err
    assert [text(file, "Duplicate") for file in export().files] == ["False"]
    assert export("--resend", *blocked).status == 1
    assert "exported, no reply yet" in export().out


def test_exports_at_once_write_each_trade_once(omgeo, live, outbox):
    record(live, *(order(str(number)) for number in range(500, 520)))
    arguments = (Source(live, paper=False), date.fromisoformat(DAY), load_profile().omgeo, outbox, at("18:00"))
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(list, [exporting.export_day(*arguments) for _ in range(3)]))
    files = sorted(outbox.iterdir())
    assert [int(text(file, "ProcessingSequence")) for file in files] == list(range(1, 21))
    assert len({text(file, "MasterReference") for file in files}) == 20
    queues = {int(text(file, "ProcessingHash")) for file in files}
    assert len(queues) > 5
    assert queues <= set(range(1, 26))
