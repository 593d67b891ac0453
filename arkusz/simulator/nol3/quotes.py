"""Quotes and bars. They are most of the traffic and hold no outside text, so they are written without lxml."""

from collections.abc import Collection, Iterator
from decimal import Decimal
from itertools import islice

from arkusz.gpw.status_codes import TRADING_STATUSES
from arkusz.model.instruments import Instrument
from arkusz.model.market import Phase, Trade
from arkusz.model.orders import OrderType, Side
from arkusz.simulator.matching.book import PriceLevel
from arkusz.simulator.matching.market import Market
from arkusz.simulator.nol3.messages import MOMENT, price_text
from arkusz.venues.nol3.fixml import ROOT_CLOSE, ROOT_OPEN

_PHASES = {
    Phase.OPENING_CALL: "P",
    Phase.CONTINUOUS: "S",
    Phase.CLOSING_CALL: "CLCA",  # the manual has no letter for it
    Phase.AT_LAST: "R",
    Phase.CLOSED: "B",
}
_STATUSES = {status: code for code, status in reversed(TRADING_STATUSES.items())}
_SIDES = {Side.BUY: "0", Side.SELL: "1"}
_NO_LIMIT_WORDS = {OrderType.PCR: "PCR", OrderType.PCRO: "PCRO"}
_NO_LEVEL = ' Px="0" CCy="PLN" Sz="0" NumOfOrds="0"'


def document(messages: str) -> bytes:
    return f"{ROOT_OPEN}{messages}{ROOT_CLOSE}".encode("ascii")


def bars(market: Market) -> str:
    rows = "".join(
        f'<Bar Tm="{bar.start:{MOMENT}}" O="{bar.open:f}" H="{bar.high:f}" L="{bar.low:f}" C="{bar.close:f}"'
        f' V="{bar.volume}"/>'
        for bar in market.tape.bars()
    )
    return f"<SimBars>{_named(market.listing.instrument)}{rows}</SimBars>"


class QuoteSubscription:
    """One instrument in the filter, and what the client has been told of it."""

    def __init__(self, market: Market, entry_types: Collection[str], depth: int) -> None:
        self._market = market
        self._entry_types = entry_types
        self._depth = depth
        self._named = _named(market.listing.instrument)
        self.forget()

    def forget(self) -> None:
        """The next update is the whole image."""
        self._version = -1
        self._trade_count: int | None = None
        self._levels: dict[Side, list[PriceLevel]] = {}
        self._figures: dict[str, object] = {}
        self._session = ""

    def updates(self, request_id: int, session_request_id: int | None) -> Iterator[bytes]:
        market = self._market
        if session_request_id is None:
            self._session = ""
        elif market.version != self._version or not self._session:
            session = f'SesSub="{_PHASES[market.phase]}" Stat="{_STATUSES[market.status]}"'
            if session != self._session:
                self._session = session
                yield document(f'<TrdgSesStat ReqID="{session_request_id}" {session}>{self._named}</TrdgSesStat>')
        if market.version != self._version:
            self._version = market.version
            changes = (*self._new_trades(), *self._changed_figures(), *self._changed_levels())
            wanted = (change for change in changes if change[0] in self._entry_types)
            if entries := "".join(f'<Inc Typ="{kind}"{values}>{self._named}</Inc>' for kind, values in wanted):
                yield document(f'<MktDataInc MDReqID="{request_id}">{entries}</MktDataInc>')

    def _new_trades(self) -> list[tuple[str, str]]:
        tape = self._market.tape
        new = 1 if self._trade_count is None else tape.trade_count - self._trade_count
        self._trade_count = tape.trade_count
        return [entry for trade in [*islice(reversed(tape.trades), new)][::-1] for entry in _trade_entries(trade)]

    def _changed_figures(self) -> Iterator[tuple[str, str]]:
        tape, told = self._market.tape, self._figures
        for kind, price in (
            ("r", tape.reference),
            ("4", tape.open),
            ("7", tape.high),
            ("8", tape.low),
            ("5", tape.close),
        ):
            if price != told.get(kind):
                told[kind] = price
                yield kind, f' Px="{price_text(price)}" CCy="PLN"' if price else ' Px="0" CCy="PLN"'
        if not self._market.listing.members and tape.volume != told.get("B"):
            told["B"] = tape.volume
            yield "B", f' Sz="{tape.volume}" Tov="{tape.turnover:.2f}"'
        if tape.open_interest != told.get("C"):
            told["C"] = tape.open_interest
            yield "C", f' Sz="{tape.open_interest}"'

    def _changed_levels(self) -> Iterator[tuple[str, str]]:
        for side, kind in () if self._market.listing.members else _SIDES.items():
            told, levels = self._levels.get(side), self._market.sides[side].top(self._depth)
            self._levels[side] = levels
            for slot in range(self._depth):
                if told is None or told[slot : slot + 1] != levels[slot : slot + 1]:
                    yield kind, f'{_level(levels[slot]) if slot < len(levels) else _NO_LEVEL} MDPxLvl="{slot + 1}"'


def _named(instrument: Instrument) -> str:
    return f'<Instrmt Sym="{instrument.symbol}" ID="{instrument.isin}" Src="4"/>'


def _trade_entries(trade: Trade) -> list[tuple[str, str]]:
    price, when = price_text(trade.price), f'Dt="{trade.time:%Y%m%d}" Tm="{trade.time:%H:%M:%S}"'
    if trade.size is None:
        return [("3", f' Px="{price}"'), ("2", f' Px="{price}" CCy="PLN" {when}')]
    return [("2", f' Px="{price}" CCy="PLN" Sz="{trade.size}" {when}')]


def _level(level: PriceLevel) -> str:
    if isinstance(level.price, Decimal):
        price = price_text(level.price)
    else:
        words = {_NO_LIMIT_WORDS.get(order_type, "PKC") for order_type in level.price}
        price = words.pop() if len(words) == 1 else "PKC/PCR" if "PKC" in words else "PCR"
    return f' Px="{price}" CCy="PLN" Sz="{level.size}" NumOfOrds="{level.orders}"'
