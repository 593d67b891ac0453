"""Actions on the filter and its lists."""

from functools import partial

from app.actions import TRADE
from app.dialogs.confirmation import Confirm
from app.dialogs.picker import Entry, Picker
from app.workspace import Workspace
from arkusz.errors import InputError
from arkusz.language import _
from arkusz.market.watchlist import FIRST_LIST
from arkusz.model.instruments import Instrument
from arkusz.model.text import fold

_MOST_FOUND = 40


def find(workspace: Workspace) -> None:
    state = workspace.state

    def choices(text: str) -> list[Entry]:
        watched = {each.isin for each in workspace.desk.watchlist.instruments}
        return [
            Entry(
                [
                    (each.symbol.ljust(14), "strong"),
                    (f" {state.catalog.ticker(each):<5} {each.isin:<13} {each.kind.label:<10} ", "muted"),
                    (_("in the filter") if each.isin in watched else "", "accent"),
                ],
                partial(_show, workspace, each),
            )
            for each in state.catalog.search(text, _MOST_FOUND)
        ]

    placeholder, when_empty = _("symbol, ticker or ISIN"), _("Type a few letters, such as kgh, fw20 or PLPKO.")
    picker = Picker(
        workspace,
        _("Find"),
        choices,
        placeholder=placeholder,
        when_empty=when_empty,
        source_version=lambda: state.catalog,
    )
    workspace.open(picker)


def remove(workspace: Workspace) -> None:
    instrument = workspace.selected_instrument()
    workspace.desk.watchlist.remove(instrument.isin)
    workspace.say(_("{symbol} is out of the filter").format(symbol=instrument.symbol))


def reorder(workspace: Workspace, places: int) -> None:
    if workspace.panels.filter.sorting:
        raise InputError(
            _("The filter is sorted. Press {key} until it is not").format(key=workspace.keymap.label("sort"))
        )
    workspace.desk.watchlist.move(workspace.selected_instrument().isin, places)


def lists(workspace: Workspace) -> None:
    watchlist = workspace.desk.watchlist

    def confirm_deletion(name: str) -> None:
        warning = _("The list '{name}' will be deleted.").format(name=name)
        workspace.open(Confirm(workspace, _("Lists"), [warning], _("Remove"), lambda: watchlist.delete(name)))

    def choices(text: str) -> list[Entry]:
        names = watchlist.names()
        found = [
            Entry(
                [(name, "strong"), ("  " + _("shown now") if name == watchlist.name else "", "muted")],
                partial(watchlist.switch, name),
                None if name == FIRST_LIST else partial(confirm_deletion, name),
            )
            for name in names
            if fold(text) in fold(name)
        ]
        create = Entry([(_("Create the list '{name}'").format(name=text), "accent")], partial(watchlist.switch, text))
        return [*found, create] if text and text not in names else found

    workspace.open(Picker(workspace, _("Lists"), choices, placeholder=_("a list's name, or a new one")))


def _show(workspace: Workspace, instrument: Instrument) -> None:
    workspace.desk.watchlist.add(instrument)
    workspace.show_page(TRADE)
    workspace.focus(workspace.panels.filter)
    workspace.panels.filter.select(instrument.isin)
