"""The ledger beside the journal and the statement."""

from decimal import Decimal
from functools import partial

import pytest

from arkusz.ledger.paper_history import add_paper_history
from tests.support.ledger import LAYOUTS, Deal, finance, trades
from tests.support.rig import CASH, Rig
from tests.support.scripted import fill, push, report, scripted, working
from tests.support.warp import START, skip_to, warped

TODAY = str(START.date())
OPENING = [Deal("2026-01-05", 30, "200", "6", "KGHM"), Deal("2026-06-05", 20, "250", "5", "KGHM")]


async def kghm(rig):
    await rig.desk.ledger.refresh()
    return rig.desk.valuation.of("PLKGHM000017")[0]


async def trade(rig, side, quantity, price):
    rig.others("sell" if side == "buy" else "buy", quantity, price)
    order = (await rig.do(f"{side} {quantity} KGHM {price}")).order
    await rig.until(lambda: order.quantity_in_fills == quantity)


@pytest.mark.parametrize("layout", LAYOUTS)
@warped
async def test_fills_join_the_ledger_and_a_later_import_does_not_double_them(books, layout):
    layout = partial(finance, account=CASH) if layout is finance else layout
    books.add(layout(OPENING), account=CASH)
    async with Rig(books.folder) as rig:
        assert (await kghm(rig)).cost == 220
        await trade(rig, "buy", 10, "280")
        assert rig.desk.valuation.of("PLKGHM000017")[0].cost == 230  # before the ledger has caught up
        for _ in range(2):
            await trade(rig, "sell", 20, "279")
        before = books.figures(START.year)
        assert before == [(20, 5580, 4025.2, 1554.8), (20, 5580, 4525.7, 1054.3)]

        today = [Deal(TODAY, 10, "280", "10.64", "KGHM"), *[Deal(TODAY, -20, "279", "21.20", "KGHM")] * 2]
        books.add(layout(today), account=CASH)
        held = await kghm(rig)

        assert books.figures(START.year) == before
        assert (held.cost, [(lot.quantity, lot.price) for lot in held.lots]) == (230, [(10, 250), (10, 280)])


@warped
async def test_shares_that_the_ledger_lacks_leave_costs_and_gains_unknown_but_an_entered_cost_works(books):
    books.add(trades(OPENING[1:]), account=CASH)
    async with Rig(books.folder) as rig:
        await trade(rig, "sell", 10, "279")
        held = await kghm(rig)
        assert (held.cost, held.lots, held.unbooked) == (None, None, 30)
        assert books.figures(START.year) == [(10, 2790, None, None)]

        rig.desk.enter_cost(held, Decimal(123))
        books.add(trades(OPENING), account=CASH)
        held = await kghm(rig)
        assert (held.cost, len(held.lots), books.figures(START.year)[0][2]) == (123, 2, 2012.6)


@warped
async def test_a_sale_made_elsewhere_after_the_last_statement_keeps_its_cost(books):
    async with Rig(books.folder) as rig:
        await rig.until(lambda: rig.state.accounts.all)
    books.add(trades([*OPENING, Deal(TODAY, -50, "280", name="KGHM")]), account=CASH)

    assert (books.figures(START.year), books.gains(START.year).left_out) == ([(50, 14_000, 11_011, 2989)], ())


@warped
async def test_a_fill_known_only_from_the_next_days_total_is_not_doubled_by_its_row(books):
    books.add(trades(OPENING), account=CASH)
    async with Rig(books.folder) as rig:
        await rig.place("buy 10 KGHM 279 wda")
        await rig.stop()
        rig.others("sell", 4, "279")
        skip_to(1)
        rig.exchange.advance()
        await rig.start()
        held = await kghm(rig)
        assert (held.position.quantity, held.unbooked, held.cost) == (54, 0, None)

        books.add(trades([Deal(TODAY, 4, "279", "5", "KGHM")]), account=CASH)
        assert [lot.quantity for lot in (await kghm(rig)).lots] == [30, 20, 4]


@warped
async def test_the_paper_history_explains_every_opening_position_and_a_damaged_ledger_stops_nothing(books):
    for _ in range(2):
        add_paper_history(books.folder)
    async with Rig(books.folder) as rig:
        await kghm(rig)
        assert [bool(each.cost and each.lots) for each in rig.desk.valuation.all()] == [True] * 4

        (books.folder / "ledger.db").write_bytes(b"nonsense" * 999)
        assert (await kghm(rig)).cost is None and "damaged" in rig.desk.ledger.error
        await rig.place()


@pytest.mark.parametrize(("repeated_id", "priced"), [("510000001", [279, 278]), ("510000003", [None])])
@warped
async def test_a_repeated_fill_never_makes_more_shares_than_the_order_had(books, repeated_id, priced):
    async with scripted(books.folder) as rig:
        order, first = await working(rig), fill(5, px="279")
        await push(rig, first, report("1", cum=5), first.replace("510000001", repeated_id))
        await push(rig, report("2", cum=10))
        await push(rig, fill(5, px="278").replace("510000001", "510000002"))
        await rig.desk.ledger.refresh()
        held = rig.desk.ledger.booked(CASH, order.terms.instrument)

        assert (held.quantity, [lot.price for lot in held.lots]) == (10, priced)
