"""Where each panel goes, for any size of terminal."""

from typing import Any

from textual.geometry import Region

from app.actions import ACCOUNT, GAINS, LOG, NEWS, ORDERS, TRADE
from app.panels import Panels
from widgets.dialog import Dialog
from widgets.panel import advice
from widgets.table import Table
from widgets.tile import Tile

Tiles = dict[Tile, Region]

_WIDE = (116, 23)
_BOOK_ROWS = 9  # a frame, the last price, titles and five levels
_ORDERS_ROWS = 4  # a frame, titles and one order
_CHART_LEAST_ROWS = 7
_CHART_LEAST_WIDTH = 60
_GOOD_LADDER_ROWS = 23
_MOST_NEWS_ROWS = 10
_TAPE_WIDTH = 32


def tile_page(page: str, panels: Panels, area: Region, dialog: Dialog | None, maximised: Tile | None) -> Tiles:
    if page == TRADE and not maximised:
        wide = area.width >= _WIDE[0] and area.height >= _WIDE[1]
        tiles, beside = (_wide_trade if wide else _narrow_trade)(panels, area, dialog)
    else:
        area, beside = _cut_bottom(area, _dialog_rows(dialog, area.width))
        tiles = {maximised: area} if maximised else _OTHER_PAGES[page](panels, area)
    if dialog:
        tiles[dialog] = beside
    return {panel: region for panel, region in tiles.items() if region.height > 2 and region.width > 8}


def _dialog_rows(dialog: Dialog | None, width: int) -> int:
    return dialog.rows_needed(width) if dialog else 0


def _cut_top(area: Region, rows: int) -> tuple[Region, Region]:
    return area.split_horizontal(min(max(rows, 0), area.height))


def _cut_bottom(area: Region, rows: int) -> tuple[Region, Region]:
    return _cut_top(area, area.height - rows)


def _cut_right(area: Region, columns: int) -> tuple[Region, Region]:
    return area.split_vertical(max(area.width - columns, 0))


def _rows_within(table: Table[Any], most: int) -> int:
    """What it needs for its items, frame included. An empty one gives all its room away."""
    rows = min(len(table.items()) + table.has_header + 2, most)
    return rows if table.items() and rows > table.has_header + 2 else 0


def _working_rows(panels: Panels, width: int, most: int) -> int:
    """With no order it still says so, and how to place one."""
    return _rows_within(panels.working, most) or len(advice(panels.working.when_empty(), width - 4)) + 2


def _chart_and_tape(panels: Panels, area: Region) -> Tiles:
    chart, tape = _cut_right(area, _TAPE_WIDTH if area.width >= _CHART_LEAST_WIDTH + _TAPE_WIDTH else 0)
    return {panels.chart: chart, panels.tape: tape}


def _wide_trade(panels: Panels, area: Region, dialog: Dialog | None) -> tuple[Tiles, Region]:
    """A dialog docks beside the book, in the chart's place."""
    left, right = _cut_right(area, min(max(area.width * 36 // 100, 53), 76))
    needed = _dialog_rows(dialog, left.width)
    left, working = _cut_bottom(left, _working_rows(panels, left.width, max(left.height * 27 // 100, 5)))
    filter_rows = min(max(len(panels.filter.items()) + 3, 5), left.height // 2, max(left.height - needed, 5))
    quotes, middle = _cut_top(left, filter_rows)
    middle, beside = _cut_bottom(
        middle, needed if middle.height - needed >= _CHART_LEAST_ROWS or not needed else middle.height
    )
    return {
        panels.filter: quotes,
        **_chart_and_tape(panels, middle),
        panels.working: working,
        **_book_column(panels, right),
    }, beside


def _book_column(panels: Panels, area: Region) -> Tiles:
    """The news and the list of positions take only what a good ladder leaves."""
    position_rows = panels.position.rows_wanted(area.width)
    spare = area.height - position_rows - _GOOD_LADDER_ROWS
    holdings_rows = _rows_within(panels.holdings, spare * 6 // 10)
    area, outlook = _cut_bottom(area, _rows_within(panels.outlook, min(spare - holdings_rows, _MOST_NEWS_ROWS)))
    area, holdings = _cut_bottom(area, holdings_rows)
    book, position = _cut_bottom(area, position_rows)
    return {panels.book: book, panels.position: position, panels.holdings: holdings, panels.outlook: outlook}


def _narrow_trade(panels: Panels, area: Region, dialog: Dialog | None) -> tuple[Tiles, Region]:
    """The chart, the trades and the news give way first; the five levels only to a dialog that must be read whole."""
    needed = _dialog_rows(dialog, area.width)
    roomy = min(max(area.height // 2, _BOOK_ROWS), _BOOK_ROWS + 2)
    top_rows = max(min(roomy, area.height - needed - _ORDERS_ROWS), _BOOK_ROWS)
    top, rest = _cut_top(area, min(top_rows, area.height - needed))
    quotes, book = _cut_right(top, min(max(area.width * 63 // 100, 46), 60))
    beside, rest = _cut_top(rest, needed if rest.height - needed > 2 or not needed else rest.height)
    position_rows = panels.position.rows_wanted(area.width)
    position, rest = _cut_top(rest, position_rows if rest.height - position_rows >= _ORDERS_ROWS else 0)
    spare = rest.height - _working_rows(panels, area.width, max(rest.height // 3, 7))
    news_rows = _rows_within(panels.outlook, spare if spare < _CHART_LEAST_ROWS else 4 * (spare > 14))
    middle, rest = _cut_top(rest, spare - news_rows if spare >= _CHART_LEAST_ROWS else 0)
    working, outlook = _cut_bottom(rest, news_rows)
    return {
        panels.filter: quotes,
        panels.book: book,
        panels.position: position,
        **_chart_and_tape(panels, middle),
        panels.working: working,
        panels.outlook: outlook,
    }, beside


def _list_and_reader(area: Region, side_by_side_from: int) -> tuple[Region, Region]:
    if area.width >= side_by_side_from:
        return _cut_right(area, area.width * 42 // 100)
    return _cut_bottom(area, area.height // 2 if area.height >= 12 else 0)


def _orders(panels: Panels, area: Region) -> Tiles:
    return dict(zip((panels.orders, panels.details), _list_and_reader(area, 220), strict=True))


def _account(panels: Panels, area: Region) -> Tiles:
    top, positions = _cut_top(area, min(area.height * 55 // 100, 22) if area.height >= 12 else 0)
    accounts, funds = _cut_right(top, max(area.width * 58 // 100, area.width - 64))
    accounts, lots = _cut_top(accounts, _rows_within(panels.accounts, max(top.height - 5, 5)) or top.height)
    return {panels.accounts: accounts, panels.lots: lots, panels.funds: funds, panels.positions: positions}


def _gains(panels: Panels, area: Region) -> Tiles:
    totals, rest = _cut_right(area, area.width - min(max(area.width * 40 // 100, 38), 64))
    rest, losses = _cut_bottom(rest, _rows_within(panels.open_losses, rest.height // 3) or 4)
    plot, results = _cut_top(rest, rest.height - (_rows_within(panels.results, rest.height // 2) or 3))
    return {
        panels.year_totals: totals,
        panels.running_result: plot,
        panels.results: results,
        panels.open_losses: losses,
    }


def _news(panels: Panels, area: Region) -> Tiles:
    return dict(zip((panels.headlines, panels.article), _list_and_reader(area, 140), strict=True))


def _log(panels: Panels, area: Region) -> Tiles:
    traffic, below = _cut_bottom(area, area.height * 38 // 100)
    frame, notices = _cut_right(below, below.width * 45 // 100)
    return {panels.traffic: traffic, panels.frame: frame, panels.notices: notices}


_OTHER_PAGES = {ORDERS: _orders, ACCOUNT: _account, NEWS: _news, LOG: _log, GAINS: _gains}
