import re
from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from arkusz.gpw.ticks import tick_grid
from arkusz.model.instruments import Instrument, Kind
from widgets.book_rows import Ladder
from widgets.lines import fit, width_of, wrap

GRID = tick_grid(Instrument("X", "X", Kind.SHARE))
NUMBER = r"\d(?:[\d.]| (?=\d))*"
SENTENCE = [("Value ", ""), ("1 234 567.89 PLN", "strong"), (" at 276.05 for 漢字 1 000", "")]


def text_of(line):
    return "".join(text for text, _tone in line)


@given(st.integers(0, 60))
def test_fitting_never_leaves_part_of_a_number(width):
    fitted = fit(SENTENCE, width)
    assert width_of(fitted) == width
    assert set(re.findall(NUMBER, text_of(fitted))) <= {"1 234 567.89", "276.05", "1 000"}


@given(st.integers(15, 60))
def test_wrapping_keeps_every_number_whole(width):
    rows = wrap(SENTENCE, width, 2)
    assert max(map(width_of, rows)) <= width
    assert [each for row in rows for each in re.findall(NUMBER, text_of(row))] == ["1 234 567.89", "276.05", "1 000"]


@given(st.sets(st.decimals("150", "250", places=2).map(GRID.floor), min_size=1, max_size=11), st.integers(11, 40))
def test_a_ladder_shows_every_level_however_far_apart(levels, rows):
    prices = Ladder().prices(GRID, levels, (), min(levels), rows)
    assert levels <= set(prices)
    assert prices == sorted(set(prices), reverse=True)
    assert len(prices) == rows


def test_a_ladder_stands_still_while_the_levels_are_in_view():
    ladder = Ladder()
    first = ladder.prices(GRID, {Decimal(280)}, (), Decimal(280), 20)
    assert ladder.prices(GRID, {Decimal("280.25")}, (), Decimal("280.25"), 20) == first
