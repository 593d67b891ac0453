"""What comes off the wire, from frames written by hand in the real NOL3's shapes and in the manual's."""

from datetime import datetime, time
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from arkusz.errors import VenueError
from arkusz.model import events
from arkusz.model.accounts import AccountKind
from arkusz.model.clock import WARSAW
from arkusz.model.instruments import Kind
from arkusz.model.market import Level, NewsItem, Phase, Trade, TradingStatus
from arkusz.model.orders import Operation, OrderType, Side, Status, Validity
from arkusz.venues.nol3 import replies, reports
from arkusz.venues.nol3.decode import Decoder
from arkusz.venues.nol3.fixml import parse
from arkusz.venues.nol3.framing import MAX_FRAME_SIZE, Framer, FramingError
from arkusz.venues.protocol import Acknowledged, Reject
from tests.support.scripted import KGHM, STATEMENT, body, fill, framed, quotes, report

ISIN = "PLKGHM000017"


def decode(messages):
    found = Decoder().decode([body(messages) if isinstance(messages, str) else messages])
    return [event for event in found if not isinstance(event, events.BookReset)]


def at(hour, minute, second=0):
    return datetime(2027, 1, 12, hour, minute, second, tzinfo=WARSAW)


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        (
            'Typ="0" Px="276.05" CCy="PLN" Sz="410" NumOfOrds="3" MDPxLvl="2"',
            [Level(ISIN, Side.BUY, 1, Decimal("276.05"), 410, 3)],
        ),
        ('Typ="1" Px="PKC/PCR" Sz="7" NumOfOrds="1" MDPxLvl="1"', [Level(ISIN, Side.SELL, 0, "PKC/PCR", 7, 1)]),
        ('Typ="1" Px="" Sz="" NumOfOrds="" MDPxLvl="5"', [Level(ISIN, Side.SELL, 4, "", 0, None)]),
        ('Typ="0" Px="1.00" Sz="0" MDPxLvl="3"', [Level(ISIN, Side.BUY, 2, "", 0, None)]),
        (
            'Typ="2" Px="0.4325" Sz="12" Dt="20270112" Tm="10:42:06"',
            [Trade(ISIN, Decimal("0.4325"), 12, at(10, 42, 6))],
        ),
        ('Typ="3" Px="3012.44"', [Trade(ISIN, Decimal("3012.44"), None, None)]),
        (
            'Typ="B" Sz="900" Tov="1 250.50"',
            [events.Statistic(ISIN, "volume", 900), events.Statistic(ISIN, "turnover", Decimal("1250.5"))],
        ),
        ('Typ="C" Sz="41000"', [events.Statistic(ISIN, "open_interest", 41000)]),
        ('Typ="4" Px="273" Tov="5"', [events.Statistic(ISIN, "open", 273)]),
        ('Typ="5" Px="274"', [events.Statistic(ISIN, "close", 274)]),
        ('Typ="7" Px="275"', [events.Statistic(ISIN, "high", 275)]),
        ('Typ="8" Px="272"', [events.Statistic(ISIN, "low", 272)]),
        ('Typ="r" Px="271"', [events.Statistic(ISIN, "reference", 271)]),
    ],
)
def test_quote_entries(entry, expected):
    assert decode(quotes(entry)) == expected


@pytest.mark.parametrize(
    "bad", ['Px="NaN" Sz="1"', 'Px="1,5" Sz="1"', 'Px="1" Sz="-3"', 'Px="1" Sz="1" MDPxLvl="0"', 'Sz="4"']
)
def test_a_bad_entry_does_not_cost_its_neighbours(bad):
    *_cleared, problem, good = decode(quotes(f'Typ="0" {bad}', 'Typ="r" Px="271"'))
    assert isinstance(problem, events.Unreadable)
    assert good == events.Statistic(ISIN, "reference", 271)


def test_a_fill_has_its_own_price_and_quantity_and_no_status():
    (traded,) = decode(fill(4))
    assert isinstance(traded, events.Fill)
    assert (traded.order_id, traded.quantity, traded.price, traded.fee) == ("700000001", 4, Decimal("278.95"), 5)


def test_a_standard_fix_fill_gives_the_fill_and_the_order():
    traded, order = decode(report("1", cum=4, more='ExecTyp="F" LastPx="278.90" LastQty="4"'))
    assert (traded.quantity, traded.price) == (4, Decimal("278.90"))
    assert (order.terms.quantity, order.terms.price, order.filled) == (10, 279, 4)


def test_a_snapshot_of_a_future_that_is_good_until_a_time():
    (order,) = decode(
        '<ExecRpt Stat="2" ExecID="0" OrdID2="123000003" OrdID="623000004" Side="2" CumQty="3" LeavesQty="0" '
        'Acct="004242" OrdTyp="L" Px="3110.00" TmInForce="t" ExpireTm="15:45" TxnTm="20270112-14:01" NetMny="1.00" '
        'MinQty="0" DefPayTyp="N"><Instrmt Sym="FW20H2720" ID="PL0GF0099999" Src="4"/><OrdQty Qty="3"/>'
        '<Comm CommTyp="3" Comm="9.90"/><DsplyInstr DisplayQty="0"/></ExecRpt>'
    )
    assert (order.order_id, order.venue_order_id, order.status, order.filled) == (
        "123000003",
        "623000004",
        Status.FILLED,
        3,
    )
    terms = order.terms
    assert (terms.side, terms.validity, terms.expire_time) == (Side.SELL, Validity.UNTIL_TIME, time(15, 45))
    assert (terms.min_quantity, terms.display_quantity, terms.deferred, order.time) == (None, None, None, at(14, 1))


@pytest.mark.parametrize(("code", "status"), [("80", Status.CANCELLED), ("81", Status.EXPIRED), ("C", Status.ARCHIVED)])
def test_status_codes_that_the_manual_lacks_or_bends(code, status):
    assert decode(report(code))[0].status is status


def test_unknown_codes_are_kept_as_they_came():
    (order,) = decode(report("Z").replace('OrdTyp="L"', 'OrdTyp="Q"'))
    assert (order.status, order.text, order.terms.type, order.terms.foreign) == (
        None,
        "Stat=Z",
        OrderType.OTHER,
        "OrdTyp=Q",
    )
    assert decode(f'<TrdgSesStat SesSub="NEW1" Stat="XX">{KGHM}</TrdgSesStat>') == [
        events.SessionChanged(ISIN, "NEW1", "XX")
    ]


@pytest.mark.parametrize(
    ("code", "phase"), [("S", Phase.CONTINUOUS), ("COCO", Phase.CONTINUOUS), ("CTAL", Phase.AT_LAST)]
)
def test_phases_in_both_spellings(code, phase):
    message = f'<TrdgSesStat ReqID="1" SesSub="{code}" Stat="AR">{KGHM}</TrdgSesStat>'
    assert decode(message) == [events.SessionChanged(ISIN, phase, TradingStatus.BALANCING)]


def test_one_frame_holds_every_account():
    cash, futures, ikze = decode(
        STATEMENT + '<Statement Acct="004242 PLN" type="P" ike="N"><Position Acc110="-2" Acc120="0">'
        '<Instrmt ID="PL0GF0099999" Src="4" Sym="FW20H2720"/></Position><Fund name="Cash" value="12 345.60"/>'
        '<Fund name="Novelty" value="1"/></Statement><Statement Acct="600111" type="M" ike="Z"/>'
    )
    assert (cash.kind, futures.kind, ikze.kind) == (AccountKind.CASH, AccountKind.DERIVATIVES, AccountKind.IKZE)
    assert (cash.free_funds, futures.funds) == (50000, {"cash": Decimal("12345.60"), "Novelty": 1})
    assert futures.positions[0].quantity == -2


def test_news_is_windows_1250_and_survives_a_bare_ampersand_and_control_bytes():
    frame = (
        b'<FIXML v="5.0"><News OrigTm="20270112-10:12:23" Headline="[ESPI] S&P \xaf\xf3\xb3w &amp; \x1b[31m&#155;">'
        b"<![CDATA[ A & B &amp; \x07<b>\nkoniec]]></News></FIXML>"
    )
    assert decode(frame) == [NewsItem(at(10, 12, 23), "[ESPI] S&P Żółw & [31m", "A & B &amp; <b>\nkoniec")]
    assert decode('<News Headline="x"><TxtLn Txt="a"/><TxtLn Txt="b"/></News>') == [NewsItem(None, "x", "a\nb")]


def test_heartbeat_delay_and_link_state():
    assert decode('<Heartbeat/><ApplMsgRpt ApplRepID="4" Txt="41"/><AppIMsgRpt AppIRepID="5" Txt="42"/>') == [
        events.Heartbeat(),
        events.Delay(41),
        events.Delay(42),
    ]
    states = [decode(f'<UserRsp UserStat="6" UserStatText="{code}"/>')[0].link for code in "2356"]
    assert states == [events.Link.OFFLINE, events.Link.ONLINE, events.Link.QUOTES_ONLY, events.Link.CONNECTING]


@pytest.mark.parametrize(
    ("reply", "reason"),
    [
        ('<BizMsgRej RefMsgTyp="D" BizRejRsn="18" Txt="Zły krok"/>', "the price is off the tick: Zły krok"),
        ('<BizMsgRej RefMsgTyp="D" BizRejRsn="44"/>', "code 44"),
        ('<OrdCxlRjc OrdID2="1" Txt="Za późno"/>', "Za późno"),
        ("<OrdCxlRej/>", "no reason given"),
        (report("8", more='ExecTyp="8" RejRsn="98" Txt="Brak"'), "the IDs do not match: Brak"),
    ],
)
def test_each_refusal_is_put_in_words_with_the_brokers_text(reply, reason):
    answer = reports.answer(parse(body(reply)))
    assert (type(answer), answer.reason) == (Reject, reason)


def test_rejected_is_a_status_and_no_refusal_when_it_answers_a_status_request():
    assert isinstance(reports.answer(parse(body(report("8"))), to_request=False), Acknowledged)


def test_a_late_refusal_names_what_it_can():
    assert decode('<BizMsgRej RefMsgTyp="G" BizRejRsn="0" Txt="Nie"/>') == [
        events.CancelReject(operation=Operation.MODIFY, reason="Nie")
    ]


def test_the_list_takes_kinds_from_markets_and_groups():
    markets = {
        "NM": [("A", " 01", "ESXXXX"), ("B", "85", "ESXXXX"), ("C", "60", "")],
        "DN": [("FW20H2720", "F1", ""), ("OW20A273000", "", "OCEXXX")],
        "IX": [("D", "X1", "ESXXXX")],
        "IN": [("E", "", "")],
    }
    reply = "".join(
        f'<SecList MktID="{market}" ReqRslt="0"><SecL>'
        + "".join(
            f'<Instrmt Sym="{name}" ID="{name}1" SecGrp="{group}" CFI="{cfi}" PxPrcsn="2"/>'
            for name, group, cfi in rows
        )
        + "</SecL></SecList>"
        for market, rows in markets.items()
    )
    kinds = [each.kind for each in replies.instruments(parse(body(reply)))]
    assert kinds == [Kind.SHARE, Kind.ETF, Kind.BOND, Kind.FUTURE, Kind.OPTION, Kind.INDEX, Kind.OTHER]


@pytest.mark.parametrize(
    "frame",
    [
        b"",
        b"\xff\xfe",
        b"<Other/>",
        body("<Novelty/>"),
        body("<News>"),
        pytest.param(body("<a>" * 5000 + "</a>" * 5000), id="deep"),
        b'<!DOCTYPE FIXML [<!ENTITY e "boom">]>' + body('<News Headline="&e;"/>'),
    ],
)
def test_a_frame_that_cannot_be_read_is_reported_and_the_next_one_stands(frame):
    problem, following = Decoder().decode([frame, body("<Heartbeat/>")])
    assert (type(problem), problem.about_orders, following) == (events.Unreadable, False, events.Heartbeat())


@pytest.mark.parametrize("broken", [report(px="x"), report()[:-9], fill(0)])
def test_an_unreadable_order_report_says_that_it_was_one(broken):
    assert decode(broken)[0].about_orders


@given(st.lists(st.binary(max_size=40).map(lambda data: data.rstrip(b"\0")), max_size=6), st.integers(1, 50))
def test_frames_come_out_whole_however_the_stream_is_cut(bodies, size):
    stream, framer = b"".join(map(framed, bodies)), Framer()
    assert [
        each for start in range(0, len(stream), size) for each in framer.feed(stream[start : start + size])
    ] == bodies


def test_the_reserved_byte_a_missing_nul_and_the_size_limit():
    assert Framer().feed(b"\x02\0\0\x7fab\0\0\0\0") == [b"ab", b""]
    with pytest.raises(FramingError, match="over the limit"):
        Framer().feed((MAX_FRAME_SIZE + 1).to_bytes(4, "little"))


@given(st.lists(st.binary(max_size=30), max_size=5))
def test_the_framer_takes_any_bytes(chunks):
    framer = Framer(max_size=1000)
    try:
        assert sum(len(each) for chunk in chunks for each in framer.feed(chunk)) <= sum(map(len, chunks))
    except FramingError as error:
        assert "limit" in str(error)


SAMPLES = [
    report(more='ExpireDt="20270203" ExpireTm="16:00"'),
    fill(3),
    STATEMENT,
    quotes('Typ="0" Px="1.5" Sz="2" MDPxLvl="1"', 'Typ="2" Px="1.5" Sz="2" Dt="20270112" Tm="10:00:00"'),
    '<News OrigTm="20270112-10:12:23" Headline="h">t</News><ApplMsgRpt Txt="5"/><UserRsp UserStat="1" MktDepth="5"/>',
]


@settings(max_examples=600)
@given(st.sampled_from(SAMPLES), st.data())
def test_any_damage_gives_events_or_a_clear_error(sample, data):
    parts = body(sample).split(b'"')
    junk = st.binary(max_size=8) | st.text("0123456789-.: eE", max_size=30).map(str.encode)
    parts[data.draw(st.integers(0, len(parts) - 1))] = data.draw(junk)
    frame = b'"'.join(parts)
    assert all(isinstance(event, events.Event) for event in Decoder().decode([frame]))
    for read in (reports.answer, replies.instruments, lambda reply: replies.logged_in(replies.user_response(reply))):
        try:
            read(parse(frame))
        except VenueError as error:
            assert str(error).replace("\N{NO-BREAK SPACE}", " ").isprintable()


def test_a_bad_position_does_not_cost_the_account():
    _problem, notice, account = decode(STATEMENT.replace("<Fund", f'<Position Acc110="1.5">{KGHM}</Position><Fund'))
    assert ("position is missing" in notice.text, account.free_funds) == (True, 50000)
