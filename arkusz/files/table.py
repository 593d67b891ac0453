"""The rows of a text table, whatever separates its cells."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, islice
from typing import IO, NamedTuple

from arkusz.files.sources import Source
from arkusz.language import _
from arkusz.model.text import fold

Row = tuple[int, list[str]]
"""A line's number and its cells."""

Sheet = tuple[str, Iterator[Row]]
"""A name, and rows as they stand."""

_LONGEST_LINE = 20_000
_SAMPLE_LINES = 200
_DELIMITERS = "\t;|,"  # the comma is last, since it may be a decimal mark
_PADDING = " \t\n\xa0\u202f\u200b\ufeff\x1a"
_DECLARED = re.compile(r'"?sep=([\t;|,])"?', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')
_NO_COMMENT = re.compile(r"#+|#N/[AD]|#\S+[!?]")  # a column's heading, or a spreadsheet's error
_SECTIONED_LIST = re.compile(r"###.*[,;\t] ?[A-Z_]+:\w")  # TradingView's
_END = "\uffff"


class Table(NamedTuple):
    """`rows` are `tidied`. Only a text file has a `delimiter`, and a `position` that counts the bytes read."""

    source: Source
    rows: Iterator[Row]
    delimiter: str = ""
    position: Callable[[], int] = lambda: 0


def text_table(source: Source, text: "io.TextIOWrapper[IO[bytes]]") -> Table:
    lines = _lines(source, text)
    sample = list(islice(lines, _SAMPLE_LINES))
    if declared := sample and _DECLARED.match(sample[0]):
        sample[0] = "\n"
    delimiter = declared[1] if declared else _delimiter(sample)
    return Table(source, tidied(_split(source, chain(sample, lines), delimiter)), delimiter, text.buffer.tell)


def tidied(rows: Iterable[Row]) -> Iterator[Row]:
    """With trimmed cells, and without empty rows, empty last cells and # comments."""
    for line, row in rows:
        cells = [cell.strip(_PADDING) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells and (cells[0][:1] != "#" or not _is_comment(cells)):
            yield line, cells


def _is_comment(cells: list[str]) -> bool:
    return not ((len(cells) > 1 and _NO_COMMENT.fullmatch(cells[0])) or _SECTIONED_LIST.match(",".join(cells)))


def _split(source: Source, lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    # A quotation mark that is never closed swallows the last line, which is how it is noticed.
    reader = csv.reader(chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True)
    line, unclosed = 1, _("a quotation mark is never closed")
    try:
        for row in reader:
            if not (row and row[-1].endswith(_END)):
                yield line, row
            elif row != [_END]:
                raise source.mistake(line, unclosed)
            line = reader.line_num + 1
    except csv.Error as error:
        raise source.mistake(line, unclosed) from error


def _lines(source: Source, text: IO[str]) -> Iterator[str]:
    for number, line in enumerate(iter(partial(text.readline, _LONGEST_LINE), ""), 1):
        if len(line) == _LONGEST_LINE:
            raise source.mistake(number, _("it has {most} characters or more").format(most=_LONGEST_LINE))
        yield line


def heading(cell: str) -> str:
    """A column's name without case, accents, punctuation or a unit: `Najwyższy (zł)` is `najwyzszy`."""
    return re.sub(r"[(\[].*|[^a-z0-9]", "", fold(cell))


def _delimiter(sample: list[str]) -> str:
    lines = [_QUOTED.sub("x", line) for line in (each.strip(_PADDING) for each in sample) if line and line[0] != "#"]
    lines = lines[len(lines) // 2 :]  # a title may have any punctuation
    counts = {delimiter: sum(delimiter in line for line in lines) for delimiter in _DELIMITERS}
    usual = (delimiter for delimiter, count in counts.items() if count and count >= len(lines) / 2)
    return next(usual, max(counts, key=counts.__getitem__))
