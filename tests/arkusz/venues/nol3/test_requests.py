"""What goes on the wire, against bytes written by hand from the manual."""

from datetime import date, datetime, time
from decimal import Decimal

import pytest
from msgspec.structs import replace

from arkusz.errors import InputError
from arkusz.model.clock import WARSAW
from arkusz.model.instruments import Instrument, InstrumentQuery
from arkusz.model.orders import Deferred, OrderType, Side, Terms, Validity
from arkusz.venues.nol3 import requests
from arkusz.venues.nol3.fixml import hide_password, parse, serialise
from arkusz.venues.nol3.framing import frame
from arkusz.venues.protocol import OrderRef

NOW = datetime(2027, 1, 12, 10, 5, 9, tzinfo=WARSAW)
PZU = Instrument("PLPZU0000011", "PZU")
BUY = Terms(account="00-55-000777", instrument=PZU, side=Side.BUY, quantity=30, price=Decimal("75.5"))
TARGET = OrderRef("100000009", "600000008", BUY)
NAMED = '<Instrmt ID="PLPZU0000011" Src="4"/>'
WHOSE = 'Acct="00-55-000777" Side="1" TxnTm="20270112-10:05:09"'
ROOT = b'<FIXML v="5.0" r="20080317" s="20080314">'


def wire(request):
    return serialise(request(7)).removeprefix(ROOT).removesuffix(b"</FIXML>").decode("cp1250")


def test_a_login_is_one_frame_whose_length_counts_its_nul():
    message = b'<UserReq UserReqID="7" UserReqTyp="1" Username="BOS" Password="BOS"/>'
    sent = frame(serialise(requests.user(requests.UserAction.LOG_IN)(7)))
    assert sent == b"\x77\0\0\0" + ROOT + message + b"</FIXML>\0"
    assert b'Password="***"' in hide_password(sent)


@pytest.mark.parametrize(
    ("changes", "attributes"),
    [
        ({}, 'OrdTyp="L" Px="75.500000" Ccy="PLN" TmInForce="0"'),
        ({"type": OrderType.PKC, "price": None, "validity": Validity.IMMEDIATE}, 'OrdTyp="1" Ccy="PLN" TmInForce="3"'),
        (
            {"type": OrderType.PCR, "price": None, "validity": Validity.FILL_OR_KILL},
            'OrdTyp="K" Ccy="PLN" TmInForce="4"',
        ),
        (
            {"type": OrderType.PCRO, "price": None, "validity": Validity.OPENING_AUCTION},
            'OrdTyp="K" Ccy="PLN" TmInForce="2"',
        ),
        (
            {"type": OrderType.PCRO, "price": None, "validity": Validity.CLOSING_AUCTION},
            'OrdTyp="K" Ccy="PLN" TmInForce="7"',
        ),
        (
            {
                "type": OrderType.STOP_LOSS,
                "price": None,
                "stop_price": Decimal(77),
                "validity": Validity.UNTIL_CANCELLED,
            },
            'OrdTyp="3" StopPx="77.000000" Ccy="PLN" TmInForce="1"',
        ),
        (
            {"type": OrderType.STOP_LIMIT, "stop_price": Decimal(75)},
            'OrdTyp="4" Px="75.500000" StopPx="75.000000" Ccy="PLN" TmInForce="0"',
        ),
        ({"type": OrderType.PEG, "price": None}, 'OrdTyp="E" Ccy="PLN" TmInForce="0"'),
        ({"type": OrderType.PEG_LIMIT}, 'OrdTyp="G" StopPx="75.500000" Ccy="PLN" TmInForce="0"'),
        ({"validity": Validity.NEXT_AUCTION}, 'OrdTyp="L" Px="75.500000" Ccy="PLN" TmInForce="f"'),
        (
            {"validity": Validity.UNTIL_DATE, "expire_date": date(2027, 2, 3)},
            'OrdTyp="L" Px="75.500000" Ccy="PLN" TmInForce="6" ExpireDt="20270203"',
        ),
        (
            {"validity": Validity.UNTIL_TIME, "expire_time": time(16, 30)},
            'OrdTyp="L" Px="75.500000" Ccy="PLN" TmInForce="t" ExpireTm="16:30"',
        ),
        (
            {"min_quantity": 5, "deferred": Deferred.SECURED},
            'OrdTyp="L" Px="75.500000" Ccy="PLN" TmInForce="0" MinQty="5" DefPayTyp="P"',
        ),
        ({"deferred": Deferred.UNSECURED}, 'OrdTyp="L" Px="75.500000" Ccy="PLN" TmInForce="0" DefPayTyp="T"'),
    ],
)
def test_each_kind_of_order(changes, attributes):
    expected = f'<Order ID="7" TrdDt="20270112" {WHOSE} {attributes}>{NAMED}<OrdQty Qty="30"/></Order>'
    assert wire(requests.new_order(replace(BUY, **changes), NOW)) == expected


def test_children_come_in_the_order_that_nol3_needs():
    terms = replace(BUY, display_quantity=10, trigger_price=Decimal("76.02"))
    assert wire(requests.new_order(terms, NOW)).endswith(
        f'<DsplyInstr DisplayQty="10"/>{NAMED}<OrdQty Qty="30"/>'
        '<TrgrInstr TrgrTyp="4" TrgrActn="1" TrgrPx="76.020000" TrgrPxTyp="2"/></Order>'
    )


def test_cancel_replace_and_status():
    ids = 'ID="7" OrdID="600000008" OrdID2="100000009"'
    assert wire(requests.cancel(TARGET, NOW)) == f'<OrdCxlReq {ids} {WHOSE}>{NAMED}<OrdQty Qty="30"/></OrdCxlReq>'
    assert wire(requests.replace(TARGET, replace(BUY, quantity=40, price=Decimal(75)), NOW)) == (
        f'<OrdCxlRplcReq {ids} TrdDt="20270112" {WHOSE} OrdTyp="L" Px="75.000000" Ccy="PLN" TmInForce="0">'
        f'{NAMED}<OrdQty Qty="40"/></OrdCxlRplcReq>'
    )
    assert wire(requests.order_status(TARGET)) == (
        f'<OrdStatReq StatReqID="7" OrdID="600000008" Acct="00-55-000777" Side="1">{NAMED}</OrdStatReq>'
    )


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ({}, 'ListReqTyp="4"/>'),
        ({"market": "DN"}, 'ListReqTyp="5" MktID="DN"/>'),
        ({"cfi": "FFXXXX"}, 'ListReqTyp="1"><Instrmt CFI="FFXXXX"/></SecListReq>'),
        ({"symbol": "PZU"}, 'ListReqTyp="0"><Instrmt Sym="PZU"/></SecListReq>'),
        ({"isin": "PLPZU0000011"}, f'ListReqTyp="0">{NAMED}</SecListReq>'),
    ],
)
def test_the_four_kinds_of_list(query, expected):
    assert wire(requests.instrument_list(InstrumentQuery(**query))) == f'<SecListReq ReqID="7" {expected}'


@pytest.mark.parametrize(
    "query", [{"symbol": ""}, {"isin": " "}, {"cfi": ""}, {"market": ""}, {"symbol": "A", "cfi": "B"}]
)
def test_an_empty_selector_is_never_sent(query):
    with pytest.raises(InputError):
        requests.instrument_list(InstrumentQuery(**query))


def test_the_filter_asks_for_all_eleven_entry_types():
    entries = "".join(f'<req Typ="{code}"/>' for code in "012BC3457r8")
    assert wire(requests.set_filter([PZU])) == (
        f'<MktDataReq ReqID="7" SubReqTyp="1" MktDepth="0">{entries}<InstReq>{NAMED}</InstReq></MktDataReq>'
    )
    assert wire(requests.clear_filter()) == '<MktDataReq ReqID="7" SubReqTyp="2"/>'
    assert wire(requests.session_status()) == '<TrdgSesStatReq ReqID="7" SubReqTyp="1"/>'


def test_text_cannot_add_to_a_request():
    account = 'Żółw" Side="2"><x/>&'
    (order,) = parse(serialise(requests.new_order(replace(BUY, account=account), NOW)(7)))
    assert (order.get("Acct"), order.get("Side")) == (account, "1")
