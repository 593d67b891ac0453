"""The rows of a text table, whatever separates its cells."""

import csv
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice
from typing import IO

from arkusz.files.sources import Source
from arkusz.language import _
from arkusz.model.text import fold

Row = tuple[int, list[str]]
"""A line's number and its cells."""

_LONGEST_LINE = 20_000
_SAMPLE_LINES = 200
_DELIMITERS = "\t;|,"  # the comma is last, since it may be a decimal mark
_PADDING = " \t\n\xa0\u202f\u200b\ufeff\x1a"
_DECLARED = re.compile(r'"?sep=([\t;|,])"?', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')
_NO_COMMENT = re.compile(r"#+|#N/[AD]|#\S+[!?]")  # a column's heading, or a spreadsheet's error
_END = "\uffff"


class Table:
    """Iterating gives trimmed cells, without empty rows, empty last cells and # comments."""

    def __init__(self, source: Source, text: IO[str]) -> None:
        self._source = source
        lines = self._lines(text)
        sample = list(islice(lines, _SAMPLE_LINES))
        if declared := sample and _DECLARED.match(sample[0]):
            sample[0] = "\n"
        self.delimiter = declared[1] if declared else _delimiter(sample)
        # A quotation mark that is never closed swallows the last line, which is how it is noticed.
        self._reader = csv.reader(chain(sample, lines, [_END]), delimiter=self.delimiter, skipinitialspace=True)

    def __iter__(self) -> Iterator[Row]:
        line, unclosed = 1, _("a quotation mark is never closed")
        try:
            for row in self._reader:
                cells = [cell.strip(_PADDING) for cell in row]
                while cells and not cells[-1]:
                    cells.pop()
                if cells and cells[-1][-1] == _END:
                    if cells != [_END]:
                        raise self._source.mistake(line, unclosed)
                elif cells and (cells[0][:1] != "#" or (len(cells) > 1 and _NO_COMMENT.fullmatch(cells[0]))):
                    yield line, cells
                line = self._reader.line_num + 1
        except csv.Error as error:
            raise self._source.mistake(line, unclosed) from error

    def _lines(self, text: IO[str]) -> Iterator[str]:
        for number, line in enumerate(iter(partial(text.readline, _LONGEST_LINE), ""), 1):
            if len(line) == _LONGEST_LINE:
                raise self._source.mistake(number, _("it has {most} characters or more").format(most=_LONGEST_LINE))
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
