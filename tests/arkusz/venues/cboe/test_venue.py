"""What the desk does on CMi beyond the contract that every venue keeps."""

import asyncio
import json
import re
import sys
from contextlib import closing

import pytest

from arkusz.model.orders import Status
from arkusz.model.records import Outcome
from arkusz.session.opening import open_recording
from arkusz.settings.profile import Profile
from arkusz.simulator.faults import Fault
from arkusz.venues.cboe.corba import code_in_words, idl
from arkusz.venues.cboe.recording import CboeRecording
from arkusz.venues.recording import Recorder
from tests.support.rig import Rig
from tests.support.screen import trading
from tests.support.warp import warped


@pytest.mark.parametrize(
    ("words", "contingency"),
    [
        *(("279", 1), ("279 wda", 1), ("279 until=2027-02-01", 1), ("279 until=16:30", 1), ("279 wla", 3)),
        *(
            ("pkc wia", 4),
            ("pcro close", 12),
            ("pkc close", 12),
            ("pcro open", 5),
            ("279 min=5", 6),
            ("stop=285", 11),
            ("279 close", 12),
        ),
        *(("286 stop=285 wda", 13), ("279 show=200", 16)),
    ],
)
@warped
async def test_each_type_and_validity_goes_as_its_contingency_and_comes_back_whole(tmp_path, words, contingency):
    async with Rig(tmp_path, "cboe") as rig:
        sent = []
        rig.desk.taps.append(lambda channel, frames: sent.extend(frames * (channel == "request")))
        intent = rig.intent(f"buy 300 KGHM {words}")
        result = await rig.desk.send(intent)

        assert (result.outcome, result.order.terms) == (Outcome.CONFIRMED, intent.terms)
        assert json.loads(sent[0])[1]["contingency"]["type"] == contingency


@warped
async def test_two_contingencies_are_not_sent(tmp_path):
    async with Rig(tmp_path, "cboe") as rig:
        result = await rig.do("buy 10 KGHM 279 wia min=5")
        assert (result.outcome, rig.broker.received()) == (Outcome.NOT_SENT, 0)
        assert "both WIA and min=" in result.reason


@warped
async def test_shares_that_are_not_held_are_sold_only_if_marked_short_and_only_here(tmp_path):
    async with Rig(tmp_path, "cboe") as rig:
        assert "Not enough securities" in (await rig.do("sell 80 KGHM 281")).reason
        order = await rig.place("sell 80 KGHM 281 short")
        assert (await rig.do(f"amend {order.number} price=280")).outcome is Outcome.CONFIRMED
        rig.others("buy", 80, "280")
        await rig.until(lambda: order.state is Status.FILLED)
        assert order.terms.short and rig.exchange.accounts()[0].position(order.terms.instrument.isin).quantity == -30
    async with Rig(tmp_path / "other") as rig:
        assert "does not offer short sales" in (await rig.do("sell 10 KGHM 281 short")).reason


@pytest.mark.parametrize("name", ["KGHM", "STOCKS"])
@warped
async def test_an_outage_shows_as_halted_and_lets_only_cancels_go_until_it_is_over(tmp_path, name):
    rig = Rig(tmp_path, "cboe")
    async with trading(rig) as user:
        order = await rig.place()
        rig.server.set_outage(name, closed=True)
        await user.see("KGHM · halted")
        assert "PAPER" in user.text() and "LIVE" not in user.text()
        for command in ("buy 1 KGHM 279", f"amend {order.number} qty=5"):
            assert (await rig.do(command)).outcome is Outcome.DENIED
        assert "outage" in (await rig.do("buy 1 FKGHH27 280")).reason
        assert (await rig.do(f"cancel {order.number}")).outcome is Outcome.CONFIRMED
        rig.server.cut_link()
        await user.see("The link is back")
        await user.see("KGHM · halted")

        rig.server.set_outage(name, closed=False)
        await user.see("KGHM · continuous")
        await rig.place()


@warped
async def test_a_timeout_is_unknown(tmp_path):
    async with Rig(tmp_path, "cboe") as rig:
        rig.server.faults.script.append(Fault.DROP_BEFORE)
        result = await rig.do("buy 10 KGHM 279")
        assert (result.outcome, result.reason) == (Outcome.UNKNOWN, "the CAS did not answer within 10 s")


def test_each_error_code_has_words():
    codes = [code for name, code in vars(idl("cmiErrorCodes.DataValidationCodes")).items() if name.isupper()]
    codes = [each for each in codes if isinstance(each, int)]

    assert len({code_in_words(code).partition(" (")[0] for code in codes}) == len(codes) == 69
    assert (code_in_words(1152), code_in_words(7)) == ("Invalid side indicator (1152)", "Error (7)")


@warped
async def test_a_recording_plays_back(tmp_path):
    rig, path = Rig(tmp_path, "cboe"), tmp_path / "day.jsonl"
    await rig.serve()
    desk = rig.open_desk()
    with closing(Recorder(path, CboeRecording(), desk.venue.now, pytest.fail)) as recorder:
        desk.taps.append(recorder.tap)
        rig.running = asyncio.create_task(desk.run())
        await rig.checked()
        await rig.place()
        rig.others("sell", 4, "279")
        await rig.until(lambda: rig.state.quotes.by_isin["PLKGHM000017"].last == 279)
        await rig.__aexit__()

    async with open_recording(path, Profile()) as played:
        playing = asyncio.create_task(played.run())
        await rig.until(lambda: any(quote.last == 279 for quote in played.state.quotes.by_isin.values()))
        assert [(order.filled, order.state) for order in played.state.blotter] == [(4, Status.WORKING)]
        playing.cancel()
        await asyncio.wait([playing])


async def test_the_shell_trades_through_the_program_of_the_cas():
    async def start(*arguments):
        return await asyncio.create_subprocess_exec(sys.executable, "-m", "app", *arguments, stdout=-1, stderr=-2)

    cas = await start("sim", "--protocol", "cboe", "--port", "0", "--seed", "1")
    try:
        port = re.search(rb"port (\d+)", await cas.stdout.readline())[1].decode()
        shell = await start("do", "buy 1 KGHM ask+5", "--yes", "--venue", "cboe", "--port", port)
        said = (await shell.communicate())[0].decode()
    finally:
        cas.terminate()
        await cas.wait()

    assert shell.returncode == 0 and "PAPER" in said and "LIVE" not in said, said
