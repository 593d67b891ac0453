from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from arkusz.errors import InputError
from arkusz.model.numbers import (
    format_money,
    format_price,
    format_quantity,
    parse_date,
    parse_price,
    parse_quantity,
    parse_time,
)
from arkusz.model.text import clean_line, fold


@pytest.mark.parametrize("text", ["276,05", "276.05", " 276,050 "])
def test_a_comma_and_a_dot_are_the_same(text):
    assert parse_price(text, near=Decimal(280)) == Decimal("276.05")


@pytest.mark.parametrize("text", ["1 000", "1000", "1\u00a0000"])
def test_spaces_set_thousands_apart(text):
    assert parse_quantity(text) == 1000


def test_three_decimals_are_a_price_only_where_the_market_is_near():
    assert parse_price("2,505", near=Decimal("2.5")) == Decimal("2.505")
    for text, near in (("16,250", Decimal(16000)), ("16.000", None)):
        with pytest.raises(InputError, match="ambiguous"):
            parse_price(text, near)


@pytest.mark.parametrize("text", ["", "0", "-1", "1e3", "NaN", "1,2,3", "1.234,50", "27 6", "٣", "1_000", "0,00001"])
def test_what_is_not_a_price(text):
    with pytest.raises(InputError):
        parse_price(text)


@pytest.mark.parametrize("read", [parse_price, parse_quantity, parse_date, parse_time])
@given(text=st.text() | st.text("0123456789 ,.:-", max_size=14))
def test_any_text_gives_a_value_or_a_one_line_error(read, text):
    try:
        assert read(text) is not None
    except InputError as error:
        assert len(str(error).splitlines()) == 1


@given(st.decimals("0.0001", "99999", places=4), st.integers(1, 999_999_999))
def test_what_is_shown_reads_back_the_same(price, quantity):
    assert parse_price(format_price(price), near=price) == price
    assert parse_quantity(format_quantity(quantity)) == quantity


def test_money_is_rounded_half_up_and_has_no_negative_zero():
    assert [format_money(Decimal(text), signed=True) for text in ("48765.445", "-0.001", "-1")] == [
        "+48 765.45",
        "0.00",
        "-1.00",
    ]


def test_outside_text_loses_controls_and_keeps_brackets():
    assert clean_line("[/b]\x1b[2J\x9b\u202e\xad\u2060 a\r\nb") == "[/b][2J a b"
    assert fold("ŻABKA Łódź") == "zabka lodz"
