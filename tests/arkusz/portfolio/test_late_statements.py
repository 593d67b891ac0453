"""A position is the statement plus the fills since, whichever of the two is late or missing."""

import asyncio
from decimal import Decimal
from itertools import permutations

import pytest

from arkusz.desk.intents import closing_order
from arkusz.desk.policy import Policy
from arkusz.model.records import Outcome
from arkusz.portfolio.accounts import DefaultAccounts
from tests.support.frames import FUTURE, SHARE, broker, execution, market, restart, snapshot, statement, traded
from tests.support.frames import named as instrument_tag
from tests.support.scripted import push, relogin
from tests.support.warp import skip_to, wall, warped


def row(rig):
    (only,) = rig.desk.valuation.all()
    return only


def figures(rig):
    return row(rig).position.quantity, row(rig).cost, row(rig).open_result, row(rig).day_result


def closable(rig):
    return abs(rig.state.positions.closable(row(rig).account, row(rig).position.instrument))


def close(rig, quantity=2):
    return closing_order(rig.intent(f"sell {quantity} {FUTURE} 3000").terms)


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


@warped
async def test_results_are_right_between_a_fill_and_its_statement(tmp_path):
    async with broker(tmp_path, statement(2), *traded(801, 2, 3000)) as rig:
        await rig.do(f"sell 1 {FUTURE} 3015")
        await push(rig, market(FUTURE, 3015, 2990), *traded(901, -1, 3015))
        assert figures(rig) == (1, 3000, 300, 600)
        await push(rig, statement(1))
        assert figures(rig) == (1, 3000, 300, 600)


@warped
async def test_results_are_withheld_between_a_statement_and_its_fill(tmp_path):
    async with broker(tmp_path, statement(2), *traded(801, 2, 3000)) as rig:
        await rig.do(f"buy 2 {FUTURE} 3010")
        await push(rig, market(FUTURE, 3010), statement(4))
        assert figures(rig) == (4, None, None, None)
        await push(rig, *traded(901, 2, 3010))
        assert figures(rig) == (4, 3005, 400, 400)


@pytest.mark.parametrize("validity", ["0", "1"])
@warped
async def test_the_days_result_leaves_out_the_fills_of_earlier_days(tmp_path, validity):
    working = snapshot(801, 5, 3000, filled=2, validity=validity)
    async with broker(tmp_path, statement(2), execution(801, 2, 3000), working) as rig:
        skip_to(1)
        await restart(rig, statement(2), working)
        await push(rig, market(FUTURE, 3030, 3020))
        assert figures(rig) == (2, 3000, 1200, 400)


@warped
async def test_a_cost_that_unseen_fills_have_changed_stays_withheld_until_it_is_entered(tmp_path):
    bought = traded(801, 10, 250, SHARE)
    async with broker(tmp_path, statement(10, SHARE), *bought) as rig:
        assert row(rig).cost == 250
        unseen = traded(802, -10, 280, SHARE)[1], traded(803, 10, 280, SHARE)[1]
        await restart(rig, statement(10, SHARE), bought[1], *unseen)
        assert row(rig).cost is None
        skip_to(1)
        await restart(rig, statement(10, SHARE))
        assert row(rig).cost is None
        rig.desk.enter_cost(row(rig), Decimal(280))
        await push(rig, *traded(804, 10, 290, SHARE), statement(20, SHARE))
        assert (row(rig).cost, row(rig).cost_entered) == (285, True)


@pytest.mark.parametrize("days", [0, 1])
@pytest.mark.parametrize("lots", [[1000], [900, 100]])
@pytest.mark.parametrize("after", [100, 2000])
@warped
async def test_a_split_withholds_the_cost_until_the_position_has_been_flat(tmp_path, days, lots, after):
    bought = [frame for number, lot in enumerate(lots) for frame in traded(801 + number, lot, 27.6, SHARE)]
    async with broker(tmp_path, statement(1000, SHARE), *bought) as rig:
        for day in (days, days + 1):
            skip_to(day, "12:00")
            await restart(rig, statement(after, SHARE))
            assert (row(rig).position.quantity, row(rig).cost) == (after, None)
        await asyncio.sleep(61)
        await push(rig, *traded(811, -after, 276, SHARE), *traded(812, 5, 270, SHARE), statement(5, SHARE))
        assert row(rig).cost == 270


@pytest.mark.parametrize("clock_error", [0, 3600, -3600])
@warped
async def test_an_entered_cost_overrules_the_fills_and_ends_with_the_position(tmp_path, clock_error):
    wall.wrong_by = clock_error
    async with broker(tmp_path, statement(10, SHARE), *traded(801, 10, 250, SHARE)) as rig:
        rig.desk.enter_cost(row(rig), Decimal(260))
        assert (row(rig).cost, row(rig).cost_entered) == (260, True)
        await push(rig, statement(0, SHARE), statement(20, SHARE), statement(0, SHARE))
        skip_to(1)
        await restart(rig, statement(10, SHARE))
        assert row(rig).cost is None


@pytest.mark.parametrize("days_later", [0, 1])
@warped
async def test_fills_of_one_second_count_in_the_order_in_which_they_came(tmp_path, days_later):
    resting = snapshot(802, 2, 2900), snapshot(803, -2, 3100)
    async with broker(tmp_path, statement(2), *traded(801, 2, 3000), *resting) as rig:
        await push(rig, *traded(803, -2, 3100), *traded(802, 2, 2900))
        skip_to(days_later, "11:00")
        await restart(rig, statement(2))
        assert row(rig).cost == 2900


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
async def test_an_entered_cost_does_not_come_back_with_its_quantity(tmp_path):
    async with broker(tmp_path, statement(100, SHARE)) as rig:
        rig.desk.enter_cost(row(rig), Decimal(250))
        for day, (held, cost) in enumerate([(100, 250), (10, None), (100, None)], 1):
            skip_to(day)
            await restart(rig, statement(held, SHARE))
            assert row(rig).cost == cost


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


@warped
async def test_todays_reversal_has_its_cost_though_it_came_before_the_first_statement(tmp_path):
    async with broker(tmp_path, *traded(801, -5, 3000), statement(-2)) as rig:
        assert figures(rig)[:2] == (-2, 3000)


@pytest.mark.parametrize(("overnight", "day_result"), [(0, 200), (2, None)])
@warped
async def test_only_what_was_held_overnight_needs_a_reference_price(tmp_path, overnight, day_result):
    async with broker(tmp_path, statement(overnight)) as rig:
        last = f'<MktDataInc><Inc Typ="2" Px="3010" Sz="1">{instrument_tag(FUTURE)}</Inc></MktDataInc>'
        await push(rig, *traded(801, 1, 3000), statement(overnight + 1), last)
        assert row(rig).day_result == day_result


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


@warped
async def test_an_entered_cost_is_withheld_once_shares_come_by_no_known_fill(tmp_path):
    async with broker(tmp_path, statement(30, SHARE)) as rig:
        rig.desk.valuation.enter_cost(row(rig), Decimal(250))
        assert row(rig).cost == 250
        await push(rig, statement(40, SHARE))
        assert row(rig).cost is None
