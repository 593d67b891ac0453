"""Actions on alerts."""

from functools import partial

from app.actions import NEWS
from app.dialogs.picker import Entry, Picker
from app.dialogs.prompt import Prompt
from app.workspace import Workspace
from arkusz.desk.amounts import read_price
from arkusz.errors import InputError
from arkusz.language import _
from arkusz.model.notices import Alert, NewsAlert, PriceAlert
from arkusz.model.numbers import format_price
from arkusz.model.text import fold


def add_alert(workspace: Workspace) -> None:
    if workspace.page == NEWS:
        question = _("Words to look out for in the news. An item must have all of them.")
        workspace.open(Prompt(workspace, _("News alert"), question, partial(_on_words, workspace)))
        return
    state, instrument = workspace.state, workspace.selected_instrument()
    cursor = workspace.panels.book.cursor or workspace.panels.chart.cursor

    def on_price(text: str) -> None:
        price, quote = read_price(state, instrument, text.lstrip("<>= ")), state.quotes.quote(instrument)
        last = quote.last or quote.price
        if not text.startswith(("<", ">")) and last in (None, price):
            raise InputError(_("Say which way: put > or < before the price"))
        above = text.startswith(">") or (not text.startswith("<") and last is not None and price > last)
        _add(workspace, PriceAlert(instrument, price, above))

    title = _("Alert on {symbol}").format(symbol=instrument.symbol)
    question = _("The price to wait for. For words in the news, add the alert on the News screen.")
    start = format_price(cursor, state.quotes.decimals(instrument)) if cursor else ""
    workspace.open(Prompt(workspace, title, question, on_price, start))


def list_alerts(workspace: Workspace) -> None:
    alerts = workspace.desk.alerts

    def choices(text: str) -> list[Entry]:
        return [
            Entry([(alert.label, "")], lambda: None, partial(alerts.remove, alert))
            for alert in alerts.all
            if fold(text) in fold(alert.label)
        ]

    when_empty = _("No alerts. Press {key} on the Trade or the News screen to add one.").format(
        key=workspace.keymap.label("alert")
    )
    workspace.open(
        Picker(
            workspace, _("Alerts"), choices, placeholder="", when_empty=when_empty, source_version=lambda: alerts.all
        )
    )


def _on_words(workspace: Workspace, text: str) -> None:
    if not text:
        raise InputError(_("Enter a word"))
    _add(workspace, NewsAlert(text))


def _add(workspace: Workspace, alert: Alert) -> None:
    workspace.desk.alerts.add(alert)
    workspace.say(_("Alert set: {alert}").format(alert=alert.label))
