import io
from datetime import datetime

import pytest

from arkusz.errors import InputError
from arkusz.files.dates import puts_day_first, read_moment
from arkusz.files.numerals import plain_number
from arkusz.files.sources import decoded
from arkusz.model.clock import WARSAW


@pytest.mark.parametrize(
    ("cell", "mark", "number"),
    [
        ("276.050", ".", "276.05"),
        ("1200", None, "1200"),
        ("100.00", ".", "100"),
        ("0,125", None, "0.125"),
        ("1 234,567", None, "1234.567"),
        ("1,234.50", None, "1234.5"),
        ("1.234,50", None, "1234.5"),
        ("1,234,567", None, "1234567"),
        ("4,125", ",", "4.125"),
        ("12,50 zł", ".", "12.5"),
        ("1,2E+07", ",", "12000000"),
        ("−3", None, "-3"),
    ],
)
def test_numbers(cell, mark, number):
    assert plain_number(cell, mark) == number


@pytest.mark.parametrize("cell", ["", ".", "1,23,4", "12 5", "NaN", "inf", "1e999", "1_000", "9" * 40, "５"])
def test_what_is_no_number(cell):
    with pytest.raises(InputError, match="is not a number"):
        plain_number(cell, ".")


@pytest.mark.parametrize(("cell", "mark"), [("1,234", None), ("1.234", None), ("1,234", "."), ("1.234", ",")])
def test_thousands_are_not_guessed(cell, mark):
    with pytest.raises(InputError, match="ambiguous: write it as 1234"):
        plain_number(cell, mark)


@pytest.mark.parametrize(
    "cell",
    [
        *("20260203", "2026-02-03", "03.02.2026", "3.2.2026 r.", "03-02-2026", "2026/02/03", "20 260 203"),
        *("3 lutego 2026", "Feb 3, 2026", "2026-02-03 00:00:00", "2026-02-03T00:00:00-05:00", "20260203.0"),
    ],
)
def test_dates(cell):
    assert read_moment(cell, None) == datetime(2026, 2, 3, tzinfo=WARSAW)


@pytest.mark.parametrize("cell", ["2026-02-03 13:05", "03.02.2026 1:05:00 PM", "2026-02-03T12:05:00Z"])
def test_times_are_in_warsaw(cell):
    assert read_moment(cell, None).isoformat() == "2026-02-03T13:05:00+01:00"


@pytest.mark.parametrize("cell", ["20260230", "03.02.26", "46055", "2026-02-03 25:00", "3 foo 2026", ""])
def test_what_is_no_date(cell):
    with pytest.raises(InputError, match="is not a"):
        read_moment(cell, None)


def test_slashes_follow_the_other_dates_of_the_file():
    assert read_moment("03/02/2026", puts_day_first(["03/02/2026", "13/02/2026"])).month == 2
    assert read_moment("03/02/2026", puts_day_first(["03/02/2026", "02/13/2026"])).month == 3
    for others in ([], ["13/02/2026", "02/13/2026"]):
        with pytest.raises(InputError, match="ambiguous"):
            read_moment("03/02/2026", puts_day_first(others))


@pytest.mark.parametrize("text", ["SPÓŁKA", "x" * 300_000 + "\xa0Żabka"], ids=["also valid UTF-8", "late letters"])
def test_windows_1250_that_looks_like_utf_8(text):
    assert decoded(io.BytesIO(text.encode("cp1250")), "a").read() == text
