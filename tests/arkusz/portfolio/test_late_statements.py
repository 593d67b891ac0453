"""A position is the statement plus the fills since, whichever of the two is late or missing."""

import asyncio
from itertools import permutations

import pytest

from arkusz.desk.intents import closing_order
from arkusz.desk.policy import Policy
from arkusz.model.records import Outcome
from arkusz.portfolio.accounts import DefaultAccounts
from tests.arkusz.portfolio.holding import closable, close, row
from tests.support.frames import FUTURE, SHARE, broker, execution, restart, snapshot, statement, traded
from tests.support.frames import named as instrument_tag
from tests.support.scripted import push, relogin
from tests.support.warp import skip_to, wall, warped


@pytest.mark.parametrize("order", list(permutations(range(3))))
@warped
async def test_a_close_counts_once_in_any_order_of_fill_snapshot_and_statement(tmp_path, order):
    async with broker(tmp_path, statement(2)) as rig:
        assert (await rig.desk.send(close(rig))).outcome is Outcome.CONFIRMED
        frames = (*traded(901, -2, 3000), statement(0))
        for index in order:
            await push(rig, frames[index])
            assert [each.position.quantity for each in rig.desk.valuation.all()] in ([0], [])
            assert (await rig.desk.send(close(rig))).outcome is Outcome.DENIED
        assert len(rig.server.sent("Order")) == 1


@pytest.mark.parametrize("then", ["nothing", "the old statement", "a new login", "a restart", "an hour"])
@warped
async def test_a_close_that_the_statement_never_shows_is_not_repeated(tmp_path, then):
    async with broker(tmp_path, statement(2)) as rig:
        await rig.desk.send(close(rig))
        await push(rig, *(reports := traded(901, -2, 3000)))
        if then == "a new login":
            await relogin(rig, statement(2), *reports)
        elif then == "a restart":
            await restart(rig, statement(2), *reports)
        elif then != "nothing":
            await asyncio.sleep(3600 if then == "an hour" else 1)
            await push(rig, statement(2))
        assert row(rig).position.quantity == 0
        assert "no position" in (await rig.desk.send(close(rig))).reason


@pytest.mark.parametrize("wait", [0, 120])
@pytest.mark.parametrize("clock_error", [0, 3600, -3600])
@pytest.mark.parametrize("told", [slice(0, 1), slice(1, 2), slice(2, 3)], ids=["fill", "snapshot", "statement"])
@warped
async def test_a_review_made_before_the_position_was_closed_elsewhere_is_denied(tmp_path, told, clock_error, wait):
    wall.wrong_by = clock_error
    async with broker(tmp_path, statement(2)) as rig:
        await asyncio.sleep(wait)
        reviewed = close(rig)
        assert not rig.desk.review(reviewed).denials
        await push(rig, *(*traded(801, -2, 3000), statement(0))[told])
        assert ((await rig.desk.send(reviewed)).outcome, rig.server.sent("Order")) == (Outcome.DENIED, [])


@pytest.mark.parametrize("days", [0, 1])
@warped
async def test_a_close_made_while_arkusz_was_away_counts_though_the_statement_lags(tmp_path, days):
    async with broker(tmp_path, statement(2)) as rig:
        await rig.stop()
        skip_to(days, "11:00")
        await restart(rig, statement(2), *traded(801, -2, 3000))
        assert closable(rig) == 0
        await push(rig, statement(0))
        assert (row(rig).position.quantity, row(rig).confirmed) == (0, True)


@pytest.mark.parametrize("pause", [0, 2, 8])
@pytest.mark.parametrize("known_before", [False, True])
@warped
async def test_a_slow_replay_does_not_add_what_the_statement_has_already(tmp_path, pause, known_before):
    async with broker(tmp_path, statement(0, account=None if known_before else "1")) as rig:
        await restart(rig, statement(2), pause, *traded(801, 2, 3000))
        await rig.until(lambda: rig.state.blotter.orders)
        assert (row(rig).position.quantity, row(rig).cost, closable(rig)) == (2, 3000, 2)


@warped
async def test_a_close_waits_for_a_slow_replay_that_has_a_working_close_in_it(tmp_path):
    rig = broker(tmp_path, statement(2), 3, snapshot(801, -2, 3100))
    await rig.serve()
    await rig.start(wait=False)
    await rig.until(lambda: rig.desk.ready)
    result = await rig.desk.send(close(rig))
    await rig.__aexit__()
    assert (result.outcome, rig.server.sent("Order")) == (Outcome.DENIED, [])
    assert "in working orders" in result.reason


@warped
async def test_only_what_is_not_in_working_orders_can_be_closed_under_either_spelling(tmp_path):
    async with broker(tmp_path, statement(3), snapshot(801, -1, 3100), snapshot(802, 5, 2900)) as rig:
        assert {row(rig).account, *(order.terms.account for order in rig.state.blotter)} == {"777004"}
        assert "Only 2" in rig.desk.review(close(rig, 3)).denials[0].message
        rig.server.will_reply("Order", None)
        assert (await rig.desk.send(close(rig))).outcome is Outcome.UNKNOWN
        assert 'Acct="777004 PLN"' in rig.server.sent("Order")[0]
        assert closable(rig) == 0


@warped
async def test_a_short_is_closed_by_a_buy_and_never_by_a_sale(tmp_path):
    async with broker(tmp_path, statement(-2), snapshot(801, 1, 2900)) as rig:
        assert closable(rig) == 1
        assert rig.desk.review(close(rig, 1)).denials
        assert not rig.desk.review(closing_order(rig.intent(f"buy 1 {FUTURE} 3000").terms)).denials


@warped
async def test_a_working_close_cannot_be_made_larger_than_the_position_even_after_a_restart(tmp_path):
    async with broker(tmp_path, statement(3)) as rig:
        await rig.desk.send(close(rig))
        await restart(rig, statement(3), snapshot(901, -2, 3000))
        assert not rig.review("amend 901 qty=3").denials
        assert "Only 3" in rig.review("amend 901 qty=4").denials[0].message


@warped
async def test_a_working_close_that_the_position_no_longer_covers_is_warned_of_once(tmp_path):
    async with broker(tmp_path, statement(2)) as rig:
        await rig.desk.send(close(rig))
        await push(rig, *traded(801, -1, 3000), statement(1))
        await asyncio.sleep(30)
        assert rig.notices().count("would now reverse the position") == 1


@warped
async def test_a_fill_of_an_order_sent_after_an_unexplained_statement_is_not_taken_to_be_in_it(tmp_path):
    async with broker(tmp_path, statement(4)) as rig:
        await push(rig, statement(2))
        await rig.desk.send(close(rig))
        await push(rig, *traded(901, -2, 3000))
        assert closable(rig) == 0


@warped
async def test_a_statement_that_shows_part_of_a_fill_leaves_the_rest_counted(tmp_path):
    async with broker(tmp_path, statement(0)) as rig:
        await rig.do(f"buy 5 {FUTURE} 3000")
        await push(rig, snapshot(901, 5, 3000, filled=5), statement(2))
        assert row(rig).position.quantity == 5


@warped
async def test_a_second_fill_that_the_brokers_total_lacks_is_not_closed(tmp_path):
    async with broker(tmp_path, statement(0)) as rig:
        await rig.do(f"buy 2 {FUTURE} 3000")
        await push(rig, execution(901, 1, 3000), snapshot(901, 2, 3000, filled=1), execution(901, 1, 3000))
        assert closable(rig) == 1


@warped
async def test_a_statement_that_names_only_the_symbol_is_the_same_position(tmp_path):
    terse = statement(2).replace(instrument_tag(FUTURE), f'<Instrmt Sym="{FUTURE}"/>')
    async with broker(tmp_path, terse, *traded(801, 2, 3000)) as rig:
        await restart(rig, terse, *traded(801, 2, 3000)[1:])
        assert (row(rig).position.quantity, row(rig).cost, closable(rig)) == (2, 3000, 2)


@warped
async def test_a_future_is_sold_from_the_account_that_holds_it(tmp_path):
    accounts = statement(0, account="00-22-000001") + statement(2)
    async with broker(tmp_path, accounts) as rig:
        assert rig.intent(f"sell 2 {FUTURE} 3000").terms.account == "777004"
        assert rig.intent(f"buy 2 {FUTURE} 3000").terms.account == "00-22-000001"
        assert "is on account 777004" in "".join(rig.review(f"sell 2 {FUTURE} 3000 account=000001").warnings)
        assert "is on account" not in "".join(rig.review(f"sell 2 {FUTURE} 3000").warnings)
        rig.policy = Policy(accounts=DefaultAccounts(derivatives="000001"))
        await restart(rig, accounts)
        assert "is on account 777004" in "".join(rig.review(f"sell 2 {FUTURE} 3000").warnings)


@pytest.mark.parametrize("clock_error", [0, 3600])
@pytest.mark.parametrize("trades", [(3, -3, 16, -20), (-3, 3), (2, -2)])
@warped
async def test_trades_that_cancel_out_just_after_the_days_first_login_leave_the_statements_quantity(
    tmp_path, trades, clock_error
):
    wall.wrong_by = clock_error
    async with broker(tmp_path, statement(50)) as rig:
        for number, quantity in enumerate(trades):
            await push(rig, *traded(801 + number, quantity, 3000))
        await push(rig, statement(50 + sum(trades)))
        await asyncio.sleep(120)
        assert (row(rig).position.quantity, row(rig).confirmed) == (50 + sum(trades), True)


@pytest.mark.parametrize("meanwhile", ["a new login", "a restart", "an hour"])
@pytest.mark.parametrize(("held", "quantity"), [(0, 2), (4, -2)])
@warped
async def test_a_fill_that_comes_long_after_its_statement_counts_once(tmp_path, meanwhile, held, quantity):
    async with broker(tmp_path, statement(held)) as rig:
        await rig.do(f"{'buy' if quantity > 0 else 'sell'} 2 {FUTURE} 3000")
        await push(rig, statement(2))
        reports = traded(901, quantity, 3000)
        if meanwhile == "an hour":
            await asyncio.sleep(3600)
            await push(rig, *reports)
        else:
            await (restart if meanwhile == "a restart" else relogin)(rig, statement(2), *reports)
        assert row(rig).position.quantity == 2
        await asyncio.sleep(61)
        assert (row(rig).position.quantity, row(rig).confirmed, closable(rig)) == (2, True, 2)


@warped
async def test_a_sale_long_after_an_unexplained_fall_is_not_closed_again(tmp_path):
    async with broker(tmp_path, statement(9)) as rig:
        await push(rig, statement(2))
        await asyncio.sleep(3600)
        await push(rig, *traded(801, -2, 3000))
        assert closable(rig) == 0


@warped
async def test_a_replay_that_trails_on_for_minutes_adds_nothing_to_the_first_statement(tmp_path):
    reports = traded(801, 2, 3000)
    skip_to(0, "11:00")
    async with broker(tmp_path, statement(2)) as rig:
        await asyncio.sleep(300)
        await push(rig, *reports)
        assert row(rig).position.quantity == 2


@pytest.mark.parametrize(("clock", "can_close"), [("10:01", 0), ("10:05", 2)])
@warped
async def test_a_sale_just_before_the_very_first_login_may_not_be_in_the_statement(tmp_path, clock, can_close):
    reports = traded(801, -2, 3000)
    skip_to(0, clock)
    async with broker(tmp_path, statement(2), *reports) as rig:
        assert closable(rig) == can_close
        await asyncio.sleep(61)
        assert closable(rig) == 2


@warped
async def test_a_part_filled_close_is_held_to_what_would_remain_of_it(tmp_path):
    async with broker(tmp_path, statement(5)) as rig:
        await rig.desk.send(close(rig, 3))
        await push(rig, execution(901, -1, 3000), snapshot(901, -3, 3000, filled=1), statement(4))
        assert [bool(rig.review(f"amend 901 qty={total}").denials) for total in (4, 5, 6)] == [False, False, True]


@pytest.mark.parametrize(("wait", "warned"), [(4.6, False), (5.6, True)])
@warped
async def test_a_close_whose_statement_came_first_has_five_seconds_for_its_fill(tmp_path, wait, warned):
    async with broker(tmp_path, statement(2)) as rig:
        await rig.desk.send(close(rig))
        await push(rig, statement(0))
        await asyncio.sleep(wait)
        assert ("would now reverse" in rig.notices()) is warned


@warped
async def test_a_sale_that_the_statement_lacks_takes_the_blocked_shares_and_not_the_free_ones(tmp_path):
    held = statement(30, SHARE).replace('Acc120="0"', 'Acc120="20"')
    async with broker(tmp_path, held, snapshot(801, -20, 280, SHARE)) as rig:
        await push(rig, execution(801, -5, 280, SHARE), snapshot(801, -20, 280, SHARE, filled=5))
        assert (row(rig).position.free, row(rig).position.blocked) == (30, 15)


@pytest.mark.parametrize("quantity", [1, -1])
@warped
async def test_a_fill_just_before_the_days_first_login_that_the_statement_lacks_is_in_doubt(tmp_path, quantity):
    async with broker(tmp_path, statement(2)) as rig:
        skip_to(1)
        await restart(rig, statement(2), *traded(801, quantity, 3000))
        assert not row(rig).confirmed


@warped
async def test_late_statements_that_retrace_a_round_trip_never_make_the_position_larger(tmp_path):
    async with broker(tmp_path, statement(0)) as rig:
        await push(rig, *traded(801, 2, 3000), *traded(802, 1, 3000), *traded(803, -1, 3000))
        for held, confirmed in ((2, True), (3, False), (2, True)):
            await push(rig, statement(held))
            assert (closable(rig), row(rig).confirmed) == (2, confirmed)
