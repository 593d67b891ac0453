import sqlite3
import subprocess
import sys
from contextlib import closing, redirect_stderr, redirect_stdout
from pathlib import Path

import pytest

from app.panels import omgeo_remarks
from tests.arkusz.omgeo.firm import error, invalid, order, record, reply, text, valid
from tests.support.rig import Rig
from tests.support.screen import trading


@pytest.fixture
def sent(export, home):
    record(home / "nol3", order("501"), order("502"))
    return export().files[0]


@pytest.fixture
def state(home):
    def of(number="501"):
        ((_label, line),) = omgeo_remarks(home / "nol3", order(number))
        return line.partition(": ")[2]

    return of


def echoed(file, *names):
    return "".join(f"<{name}>{text(file, name)}</{name}>" for name in names)


@pytest.mark.parametrize(
    ("fault", "words", "remedy"),
    [
        (error("E2951", "No encoding %1.", "utf-9"), "No encoding utf-9.", "valid encoding"),
        (error("E4240", "No route %1\n  here", "ALERT_2.0"), "No route ALERT_2.0 here", "OASYS 7.0"),
        (error("E4362", "%1 may not use %2", "desk7,CTM_1.3"), "desk7 may not use CTM_1.3", "subscription"),
        (error("E4362", "%2 bars %1", "a,%2", "b"), "b bars a,%2", "subscription"),
        (error("E5004", "Stopped at %1", "line 1, column 2"), "Stopped at line 1, column 2", "invalid character"),
        (error("E5025", "%1 is over %2", "PartyValue"), "PartyValue is over %2", "Shorten"),
        (error("E9999", "Odd\x9b2J", "spare"), "Odd2J (spare)", "ask Omgeo about this code"),
    ],
    ids=["E2951", "E4240", "E4362", "two parameters", "E5004", "E5025", "unknown"],
)
def test_each_error_has_its_code_text_and_remedy(read, fault, words, remedy):
    result = read(reply(errors=fault))
    verdict, told, advice, _subject = result.out.splitlines()
    assert (result.status, verdict.endswith(": rejected")) == (3, True)
    assert told == f"  {text(fault.encode(), 'ErrorCode')} FATAL: {words}"
    assert remedy in advice


def test_a_warning_is_shown_and_rejects_nothing(read):
    result = read(reply(valid("X"), error("W1", "Late", severity="WARNING")).replace("OMGEO", "Omgeo"))
    assert (result.status, "accepted\n  W1 WARNING: Late\n  It answers X" in result.out) == (0, True)


def test_the_exit_status_is_that_of_the_worst_file_and_all_are_read(read, omgeo, tmp_path):
    good, bad = reply(), reply(invalid("X"))
    assert [read(good, good).status, read(bad, good).status] == [0, 3]
    result = read("<html/>", bad, good)
    assert (result.status, result.out.count("rejected"), result.out.count("accepted")) == (1, 1, 1)
    assert "'html'" in result.err
    missing, folder = omgeo("read", tmp_path / "none.xml", tmp_path).err.splitlines()
    assert ("none.xml: The file cannot be read" in missing, "it is a folder" in folder) == (True, True)


def test_a_reply_that_breaks_the_rules_can_reject_but_not_accept(read):
    doubtful, rejection = (read(reply(errors=each).replace("1.3", "9.9")) for each in ("", error("E4240")))
    assert (doubtful.status, doubtful.out, "E4240 Route/ServiceVersion" in doubtful.err) == (1, "", True)
    assert (rejection.status, "itself breaks the rules: E4240" in rejection.out) == (3, True)


def test_our_own_message_is_not_taken_for_its_acceptance(omgeo, sent, state):
    result = omgeo("read", sent)
    assert (result.status, "not a reply" in result.err, state()) == (1, True, "exported, no reply yet")


def test_it_needs_no_settings_and_creates_nothing(read, home):
    (home / "settings.toml").write_text("[omgeo", encoding="utf-8")
    assert read(reply()).status == 0
    (home / "settings.toml").unlink()
    assert (read(reply()).status, omgeo_remarks(home / "nol3", order()), list(home.iterdir())) == (0, [], [])


def test_a_rejection_a_resend_and_an_acceptance(read, export, sent, state):
    reference = text(sent, "MasterReference")
    rejection = reply(invalid(reference))
    assert f"Trade {reference}, order 501 of 2025-03-12: rejected" in read(rejection).out
    assert (state(), state("502")) == ("rejected: NOPARTY Unknown broker BROKPLPWXXX", "exported, no reply yet")
    export("--resend", "501")
    read(rejection)
    assert state() == "exported again, no reply yet"
    read(reply(valid(reference)), rejection)
    assert state() == "accepted as 770011"
    read(reply(invalid(reference, "Seen before")))
    assert state().startswith("accepted as 770011, though another reply was a rejection: NOPARTY Seen before")


@pytest.mark.parametrize(
    "names", [["TransportMessageId"], ["ProcessingSequence"], ["ProcessingHash", "ProcessingSequence"]]
)
def test_the_envelope_alone_can_identify_the_message(read, export, sent, state, names):
    (again,) = export("--resend", "501").files
    assert "order 501" in read(reply(errors=error("E4362"), quality=echoed(sent, *names))).out
    assert state() == "exported again, no reply yet"
    read(reply(errors=error("E4362"), quality=echoed(again, *names)))
    assert state() == "rejected: E4362 Something is wrong"


def test_a_reply_to_something_else_marks_nothing(read, sent, state):
    sequence = echoed(sent, "ProcessingSequence")
    result = read(
        reply(valid(text(sent, "MasterReference"), message="CANCEL-1"), quality=sequence),
        reply(quality=f"<ProcessingHash>0</ProcessingHash>{sequence}"),
        reply(quality=echoed(sent, "ProcessingHash")),
        reply(errors=error("E5025"), quality=f"<ProcessingSequence>{'9' * 25}</ProcessingSequence>"),
    )
    assert (result.out.count("exported here"), state()) == (4, "exported, no reply yet")


def test_a_damaged_record_is_named_and_the_reply_still_reported(read, export, sent, home):
    (home / "omgeo.db").write_bytes(b"garbage" * 100)
    result = read(reply(invalid("X")))
    assert (result.status, "rejected" in result.out, "omgeo.db is damaged" in result.err) == (1, True, True)
    assert (export().status, "damaged" in omgeo_remarks(home / "nol3", order())[0][1]) == (1, True)


def test_format_1_still_opens(export, home, state):
    with closing(sqlite3.connect(home / "omgeo.db")) as database:
        database.executescript(Path(__file__).with_name("omgeo-v1.sql").read_text(encoding="utf-8"))
    assert (state(), state("502")) == ("accepted as 770011", "rejected: NOPARTY Unknown broker BROKPLPWXXX")
    record(home / "nol3", order("501"), order("502"), order("503"))
    assert [int(text(file, "ProcessingSequence")) for file in export().files] == [4]


async def test_a_trade_made_in_the_terminal_shows_its_state_there(export, read, home):
    rig, streams = Rig(home / "paper"), (sys.stdout, sys.stderr)
    async with trading(rig) as user:
        await user.order("buy 130 KGHM 281")
        (made,) = rig.state.blotter
        await user.until(lambda: made.reported_filled == made.quantity_in_fills == 130)
        with redirect_stdout(streams[0]), redirect_stderr(streams[1]):  # as in another process; Textual has taken these
            (file,) = export(venue=["--venue", "paper"], day=made.fills[0].time.date()).files
            assert text(file, "TotalTradeAmount/Amount") == "36414,00"
            read(reply(valid(text(file, "MasterReference"))))
        await user.press("2")
        await user.see("770011", user.panels.details)


def test_neither_the_terminal_nor_the_help_imports_the_package():
    check = "import sys, app.terminal, app.cli; app.cli.arkusz.main(['--help'], standalone_mode=False)\n"
    check += "sys.exit('arkusz.omgeo' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0
