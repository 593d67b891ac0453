"""The tables in a file. What it holds decides how it is read, and not its name."""

from collections.abc import Iterator
from contextlib import contextmanager

from arkusz.files.markup import is_markup, markup_sheets
from arkusz.files.sources import MEGABYTE, Source, check_size, decoded
from arkusz.files.table import Sheet, Table, text_table, tidied
from arkusz.files.workbooks import MARKS, workbook_sheets
from arkusz.language import _
from arkusz.model.text import clean_line

MOST_WORKBOOK_BYTES = 20 * MEGABYTE  # it is read whole


@contextmanager
def open_tables(source: Source) -> Iterator[Iterator[Table]]:
    with source.binary() as stream:
        is_workbook = stream.read(4) in MARKS
        stream.seek(0)
        if is_workbook:
            check_size(source.name, source.size, MOST_WORKBOOK_BYTES)
            yield _tables(source, workbook_sheets(stream.read(), source.name))
            return
        text = decoded(stream, source.name)
        beginning = text.read(2000)
        text.seek(0)
        if is_markup(beginning):
            check_size(source.name, source.size, MOST_WORKBOOK_BYTES)
            yield _tables(source, markup_sheets(text.read(), source.name))
        else:
            yield iter([text_table(source, text)])


def _tables(source: Source, sheets: Iterator[Sheet]) -> Iterator[Table]:
    for title, rows in sheets:
        name = _("{file}, sheet {sheet}").format(file=source.name, sheet=clean_line(title))
        yield Table(source._replace(name=name, sheet=title), tidied(rows))
