"""The law's rules. The published examples name their sources."""

from datetime import date
from decimal import Decimal

import pytest

from arkusz.errors import InputError
from arkusz.gpw.calendar import last_session_to_settle_in, settlement_date
from arkusz.model.accounts import AccountKind
from arkusz.portfolio.gains import whole_zloty
from tests.support.ledger import CASH, ISINS, LAYOUTS, Deal, finance, financial, trades

FUTURE = "FW20H2720"


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_oldest_lots_go_first_as_in_the_example_of_the_sii(books, layout):
    bought = [Deal("2026-01-05", 10, "15"), Deal("2026-02-05", 20, "30"), Deal("2026-03-05", 30, "35")]
    books.add(layout([*bought, Deal("2026-04-07", -40, "32"), Deal("2027-01-05", -20, "35")]))

    assert books.figures() == [(40, 1280, 1100, 180)]
    assert books.gains().tax == 34
    assert books.figures(2027) == [(20, 700, 700, 0)]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_both_fees_are_costs_as_in_the_example_of_akcje_org(books, layout):
    books.add(layout([Deal("2025-01-07", 100, "149.50", "50"), Deal("2026-04-07", -100, "120", "35")]))

    assert books.figures() == [(100, 12_000, 15_035, -3035)]
    assert (books.gains().tax, books.gains().trading_fees, books.figures(2025)) == (0, 85, [])


def test_a_purchases_fee_waits_in_its_lot_and_is_shared_out_to_the_grosz(books):
    books.add(trades([Deal("2026-01-05", 3, "10", "5"), *(Deal(f"2026-02-0{day}", -1, "10") for day in (2, 3, 4))]))

    assert [row[2] for row in books.figures()] == [11.67, 11.67, 11.66]


@pytest.mark.parametrize(("amount", "rounded"), [("2364.49", 2364), ("2364.50", 2365)])
def test_fifty_grosze_go_up_as_in_the_example_of_pit_38(books, amount, rounded):
    books.add(trades([Deal("2026-01-05", 1, "1"), Deal("2026-02-05", -1, str(Decimal(amount) + 1))]))

    assert (books.gains().tax_base, books.gains().tax) == (rounded, 449)
    assert whole_zloty(Decimal(150) * Decimal("0.19")) == 29


def test_the_year_is_that_of_settlement_as_in_the_example_of_gazeta_prawna(books):
    shares = [Deal("2011-06-01", 3, "10"), Deal("2011-12-27", -1, "11"), Deal("2011-12-28", -2, "11")]
    books.add(
        trades([*shares, Deal("2011-12-01", 1, "2200", name=FUTURE), Deal("2011-12-30", -1, "2210", name=FUTURE)])
    )

    assert [(row.symbol, row.quantity) for row in books.gains(2011).rows] == [("ALFA", 1), (FUTURE, 1)]
    assert [(row.quantity, row.settled) for row in books.gains(2012).rows] == [(2, date(2012, 1, 2))]


def test_the_last_days_of_2026_and_the_shorter_cycle_of_2027(books):
    books.add(trades([Deal("2026-06-01", 6, "10"), *(Deal(f"2026-12-{27 + n}", -n, "11") for n in (1, 2, 3))]))

    assert [[row[0] for row in books.figures(year)] for year in (2026, 2027)] == [[1], [2, 3]]
    assert all("1 (ALFA 2026-12-29)" in books.gains(year).left_out[0] for year in (2026, 2027))
    assert [last_session_to_settle_in(year).day for year in (2026, 2027)] == [28, 29]
    assert settlement_date(date(2027, 10, 11)) == settlement_date(date(2027, 10, 8))


def test_each_account_has_its_own_lots_and_an_ike_is_not_taxed(books):
    books.add(trades([Deal("2026-01-05", 10, "10"), Deal("2026-03-05", -10, "30")]))
    books.add(finance([Deal("2026-01-02", 10, "5"), Deal("2026-03-06", -10, "30")], "IKE 800123"), account=None)
    gains = books.gains()

    assert [(row.account, row.gain, row.taxed) for row in gains.rows] == [(CASH, 200, True), ("800123", 250, False)]
    assert (gains.gain, gains.tax, gains.untaxed_gain, gains.left_out) == (200, 38, 250, ())


def test_an_account_that_may_be_an_ike_is_named_until_its_kind_is_given(books):
    books.add(trades([Deal("2026-01-05", 10, "10"), Deal("2026-03-05", -10, "30")]), account="800123")
    assert "may be an IKE" in books.gains().left_out[0]

    books.enter.account_kind("800123", AccountKind.IKZE)
    assert (books.gains().tax, books.gains().left_out) == (0, ())


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_future_counts_by_its_change_when_closed_long_or_short(books, layout):
    deals = [("2025-12-01", 2, "3000"), ("2026-02-02", -3, "3010"), ("2026-02-03", 1, "3030")]
    books.add(layout([Deal(*each, str(9 * abs(each[1])), FUTURE) for each in deals]))

    assert books.figures(2025) == []
    assert books.figures() == [(2, 400, 36, 364), (1, 0, 418, -418)]


def test_an_expiry_closes_a_future_and_one_without_its_row_is_named(books):
    daily = f"2027-01-06;Dopłata do depozytu - strata {FUTURE};;-300,00;PLN"
    imported = books.add(financial([Deal("2027-01-05", -2, "3000", "18", FUTURE)], daily))
    assert "Daily settlements" in imported.omissions[0]
    assert "expired" in books.gains(2027).left_out[0]

    books.add(financial([], f"2027-03-19;Prowizja za wygaśnięcie {FUTURE};kurs: 2990.5000 ilość: 2;-16,00;PLN"))
    assert (books.figures(2027), books.gains(2027).left_out) == ([(2, 380, 34, 346)], ())


def test_dividends_stand_apart_fees_are_deducted_and_the_rest_is_named(books):
    others = [
        "2026-07-01;Wypłata dywidendy ALFA;;100,00;PLN",
        "2026-07-01;Podatek od odsetek lub dywidendy ALFA;;-19,00;PLN",
        "2026-06-01;Opłata za rachunek IV 2025;;-60,00;PLN",
        "2026-05-05;Wypłata dywidendy netto GAMMA 85% USD;;8,50;USD",
        "2026-05-04;Rozliczenie wezwania DELTA;;5000,00;PLN",
        "2026-05-01;Przelew do DM BOŚ;;9000,00;PLN",
    ]
    abroad = [Deal("2026-03-09", each, "7", name="BETA", currency="USD") for each in (5, -5)]
    imported = books.add(financial([Deal("2026-01-05", 10, "10"), Deal("2026-03-05", -10, "30"), *abroad], *others))
    gains = books.gains()

    assert (gains.gain, gains.account_fees, gains.tax_base, gains.tax) == (200, 60, 140, 27)
    assert (gains.dividends, gains.dividend_tax) == (100, 19)
    assert "3 (BETA [USD], Wypłata dywidendy netto" in gains.left_out[0] and "wezwania DELTA" in gains.left_out[1]
    assert (imported.rows, imported.entries, len(imported.omissions)) == (10, 9, 3)


def test_a_cost_that_is_not_known_is_never_zero_and_an_opening_lot_gives_it(books):
    books.add(trades([Deal("2026-01-05", 10, "10"), Deal("2026-03-05", -25, "20")]))
    assert sorted(books.figures()) == [(10, 200, 100, 100), (15, 300, None, None)]
    assert books.gains().gain == 100 and "not known: 1 (ALFA)" in books.gains().left_out[0]

    books.enter.trade(CASH, "alfa", 15, Decimal(4), Decimal(5), date(2019, 5, 6), {})
    assert (books.figures(), books.gains().left_out) == ([(25, 500, 165, 335)], ())


def test_a_sale_that_missing_shares_may_have_come_before_has_no_cost(books):
    books.add(trades([Deal("2026-01-05", 10, "10"), Deal("2026-02-05", -10, "20"), Deal("2026-03-05", -10, "20")]))

    assert books.figures() == [(10, 200, None, None)] * 2


def test_sales_of_older_shares_leave_a_later_round_trip_known(books):
    books.add(trades([Deal("2026-01-05", -7, "10"), Deal("2026-02-05", 10, "20"), Deal("2026-03-05", -10, "21")]))

    assert books.figures() == [(7, 70, None, None), (10, 210, 200, 10)]


@pytest.mark.parametrize(("ratio", "sold", "cost"), [("1:10", 1500, 2000), ("3:1", 100, 5000)])
def test_a_split_and_a_new_isin_keep_each_lots_cost(books, ratio, sold, cost):
    books.add(
        trades(
            [Deal("2026-01-05", 100, "10"), Deal("2026-01-07", 200, "20"), Deal("2026-03-05", -sold, "9", name="BETA")]
        )
    )
    books.enter.split("ALFA", ratio, date(2026, 2, 2))
    books.enter.new_isin(ISINS["ALFA"], "BETA", date(2026, 2, 2))

    assert books.figures() == [(sold, 9 * sold, cost, 9 * sold - cost)]
    with pytest.raises(InputError, match="already"):
        books.enter.split("ALFA", "1:2", date(2026, 2, 2))
    with pytest.raises(InputError, match="same instrument"):
        books.enter.new_isin("BETA", "ALFA", date(2026, 2, 3))


def test_a_sale_listed_before_the_days_purchase_finds_it(books):
    books.add(financial([Deal("2026-01-05", -10, "11"), Deal("2026-01-05", 10, "10")]))

    assert books.figures() == [(10, 110, 100, 10)]


def test_a_tender_withholds_later_gains_until_its_sale_is_entered(books):
    deals = [Deal("2025-01-07", 10, "100"), Deal("2026-02-05", 10, "200"), Deal("2026-03-05", -10, "210")]
    books.add(financial(deals, "2025-06-02;Rozliczenie wezwania ALFA;;1500,00;PLN"))
    assert books.figures() == [(10, 2100, None, None)]

    books.enter.trade(CASH, "ALFA", -10, Decimal(150), Decimal(0), date(2025, 5, 29), {})
    assert (books.figures(2025), books.figures()) == ([(10, 1500, 1000, 500)], [(10, 2100, 2000, 100)])


def test_an_entered_lot_gives_way_to_its_row(books):
    books.add(trades([Deal("2026-03-05", -10, "21")]))
    books.enter.trade(CASH, "ALFA", 10, Decimal(10), Decimal(0), date(2026, 1, 5), {})
    books.add(trades([Deal("2026-01-05", 10, "10", "5"), Deal("2026-04-07", 10, "30"), Deal("2026-05-05", -10, "31")]))

    assert books.figures() == [(10, 210, 105, 105), (10, 310, 300, 10)]


def test_an_expiry_of_more_than_the_ledger_has_withholds_what_depends_on_that(books):
    deals = [Deal("2027-01-05", -1, "3050", name=FUTURE), Deal("2027-01-07", 2, "3000", name=FUTURE)]
    books.add(financial(deals, f"2027-03-19;Prowizja za wygaśnięcie {FUTURE};kurs: 2990.0000 ilość: 2;-16,00;PLN"))

    assert {row[3] for row in books.figures(2027)} == {None}
