"""What the simulated servers call instruments and orders."""

from arkusz.model.instruments import Instrument
from arkusz.simulator.broker.records import UserOrder
from arkusz.simulator.exchange import Exchange
from arkusz.venues.fis.fields import CASH_MARKET_GLID
from arkusz.venues.fis.slc import Entry


def entry(instrument: Instrument) -> Entry:
    """Everything is listed under one GLID, derivatives too. The local code is the national part of the ISIN."""
    isin, symbol = instrument.isin, instrument.symbol
    return Entry(CASH_MARKET_GLID + symbol, symbol, isin[2:-1], isin, instrument.group)


def by_key(exchange: Exchange, key: str) -> Instrument | None:
    return next((each for each in exchange.instruments() if CASH_MARKET_GLID + each.symbol == key), None)


def by_stock_code(exchange: Exchange, code: str) -> Instrument | None:
    return next((each for each in exchange.instruments() if is_named(each, code)), None)


def is_named(instrument: Instrument, code: str) -> bool:
    return code in (instrument.isin, instrument.isin[2:-1])


def exchange_number(order: UserOrder, revisions_ago: int = 0) -> str:
    """Each modification gives a new one."""
    return f"{order.order_id}-{order.revision - revisions_ago}"


def order_id_in(number: str) -> str:
    return number.partition("-")[0]
