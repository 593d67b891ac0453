"""Every action, with its keys. This table drives the keys, the footer, the help and the command palette.

An action's ID is its name in the `[keys]` settings, and so never changes.
"""

from typing import NamedTuple

from arkusz.language import N_

ANYWHERE = ""
TRADE, ORDERS, ACCOUNT, NEWS, LOG, GAINS = PAGES = ("trade", "orders", "account", "news", "log", "gains")
REVIEW, REPLAY, CHART = "review", "replay", "chart"


class Action(NamedTuple):
    """`brief` is its name in the footer, where it is shown only if it has one.

    One that `gives_way` came after the first release, so it loses any key that the user has bound to something else.
    """

    id: str
    keys: tuple[str, ...]
    label: str
    scopes: tuple[str, ...] = (ANYWHERE,)
    brief: str = ""
    gives_way: bool = False


_DEALING = (TRADE, ORDERS, ACCOUNT, CHART)
_WITH_ORDERS = (TRADE, ORDERS)

GROUPS = {
    N_("Orders"): (
        Action("buy", ("b",), N_("Buy: a ticket, or the price in the book"), _DEALING, N_("Buy")),
        Action("sell", ("s",), N_("Sell: a ticket, or the price in the book"), _DEALING, N_("Sell")),
        Action("modify", ("m",), N_("Modify the selected order"), _WITH_ORDERS, N_("Modify")),
        Action("cancel", ("c",), N_("Cancel the selected order"), _WITH_ORDERS, N_("Cancel")),
        Action("cancel_all", ("C",), N_("Cancel all working orders")),
        Action("tick_up", ("+", "="), N_("Move the selected order up a tick"), (*_WITH_ORDERS, REVIEW)),
        Action("tick_down", ("-",), N_("Move the selected order down a tick"), (*_WITH_ORDERS, REVIEW)),
        Action("close_position", ("x",), N_("Close the position"), (TRADE, ACCOUNT), N_("Close")),
        Action(
            "protect",
            ("p",),
            N_("Give the position a stop and a target"),
            (TRADE, ACCOUNT),
            N_("Protect"),
            gives_way=True,
        ),
        Action("plans", ("P",), N_("List, change and end the plans"), gives_way=True),
        Action("size", ("z",), N_("Next preset size"), (TRADE,)),
        Action(
            "copy",
            ("Y",),
            N_("Copy the order's number, or the news item"),
            (*_WITH_ORDERS, NEWS),
            N_("Copy"),
            gives_way=True,
        ),
        Action("status", ("r",), N_("Ask the broker for the order's status"), _WITH_ORDERS),
        Action("resolve", ("u",), N_("Settle an unknown order")),
        Action("halt", ("H",), N_("Halt the orders of scripts, or lift the halt"), gives_way=True),
        Action("guests", ("G",), N_("List the scripts that have joined"), gives_way=True),
        Action("send", ("y",), N_("Send what the review shows"), (REVIEW,)),
        Action("back", ("n",), N_("Back out of the review (Esc too)"), (REVIEW,)),
    ),
    N_("Market"): (
        Action("search", ("/", "f"), N_("Search the news or the log"), (NEWS, LOG), N_("Search")),
        Action("find", ("/",), N_("Find an instrument and add it to the filter"), brief=N_("Find")),
        Action("remove", ("d", "delete"), N_("Remove the instrument from the filter"), (TRADE,)),
        Action("move_up", ("K", "shift+up"), N_("Move it up in the filter"), (TRADE,)),
        Action("move_down", ("J", "shift+down"), N_("Move it down in the filter"), (TRADE,)),
        Action("sort", ("o",), N_("Sort the filter"), (TRADE,)),
        Action("lists", ("l",), N_("Switch, create or delete a named list"), (TRADE,)),
        Action("interval", ("i",), N_("Next chart interval"), (TRADE, CHART)),
        Action(
            "alert", ("a",), N_("Add an alert on a price or on words in the news"), (TRADE, NEWS, CHART), N_("Alert")
        ),
        Action("alerts", ("A",), N_("List and remove alerts")),
        Action("cost", ("e",), N_("Enter a position's average cost"), (ACCOUNT,), N_("Cost")),
        Action("earlier_year", ("[",), N_("Gains of the year before"), (GAINS,), N_("Year before"), gives_way=True),
        Action("later_year", ("]",), N_("Gains of the year after"), (GAINS,), N_("Year after"), gives_way=True),
        Action("hide_quotes", ("h",), N_("Hide or show quotes in the log"), (LOG,), N_("Quotes")),
    ),
    N_("Chart"): tuple(
        action._replace(gives_way=True)
        for action in (
            Action("chart", ("g",), N_("Give the chart the whole screen, or go back"), (TRADE, CHART)),
            Action("candle_back", ("left",), N_("Cursor to the earlier candle"), (CHART,)),
            Action("candle_forward", ("right",), N_("Cursor to the later candle"), (CHART,)),
            Action("page_back", ("pageup",), N_("Scroll back a page"), (CHART,)),
            Action("page_forward", ("pagedown",), N_("Scroll forward a page"), (CHART,)),
            Action("newest", ("end", "home"), N_("Follow the newest candle"), (CHART,)),
            Action("zoom_in", ("+", "="), N_("Zoom in"), (CHART,)),
            Action("zoom_out", ("-",), N_("Zoom out"), (CHART,)),
            Action("vwap", ("V",), N_("Show or hide the VWAP"), (TRADE, CHART)),
            Action("averages", ("M",), N_("Show or hide the moving averages"), (TRADE, CHART)),
            Action("rsi", ("R",), N_("Show or hide the RSI"), (TRADE, CHART)),
        )
    ),
    N_("Screens"): (
        Action("trade", ("1",), N_("Trade")),
        Action("orders", ("2",), N_("Orders")),
        Action("account", ("3",), N_("Account")),
        Action("news", ("4",), N_("News")),
        Action("log", ("5",), N_("Log")),
        Action("gains", ("6",), N_("Gains"), gives_way=True),
        Action("full_screen", ("F",), N_("Give this panel the whole screen, or go back"), gives_way=True),
        Action("command", (":",), N_("Type an order as a command"), brief=N_("Command")),
        Action("palette", ("ctrl+p",), N_("Find an action by name")),
        Action("theme", ("t",), N_("Next theme")),
        Action("help", ("?", "f1"), N_("Help")),
        Action("quit", ("q", "ctrl+q", "ctrl+c"), N_("Quit")),
    ),
    N_("Moving"): (
        Action("next_panel", ("tab", "right"), N_("Next panel"), brief=N_("Panel")),
        Action("previous_panel", ("shift+tab", "left"), N_("Previous panel")),
        Action("up", ("up", "k"), N_("Up: a row, or a tick in the book")),
        Action("down", ("down", "j"), N_("Down: a row, or a tick in the book")),
        Action("page_up", ("pageup",), N_("Up by ten")),
        Action("page_down", ("pagedown",), N_("Down by ten")),
        Action("top", ("home",), N_("First row, or the best bid")),
        Action("bottom", ("end",), N_("Last row")),
        Action("open", ("enter",), N_("Go into the selected row")),
        Action("leave", ("escape",), N_("Back to the first panel; clear the search")),
    ),
    N_("Recordings"): (
        Action("pause", ("space",), N_("Pause or resume"), (REPLAY,), N_("Pause")),
        Action("faster", (">",), N_("Play faster"), (REPLAY,), N_("Faster")),
        Action("slower", ("<",), N_("Play slower"), (REPLAY,), N_("Slower")),
    ),
}
ACTIONS = {action.id: action for group in GROUPS.values() for action in group}
