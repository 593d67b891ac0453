"""The paper exchange's listings as products, classes and groups, and the checks that every entry passes."""

import zlib
from collections.abc import Iterable
from decimal import Decimal

from arkusz.gpw.contracts import underlying
from arkusz.language import _
from arkusz.model.instruments import Instrument, Kind
from arkusz.model.numbers import MAX_QUANTITY
from arkusz.simulator.catalogue import catalogue
from arkusz.simulator.exchange import Exchange
from arkusz.venues.cboe import reading
from arkusz.venues.cboe.codes import MAIN_SESSION, STOCK_SESSION, MarkedSide
from arkusz.venues.cboe.corba import CmiError, Record, make

_GROUPS = {Kind.SHARE: "STOCKS", Kind.ETF: "FUNDS", Kind.INDEX: "INDICES", Kind.BOND: "BONDS"}
_CURRENCIES = "CURRENCIES"


def invalid(code: str, detail: str = "") -> CmiError:
    return CmiError("DataValidation", code, detail)


def key_of(name: str) -> int:
    """Of a product by its ISIN, or of a class by its underlying's symbol. It is the same in every run."""
    return zlib.crc32(name.encode()) >> 1


class Products:
    """`closed` are the keys of the classes that have an outage."""

    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._by_key: dict[int, Record] = {}
        self._listed_on: object = None
        self.closed: set[int] = set()
        self._used_ids: set[tuple[object, ...]] = set()

    @property
    def all(self) -> dict[int, Record]:
        if self._listed_on != (today := self._exchange.now.date()):
            self._listed_on, self._by_key, listings = today, {}, catalogue(today)
            for instrument in self._exchange.instruments():
                name = listings[instrument.isin].underlying or underlying(instrument) or instrument.symbol
                self._by_key[key_of(instrument.isin)] = make(
                    "cmiProduct.ProductStruct",
                    productKey=key_of(instrument.isin),
                    classKey=key_of(name),
                    group=_GROUPS[listings[name].instrument.kind] if name in listings else _CURRENCIES,
                    symbol=instrument.symbol,
                    isin=instrument.isin,
                    kind=instrument.kind.value,
                )
        return self._by_key

    def groups(self) -> list[str]:
        return sorted({each.group for each in self.all.values()})

    def classes_of(self, group: str) -> list[int]:
        if not (found := sorted({each.classKey for each in self.all.values() if each.group == group})):
            raise invalid("INVALID_GROUP")
        return found

    def check_classes(self, keys: Iterable[int]) -> None:
        if not {each.classKey for each in self.all.values()}.issuperset(keys):
            raise invalid("INVALID_PRODUCT_CLASS")

    def key_named(self, symbol: str) -> int:
        return next((key for key, each in self.all.items() if each.symbol == symbol), 0)

    def instrument(self, key: int) -> Instrument:
        if key not in self.all:
            raise invalid("INVALID_PRODUCT")
        return self._exchange.instrument(self.all[key].isin)

    def open_instrument(self, key: int) -> Instrument:
        instrument = self.instrument(key)
        self.check_open(self.all[key].classKey)
        if instrument.kind is Kind.INDEX:
            raise invalid("INVALID_PRODUCT_TYPE")
        return instrument

    def check_open(self, class_key: int) -> None:
        if class_key in self.closed:
            raise CmiError("NotAccepted", "INVALID_STATE", _("The class is closed by an outage"))

    def check_entry(self, entry: Record, *, is_new: bool = True) -> None:
        """It uses up the entry's ID. Only an operation that enters a new order can say that one exists already."""
        identity = (entry.executingOrGiveUpFirm.firmNumber, entry.branch, entry.branchSequenceNumber, entry.orderDate)
        if identity in self._used_ids:
            raise CmiError("AlreadyExists" if is_new else "DataValidation", "DUPLICATE_ID")
        self._used_ids.add(identity)
        check_quantity(entry.originalQuantity)
        for name in entry.sessionNames or [""]:
            check_session(name)


def check_session(name: str) -> None:
    if name not in (MAIN_SESSION, STOCK_SESSION):
        raise invalid("INVALID_SESSION")


def check_quantity(quantity: int) -> None:
    if not 0 < quantity <= MAX_QUANTITY:
        raise invalid("INVALID_QUANTITY")


def marked_side(code: str, instrument: Instrument | None) -> MarkedSide:
    """Only shares are sold short."""
    if code not in list(MarkedSide):
        raise invalid("INVALID_SIDE" if code.strip("\0 ") else "MISSING_SIDE_INDICATOR")
    if code == MarkedSide.SELL_SHORT and not (instrument and instrument.kind in (Kind.SHARE, Kind.ETF)):
        raise invalid("INVALID_SIDE_INDICATOR")
    return MarkedSide(code)


def limit_of(price: Record) -> Decimal:
    if (limit := reading.price(price)) is None:
        raise invalid("INVALID_PRICE")
    return limit
