import csv
import io
import re
import sqlite3
from contextlib import closing
from datetime import datetime
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arkusz.errors import InputError
from arkusz.store.ledger import LedgerStore
from tests.support.ledger import CASH, LAYOUTS, TRADES_HEADER, Deal, finance, financial, trades
from tests.support.saving import ENCODINGS, WORKBOOKS, zipped

DEALS = [
    Deal("2026-01-13", 1000, "20.125", "76.48"),
    Deal("2026-02-03", 100, "21.00", "7.98"),
    Deal("2026-02-03", 100, "21.00", "7.98"),
    Deal("2026-02-03", 50, "1200.00", "228.00", clock="10:15:30"),
    Deal("2026-03-05", -1210, "25.00", "114.95"),
]
FIGURES = [(1210, 30_250, 36_577.99, -6327.99)]

deals = st.builds(
    Deal,
    day=st.sampled_from([f"2026-03-0{day}" for day in range(2, 7)]),
    quantity=st.sampled_from([10, 10, 20, -10, -20]),
    price=st.sampled_from(["20.00", "21.50"]),
    fee=st.just("5.00"),
    currency=st.just("PLN"),
    name=st.sampled_from(["ALFA", "BETA"]),
)


@settings(max_examples=40)
@given(st.lists(deals, min_size=1, max_size=14), st.data())
def test_the_order_and_overlap_of_imports_change_nothing(new_books, history, data):
    history.sort(key=lambda deal: (deal.day, deal.quantity < 0))
    history = [deal._replace(clock=f"10:{index:02}:00") for index, deal in enumerate(history)]
    days = st.sampled_from([deal.day for deal in history])
    cut, spans = data.draw(days), data.draw(st.lists(st.tuples(days, days), max_size=3))
    files = [
        data.draw(st.sampled_from(LAYOUTS))([deal for deal in history if min(span) <= deal.day <= max(span)])
        for span in [("2026", cut), (cut, "2027"), *spans]
    ]
    whole, pieces = new_books(), new_books()
    whole.add(trades(history))

    added = sum(pieces.add(each).added for each in data.draw(st.permutations(files)))

    assert (pieces.gains(), added) == (whole.gains(), len(history))


@pytest.mark.parametrize("bought_later", [0, 20])
@pytest.mark.parametrize("layout", [financial, finance])
def test_a_days_sales_keep_their_order_in_a_file_without_times(new_books, layout, bought_later):
    history = [
        Deal("2026-03-02", 10, "20.00"),
        Deal("2026-03-06", -20, "25.00", clock="10:00:00"),
        Deal("2026-03-06", -10, "26.00", clock="11:00:00"),
    ]
    purchase = [Deal("2026-03-06", bought_later, "30.00", clock="09:30:00")] if bought_later else []
    timed, untimed = new_books(), new_books()
    timed.add(trades([history[0], *purchase, *history[1:]]))
    untimed.add(layout([*history, *purchase]))

    assert untimed.gains() == timed.gains()


def resaved(text):
    """As spreadsheets save it again."""
    rows = list(csv.reader(io.StringIO(text.lstrip("\ufeff")), delimiter=";"))

    def written(change=str, body=rows, **dialect):
        out = io.StringIO()
        csv.writer(out, lineterminator="\n", **{"delimiter": ";", **dialect}).writerows(
            map(change, row) for row in body
        )
        return out.getvalue()

    def number(cell):
        return float(cell.replace(",", ".")) if re.fullmatch(r"-?\d+(,\d+)?", cell) else None

    def typed(cell):
        if found := re.fullmatch(r"(\d+)\.(\d+)\.(\d+) ?(.*)", cell):
            return datetime.fromisoformat(f"{found[3]}-{found[2]}-{found[1]:0>2} {found[4] or '00:00'}")
        return cell if number(cell) is None else number(cell)

    def formatted(form, marks):
        return lambda cell: (
            cell if number(cell) is None else format(number(cell), form).translate(str.maketrans(",.", marks))
        )

    texts = {
        "quoted commas": written(delimiter=","),
        "tabs": written(delimiter="\t"),
        "dots and no needless decimals": written(formatted(".10g", ",."), delimiter=","),
        "spaces in thousands": written(formatted(",.3f", "\xa0,")),
        "no seconds": re.sub(r"(\d:\d\d):\d\d", r"\1", written()),
        "american dates": re.sub(r"(\d+)\.(\d\d)\.(2026)", r"\2/\1/\3", written()),
        "a title and gaps": "sep=;\nMoja historia\n;;;\n" + written().replace("\n", ";;\n\n"),
        "other order": written(body=[row[::-1] for row in (rows[0], *rows[:0:-1])]),
        "a total": written() + "Razem;;;;123\n",
        "pasted twice": written() * 2,
    }
    return {
        **{name: encode(written()) for name, encode in ENCODINGS.items()},
        **{name: each.encode() for name, each in texts.items()},
        **{each.__name__: each({"Arkusz1": [list(map(typed, row)) for row in rows]}) for each in WORKBOOKS},
        "zipped": zipped({"a/history.csv": written()}),
    }


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_file_saved_again_reads_as_the_clean_one_and_adds_nothing_to_it(new_books, layout):
    for name, content in resaved(layout(DEALS)).items():
        books = new_books()
        assert books.add(content).added == len(DEALS), name
        assert (books.figures(), books.add(layout(DEALS)).added) == (FIGURES, 0), name


def test_the_layout_of_2022_finds_its_isin_in_other_files_whichever_came_first(books):
    books.add("data;papier;ilość;-;cena;wartość;prowizja;po prowizji\n2022-05-04;ALFA-NC;10;K;5;50;5;55\n")
    books.add(financial([Deal("2022-05-04", 10, "5", "5"), Deal("2026-03-05", -10, "9")]))

    assert (books.figures(), books.gains().left_out) == ([(10, 90, 55, 35)], ())


def test_a_funds_full_name_is_known_by_its_trades_in_another_layout(books):
    deals = [Deal("2026-01-05", 10, "40", "5"), Deal("2026-03-05", -10, "50", "5")]
    books.add(trades(deals).replace("ALFA;PLALFA000010", "Alfa ETF Portfelowy FIZ;"))

    assert (books.add(financial(deals)).added, books.figures()) == (0, [(10, 500, 410, 90)])


def test_one_row_for_several_fills_is_not_another_trade(books):
    books.add(trades([Deal("2026-01-05", 60, "10"), Deal("2026-01-05", 40, "11")]))

    assert books.add(financial([Deal("2026-01-05", 100, "10.40")])).added == 0


def test_the_account_comes_from_the_files_name_or_rows_and_its_ending_is_the_same_account(books):
    name = "2026-12-01 10-00_historia_finansowa_wszystkie_123456_2026-01-01_2026-12-01.csv"
    books.add(financial(DEALS), account=None, name=name)
    with pytest.raises(InputError, match="--account"):
        books.add(trades(DEALS), account=None)
    books.add(trades(DEALS))

    assert (books.figures(), books.gains().rows[0].account) == (FIGURES, CASH)
    assert "on another account too" in books.add(trades(DEALS), account="00-55-123465").omissions[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Lista\n" * 30 + "Czas transakcji;Papier;Giełda;K/S;Liczba;Kurs;Waluta\n", "another broker, mBank"),
        ("ID;Type;Time;Symbol;Comment;Amount\n", "another broker, XTB"),
        ("Date,Open,Close\n2026-01-05,1,2\n", "not DM BOŚ's"),
        (b"", "not DM BOŚ's"),
        (financial(DEALS)[:-10], "line 6: its quantity, price and amounts do not agree"),
        (trades(DEALS).replace(";1000;", ";1,000;"), "line 2: its quantity, price and amounts do not agree"),
        (trades(DEALS).replace(";S;", ";X;"), "line 6: 'X' is neither K nor S"),
        (finance(DEALS).replace("5.03.2026", "31.02.2026"), "line 2: '31.02.2026' is not a date"),
    ],
)
def test_a_failed_import_names_the_cause_and_changes_nothing(books, text, cause):
    with pytest.raises(InputError, match=cause):
        books.add(trades(DEALS), text)

    assert not (books.folder / "ledger.db").exists()


def test_a_bad_row_that_is_left_out_is_named_then_and_beside_the_total(books):
    imported = books.add(trades(DEALS) + "06.03.2026;ALFA;PLALFA000010;many;S\n", name="a.csv", skip_bad=True)

    assert "line 7: 'many' is not a number" in imported.omissions[0]
    assert "a.csv:7" in books.gains().left_out[0]
    assert books.add(TRADES_HEADER).rows == 0


def test_undoing_an_import_keeps_what_another_holds_too(books):
    first, second = books.add(trades(DEALS)), books.add(financial(DEALS))
    assert books.add(trades(DEALS)).change is None

    with closing(LedgerStore(books.folder)) as store:
        store.remove(first.change)
        assert books.figures() == FIGURES
        store.remove(second.change)
    assert books.figures() == []


def test_the_first_version_of_the_file_opens_whole(books):
    with closing(sqlite3.connect(books.folder / "ledger.db")) as sql:
        sql.executescript(Path(__file__).with_name("ledger-v1.sql").read_text(encoding="utf-8"))
    gains = books.gains()

    assert books.figures() == [(30, 270, 150, 120), (1, 200, 17, 183), (5, 50, 25, 25)]
    assert (gains.gain, gains.dividends, gains.dividend_tax, gains.account_fees) == (303, 100, 19, 60)
    assert len(gains.left_out) == 2
