"""MktDataInc into events. This is the hot path: thousands of frames a second."""

from datetime import datetime
from functools import lru_cache

from arkusz.language import _
from arkusz.model.events import BookReset, Event, Statistic, Unreadable
from arkusz.model.market import BOOK_DEPTH, Level, Trade
from arkusz.model.numbers import quoted
from arkusz.venues.nol3 import codes, values
from arkusz.venues.nol3.fixml import Element, FixmlError
from arkusz.venues.nol3.values import count, number

_DEPTHS = {str(depth + 1): depth for depth in range(BOOK_DEPTH)}


class QuoteDecoder:
    """Reads the quotes of one login."""

    def __init__(self) -> None:
        self._subscription: str | None = None
        self._newest = -1
        self._imaged: set[str] = set()
        self.isins: dict[str, str] = {}
        """ISINs by symbol, for an entry that names only the symbol."""

    def decode(self, message: Element, events: list[Event]) -> None:
        """A bad entry is reported and skipped; the others in the message stand."""
        subscription = message.get("MDReqID") or message.get("ReqID")
        current = subscription == self._subscription or self._is_newest(subscription)
        for entry in message:
            try:
                isin = (entry[0].get("ID") if len(entry) else None) or self._isin_by_symbol(entry)
                if current and isin not in self._imaged:
                    self._imaged.add(isin)
                    events.append(BookReset(isin))
                get = entry.get
                entry_type = get("Typ", "")
                if side := codes.BOOK_SIDES.get(entry_type):
                    depth = _DEPTHS.get(get("MDPxLvl") or "1")
                    if depth is None:
                        raise values.bad_value(get("MDPxLvl"))
                    level = None
                    try:
                        if size := count(get("Sz")):
                            text = get("Px")
                            price = text if text in codes.NO_LIMIT_PRICES else number(text)
                            if not price:
                                raise values.bad_value(text)
                            level = Level(isin, side, depth, price, size, count(get("NumOfOrds")))
                    finally:  # even an entry that cannot be read says that the old one no longer holds
                        events.append(level or Level(isin, side, depth, "", 0, None))
                else:
                    _decode_statistics(entry, entry_type, isin, events)
            except FixmlError as error:
                events.append(Unreadable(f"MktDataInc: {error}"))

    def _is_newest(self, subscription: str | None) -> bool:
        """Frames of an earlier subscription may still follow; only a newer one starts the books afresh."""
        if not (subscription and subscription.isdecimal() and len(subscription) < 10):
            return False
        if int(subscription) <= self._newest:
            return False
        self._subscription, self._newest = subscription, int(subscription)
        self._imaged.clear()
        return True

    def _isin_by_symbol(self, entry: Element) -> str:
        named = values.instrument(entry)
        return self.isins.get(named.symbol, named.isin)


def _decode_statistics(entry: Element, entry_type: str, isin: str, events: list[Event]) -> None:
    get = entry.get
    if entry_type in ("2", "3"):
        if price := number(get("Px")):
            events.append(Trade(isin, price, count(get("Sz")) or None, _trade_time(get("Dt"), get("Tm"))))
    elif entry_type == "B":
        events.append(Statistic(isin, "volume", number(get("Sz"))))
    elif entry_type == "C":
        events.append(Statistic(isin, "open_interest", number(get("Sz"))))
    elif name := codes.PRICE_STATISTICS.get(entry_type):
        events.append(Statistic(isin, name, number(get("Px")) or None))
    else:
        raise FixmlError(_("Unknown entry type {code}").format(code=quoted(entry_type)))
    # On an opening or closing price, Tov is that auction's turnover and not the day's.
    if entry_type in ("B", "3") and (turnover := get("Tov")):
        events.append(Statistic(isin, "turnover", number(turnover)))


@lru_cache(maxsize=256)
def _trade_time(day: str | None, time: str | None) -> datetime | None:
    return values.moment(f"{day}-{time}") if day and time else None
