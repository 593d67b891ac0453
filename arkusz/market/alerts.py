"""Alerts on prices and on words in the news."""

from collections.abc import Sequence
from decimal import Decimal

from arkusz.errors import InputError, StoreError
from arkusz.language import _
from arkusz.model.market import NewsItem
from arkusz.model.notices import Alert, NewsAlert, Notices, PriceAlert, Topic
from arkusz.model.numbers import format_price
from arkusz.model.signal import Signal
from arkusz.model.text import fold
from arkusz.store.journal import Journal

MOST_ALERTS = 200


class Alerts:
    def __init__(self, notices: Notices) -> None:
        self._notices = notices
        self.changed: Signal[[]] = Signal()

    def load(self, journal: Journal) -> None:
        self._journal = journal
        self._use(journal.alerts())

    def add(self, alert: Alert) -> None:
        if len(self.all) >= MOST_ALERTS:
            raise InputError(_("There can be {most} alerts at most").format(most=MOST_ALERTS))
        self._save([*(each for each in self.all if each != alert), alert])

    def remove(self, alert: Alert) -> None:
        self._save([each for each in self.all if each != alert])

    def on_trade(self, isin: str, price: Decimal) -> None:
        """Every trade is looked at, so a spike between two paints is not missed."""
        for alert in self.on_prices.get(isin, ()):
            if price >= alert.price if alert.above else price <= alert.price:
                message = _("Alert {alert}: traded at {price}").format(alert=alert.label, price=format_price(price))
                self._notices.post(Topic.ALERT, message)
                self._use([each for each in self.all if each != alert])
                try:
                    self._journal.save_alerts(self.all)
                except StoreError as error:
                    self._notices.post(Topic.WARNING, str(error))

    def on_news(self, item: NewsItem) -> None:
        wanted = [each for each in self.all if isinstance(each, NewsAlert)]
        text = fold(f"{item.headline} {item.body}") if wanted else ""
        for alert in wanted:
            if all(word in text for word in fold(alert.words).split()):
                self._notices.post(
                    Topic.ALERT, _("Alert '{words}': {headline}").format(words=alert.words, headline=item.headline)
                )

    def _save(self, alerts: Sequence[Alert]) -> None:
        self._journal.save_alerts(alerts)
        self._use(alerts)
        self.changed.emit()

    def _use(self, alerts: Sequence[Alert]) -> None:
        self.all = list(alerts)
        self.on_prices: dict[str, list[PriceAlert]] = {}
        for alert in alerts:
            if isinstance(alert, PriceAlert):
                self.on_prices.setdefault(alert.instrument.isin, []).append(alert)
