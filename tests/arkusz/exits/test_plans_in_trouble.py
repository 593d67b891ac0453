"""Plans through restarts, gaps in the price, and a broker that is late, refuses or loses its reports."""

import asyncio

import pytest

from arkusz.desk.policy import Policy
from arkusz.model.events import Delay, Fill, OrderReport
from arkusz.model.market import TradingStatus
from arkusz.model.orders import Status
from arkusz.simulator.faults import Fault
from tests.support.plans import Trader
from tests.support.warp import skip_to, warped


@warped
async def test_a_fill_that_comes_while_the_stop_is_being_resized_is_not_lost(tmp_path):
    """As in nautilus_trader 3435."""
    async with Trader(tmp_path) as trader:
        await trader.do("buy 10 KGHM 279 sl=275")
        trader.others("sell", 2, "279")
        await trader.resting()
        trader.server.faults.script.append(Fault.LATE_EFFECT)
        trader.others("sell", 3, "279")
        await trader.until(lambda: trader.stop_order().change)
        trader.others("sell", 5, "279")
        assert await trader.resting() == ["sell 10 272.25 stop 275"]


@pytest.mark.parametrize("fault", [Fault.LATE_EFFECT, Fault.LATE_REPLY, Fault.DROP_REPLY, Fault.CUT_BOTH])
@warped
async def test_nothing_is_offered_until_the_broker_has_had_the_last_word_on_the_stop(tmp_path, fault):
    """As in OctoBot 697 and alpaca-trade-api-csharp 386, where the shares were still held by the other exit."""
    async with Trader(tmp_path) as trader:
        await trader.do("protect KGHM sl=275 tp=283")
        trader.server.faults.script.append(fault)
        trader.server.faults.delay = 3
        trader.others("buy", 50, "283")
        await trader.resting(40)
        trader.others("buy", 1, "283")
        assert (await trader.resting(40), trader.held()) == ([], 0)
        assert not any(each.status == "rejected" for each in trader.state.blotter)


@pytest.mark.parametrize("kill", [False, True])
@warped
async def test_a_restart_sends_nothing_that_is_there_and_what_is_missing(tmp_path, kill):
    """As in bfx-hf-ui 122."""
    async with Trader(tmp_path) as trader:
        await trader.do("buy 10 KGHM 279 sl=275 tp=283")
        trader.others("sell", 4, "279")
        await trader.resting()
        await trader.restart(kill=kill)
        assert (await trader.resting(), trader.broker.received()) == (["buy 6 279", "sell 4 272.25 stop 275"], 2)
        await trader.stop(kill=kill)
        trader.others("sell", 6, "279")
        await trader.start()
        assert await trader.resting() == ["sell 10 272.25 stop 275"]
        await trader.stop()
        skip_to(3)
        await trader.start()
        assert (await trader.resting(), trader.broker.received()) == (["sell 10 272.25 stop 275"], 3)
        trader.others("buy", 10, "283")
        assert (await trader.resting(), trader.held()) == ([], 50)


@warped
async def test_an_entry_that_filled_on_a_day_when_arkusz_was_away_is_not_passed_over(tmp_path):
    async with Trader(tmp_path) as trader:
        await trader.do("buy 10 KGHM 279 sl=275")
        await trader.stop()
        trader.others("sell", 10, "279")
        skip_to(3)
        trader.exchange.advance()
        await trader.start()
        await trader.resting()
        assert "may have been filled" in trader.unprotected()


@warped
async def test_a_gap_through_the_limit_is_unprotected_until_the_stop_trades(tmp_path):
    async with Trader(tmp_path) as trader:
        await trader.do("protect KGHM sl=279")
        await trader.trade("275")
        assert "past its stop's limit of 276.20" in trader.unprotected()
        await asyncio.sleep(200)
        assert (len(trader.alarms()), trader.broker.received()) == (3, 1)
        trader.others("buy", 50, "277")
        assert (await trader.resting(), trader.plans()) == ([], [])


@pytest.mark.parametrize(("bid", "resting", "held"), [("277", [], 50), ("274", [], 60)])
@warped
async def test_a_stop_that_the_price_has_passed_sells_only_within_its_limit(tmp_path, bid, resting, held):
    async with Trader(tmp_path) as trader:
        await trader.do("buy 10 KGHM 279 sl=278")
        await trader.stop()
        trader.others("buy", 100, bid)
        trader.others("sell", 11, bid)
        await trader.start()
        trader.others("buy", 1, bid)
        assert (await trader.resting(), trader.held()) == (resting, held)
        assert held == 50 or "past its stop's limit" in trader.unprotected()


@warped
async def test_a_stop_whose_answer_is_lost_is_not_sent_again_until_the_user_says_so(tmp_path):
    async with Trader(tmp_path) as trader:
        trader.server.faults.script.append(Fault.CUT_BEFORE)
        assert (await trader.do("protect KGHM sl=275")).outcome == "unknown"
        assert (await trader.resting(60), trader.broker.received()) == ([], 1)
        assert "unknown" in trader.unprotected()
        trader.desk.dismiss(trader.stop_order())
        assert (await trader.resting(), trader.broker.received()) == ([], 1)
        assert (await trader.do("protect KGHM")).outcome == "confirmed"
        assert (await trader.resting(), trader.unprotected()) == (["sell 50 272.25 stop 275"], "")
        assert "is protected again" in trader.alarms()[-1]


@warped
async def test_a_refused_stop_is_unprotected_at_once_with_the_brokers_words(tmp_path):
    async with Trader(tmp_path) as trader:
        trader.exchange.set_status("KGHM", TradingStatus.HALTED)  # the order leaves before that is heard of
        result = await trader.do("protect KGHM sl=275")
        await trader.resting(60)
        assert (result.outcome, trader.broker.received()) == ("refused", 1)
        assert "is halted" in trader.unprotected()


@pytest.mark.parametrize("why", ["balancing", "late", "replayed", "read-only", "shell"])
@warped
async def test_nothing_fires_on_a_price_that_is_not_live_or_in_a_run_that_may_not_act(tmp_path, why):
    async with Trader(tmp_path) as trader:
        await trader.do("protect KGHM sl=275 tp=283 trail=3")
        if why == "balancing":
            trader.exchange.set_status("KGHM", TradingStatus.BALANCING)
        elif why == "late":
            trader.state.link.delay_ms, trader.desk._router._others[Delay] = 60_000, lambda event: None
        else:
            await trader.stop()
            trader.policy = Policy(read_only=why == "read-only", watches_plans=why != "shell")
        await asyncio.sleep(1)
        trader.others("buy", 60, "284")
        trader.others("sell", 1, "284")
        if not trader.desk:
            await trader.start()
        if why in ("read-only", "shell"):
            trader.others("sell", 1, "284")
        assert (await trader.resting(), trader.broker.received()) == (["sell 50 272.25 stop 275"], 1)
        assert trader.state.plans.status(trader.plans()[0]).paused


def lose_reports(rig, monkeypatch):
    monkeypatch.setattr(
        rig.desk._router, "_others", rig.desk._router._others | dict.fromkeys((OrderReport, Fill), bool)
    )


@warped
async def test_an_entry_that_only_the_statement_shows_as_filled_gets_its_stop(tmp_path, monkeypatch):
    async with Trader(tmp_path) as rig:
        await rig.place("buy 10 KGHM 279 sl=270")
        await rig.resting()
        lose_reports(rig, monkeypatch)
        rig.others("sell", 10, "279")

        assert await rig.resting(15) == ["sell 10 267.3 stop 270"]


@warped
async def test_a_stop_whose_end_was_never_reported_does_not_pass_for_protection(tmp_path, monkeypatch):
    async with Trader(tmp_path) as rig:
        lose_reports(rig, monkeypatch)
        stop = (await rig.do("protect KGHM sl=270")).order
        rig.exchange.market("KGHM").withdraw(rig.exchange.user_order(stop.number), Status.REJECTED)
        await rig.resting(15)

        assert "rejected" in rig.unprotected()
