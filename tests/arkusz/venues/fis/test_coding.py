"""Bytes worked out by hand from the manual's tables."""

from datetime import date, time
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from arkusz.model.instruments import Instrument, Kind
from arkusz.model.orders import Deferred, Operation, OrderType, Side, Terms, Validity
from arkusz.venues.fis import logon, slc, sle
from arkusz.venues.fis.codec import CodingError, Reader, bitmap, digits, gl, glc
from arkusz.venues.fis.dictionary import Dictionary
from arkusz.venues.fis.frame_text import frame_text
from arkusz.venues.fis.framing import Framer, FramingError, Message, Request, Server, frame, read_body, write_body
from arkusz.venues.fis.password import Password, hide_password
from arkusz.venues.fis.settings import FisSettings
from arkusz.venues.fis.terms import OrderWriter, read_terms
from tests.support.warp import START

KGHM = Instrument("PLKGHM000017", "KGHM", Kind.SHARE)
LOGON = (
    b"\x4b\x00"  # 2 + 32 + 38 + 3 = 75
    b"\x02 00073" b"00200     " b"00000  " b"01100   "
    b"012" b"hunter2         " b"       " b'"15"V3' b'"26"12'
    b"  \x03"
)  # fmt: skip


def terms(**changes):
    usual = {"account": "A-17", "instrument": KGHM, "side": Side.SELL, "quantity": 25, "price": Decimal("280.05")}
    return Terms(**usual | changes)


def command(operation=Operation.NEW, reference="R1", number=None, **changes):
    writer = OrderWriter(FisSettings(user=12, fields={"110": "77"}), Dictionary())
    return writer.command(operation, writer.origin(KGHM, reference), terms(**changes), number, START)


def test_values():
    assert (gl("KGH"), gl(""), glc(7), digits(2007, 5)) == (b"#KGH", b" ", b"'", b"02007")
    assert gl("x" * 223)[0] == 255
    assert bitmap({3: "AB", 0: "1", 9: ""}) == b'!1  "AB'
    assert Reader(b'!1  "AB  ').bitmap() == {0: "1", 3: "AB"}


def test_a_logon():
    data = logon.logon(Server.SLE, 12, Password("hunter2"))
    assert frame(write_body(Server.SLE, Message(Request.LOGON, data, called=200))) == LOGON
    assert read_body(LOGON[2:]) == Message(1100, data, 200, 0)
    assert hide_password(LOGON[2:]) == LOGON[2:].replace(b"hunter2         ", b"*" * 16)


def test_the_length_has_its_low_byte_first_and_the_slc_its_own_version():
    assert frame(write_body(Server.SLC, Message(5108, b"x" * 300, 100, 7)))[:9] == b"\x51\x01\x02" + b"000335"


def test_a_new_order():
    fields = b'!1"25!L&280.05!J' + b" " * 5 + b'$A-17 "R1' + b" " * 4 + b"!C" + b" " * 88 + b',004000002000   "77'
    assert command().write() == b"00012O0,PLKGHM000017" + b" " * 10 + fields


def test_a_cancellation_names_the_exchange_number_and_no_terms():
    fields = b" " * 10 + b'$A-17 "R1"N5   !C' + b" " * 88 + b',004000002000   "77'
    assert command(Operation.CANCEL, number="N5").write() == b"00012O1,PLKGHM000017" + b" " * 10 + fields
    assert command(Operation.MODIFY, number="N5").write()[:7] == b"00012O2"


def test_subscriptions_and_consultations():
    assert sle.FOLLOW_REPLIES == b"1111100           "
    assert sle.Question(12, "KGH", count=50).write(Request.ORDER_BOOK) == b"00012O2       #KGH00000000050" + b" " * 20
    assert sle.Question(12, after=31).write(Request.REPLY_BOOK) == b"00012O41111100 00003199999" + b" " * 20
    assert slc.write_dictionary_request(["004000002000"]) == b"00001,004000002000"
    assert slc.write_image_request("004000002000KGH") == b"       /004000002000KGH"


def test_replies():
    reply = sle.Reply.read(b"100012OR00004200003#KGH          !0 !L")
    assert reply == sle.Reply(kind="R", index=42, stock="KGH", fields={0: "0", 2: "L"}, user=12, count=3, more=True)
    assert slc.read_image(b'0#KEY       "10%12.34  %12.35') == ("KEY", {0: "10", 1: "12.34", 4: "12.35"})
    assert slc.read_update(b"#KEY$%12.40\xac$COCO! ") == ("KEY", {4: "12.40", 140: "COCO", 1: ""})
    assert slc.read_dictionary(b'000001#KEY$NAME!7$ISIN"01') == [("KEY", "NAME", "7", "ISIN", "01")]


@pytest.mark.parametrize(
    ("changes", "fields"),
    [
        ({"type": OrderType.PKC, "price": None, "validity": Validity.IMMEDIATE}, {2: "M", 3: None, 4: "E"}),
        ({"type": OrderType.PCR, "price": None, "validity": Validity.FILL_OR_KILL}, {2: "B", 4: "K"}),
        ({"type": OrderType.PCRO, "price": None, "validity": Validity.CLOSING_AUCTION}, {2: "B", 4: "C"}),
        ({"type": OrderType.STOP_LOSS, "price": None, "stop_price": Decimal(270)}, {2: "M", 26: "270", 196: "S"}),
        ({"type": OrderType.STOP_LIMIT, "stop_price": Decimal("2.9E+2")}, {2: "L", 26: "290", 196: "S"}),
        ({"display_quantity": 10, "validity": Validity.UNTIL_CANCELLED}, {9: "10", 196: "I", 4: "R"}),
        ({"min_quantity": 5, "validity": Validity.NEXT_AUCTION}, {8: "5", 4: "V"}),
        ({"validity": Validity.UNTIL_DATE, "expire_date": date(2027, 3, 9)}, {4: "D", 5: "20270309", 6: None}),
        ({"validity": Validity.UNTIL_TIME, "expire_time": time(9, 30)}, {4: "D", 5: None, 6: "093000"}),
    ],
)
def test_each_kind_of_order_has_its_codes_and_reads_back(changes, fields):
    sent = sle.Command.read(command(**changes).write()).fields
    assert {number: sent.get(number) for number in fields} == fields
    assert read_terms(sent, KGHM) == terms(**changes)


def test_codes_that_are_not_known_are_kept_and_not_guessed_at():
    read = read_terms({0: "0", 1: "5", 2: "P", 3: "9.5", 4: "Z"}, KGHM)
    assert (read.type, read.validity, read.foreign) == (OrderType.OTHER, Validity.OTHER, "2=P 4=Z")


@pytest.mark.parametrize(
    ("write", "reason"),
    [
        (lambda: gl("x" * 224), "224 characters, and its FIS field holds 223"),
        (lambda: gl("żółw"), "only plain ASCII"),
        (lambda: gl("a\x03"), "only plain ASCII"),
        (lambda: digits(1000, 3), "does not fit"),
        (lambda: write_body(Server.SLE, Message(2000, b"x" * 65499)), "over the limit"),
        (lambda: command(account="123456789"), "holds 8"),
        (lambda: command(reference="R" * 17), "holds 16"),
        (lambda: command(Operation.CANCEL), "no number yet"),
        (lambda: command(type=OrderType.PEG_LIMIT), "does not offer PEG"),
        (lambda: command(trigger_price=Decimal(1)), "does not offer DDM"),
        (lambda: command(deferred=Deferred.SECURED), "does not offer OTP"),
    ],
)
def test_what_does_not_fit_is_refused(write, reason):
    with pytest.raises(CodingError, match=reason):
        write()


@pytest.mark.parametrize(
    ("code", "words", "may_pass", "may_be_password"),
    [
        (0, "wrong password, says the router", False, True),
        (11, "no room for another connection, says the SLE", True, False),
        (22, "malformed, says the SLC", False, False),
        (13, "the user is barred", False, False),
        (14, "the user is not known", False, False),
        (15, "the broker is barred", False, False),
        (16, "the broker is not known", False, False),
        (17, "already connected", True, False),
        (38, "trouble on the link, says the network", True, False),
        (49, "the subnode is not known; code 49", True, False),
        (52, "wrong password", False, True),
        (59, "already connected", True, False),
        (100, "expired", False, True),
        (107, "too many attempts", False, True),
        (77, "code 77", False, True),
    ],
)
def test_each_reason_for_a_refusal_has_words(code, words, may_pass, may_be_password):
    reason = logon.read_greeting(b"012" + b"*" * 16 + bytes([32 + code])).reason
    assert words in reason.text
    assert (reason.may_pass, reason.may_be_password) == (may_pass, may_be_password)


@given(st.lists(st.binary(max_size=300), max_size=6), st.integers(1, 400))
def test_frames_come_out_whole_however_the_stream_is_cut(payloads, size):
    bodies = [write_body(Server.SLC, Message(1003, data)) for data in payloads]
    stream, framer = b"".join(map(frame, bodies)), Framer()
    assert [body for at in range(0, len(stream), size) for body in framer.feed(stream[at : at + size])] == bodies


@given(st.integers(0, len(LOGON) - 1), st.binary(min_size=1, max_size=50))
def test_a_damaged_stream_gives_frames_or_a_framing_error_and_loses_none_before_it(place, noise):
    framer = Framer()
    first, *rest = framer.feed(LOGON + LOGON[:place] + noise + LOGON[place + 1 :] + LOGON)
    assert first == LOGON[2:]
    try:
        rest += framer.feed(b"")
    except FramingError as error:
        assert "hunter2" not in str(error)
    assert all(body[0] == 2 and body[-1] == 3 and len(body) >= 35 for body in rest)


@pytest.mark.parametrize("stream", [b"\x00\x00\x02", b"GET / HTTP/1.1", LOGON[:-1] + b" "])
def test_bad_framing_is_refused_at_once(stream):
    with pytest.raises(FramingError):
        Framer().feed(stream)


@given(st.sampled_from(Request), st.binary(max_size=60) | st.text(' !"#01O.', max_size=80).map(str.encode))
def test_any_frame_can_be_shown_safely(request, data):
    text = frame_text(write_body(Server.SLE, Message(request, data)))
    assert text.startswith(f"SLE {request.value} ")
    assert not any(letter < " " or "\x7f" <= letter <= "\x9f" for letter in text)


def test_the_log_shows_fields_by_number():
    body = write_body(Server.SLE, Message(Request.ORDER, command().write()))
    fields = "0=1 1=25 2=L 3=280.05 4=J 10=A-17 12=R1 17=C 106=004000002000 110=77"
    assert frame_text(body) == f"SLE 2000 order new PLKGHM000017 {fields}"
