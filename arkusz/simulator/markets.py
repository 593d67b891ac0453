"""All the markets. Each opens when it is first asked for, with a past that makes it look as if it had always run."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from random import Random

from msgspec.structs import replace

from arkusz.gpw.calendar import CASH_MARKET
from arkusz.language import _
from arkusz.model.instruments import Instrument, Kind
from arkusz.model.market import Phase
from arkusz.model.numbers import quoted
from arkusz.model.orders import Status
from arkusz.simulator.broker.records import UserOrder
from arkusz.simulator.catalogue import Listing, catalogue
from arkusz.simulator.flow.activity_profile import activity_profile
from arkusz.simulator.flow.backfill import Backfill
from arkusz.simulator.flow.fair_values import FairValues, on_tick, stands_alone
from arkusz.simulator.flow.traders import Traders
from arkusz.simulator.matching.market import Market
from arkusz.simulator.matching.matcher import Observer
from arkusz.simulator.matching.tape import Tape
from arkusz.simulator.refusal import RefusalError, RejectReason
from arkusz.simulator.timetable import ONE_DAY, Timetable, call_ending, local, moment_of

# A market's crowd starts at a whole number of these after the exchange did, so that the same seed gives the same trades
# however long a client takes to connect.
_START_STEP_SECONDS = 15


class Markets:
    """`slowdown` thins the flow under a fast clock. `saved` are the prices at which the last run ended.

    `references` are the reference prices that an earlier run gave today.
    """

    def __init__(
        self,
        timetable: Timetable,
        observer: Observer,
        saved: Mapping[str, Decimal],
        references: Mapping[str, Decimal],
        *,
        seed: int,
        flow: bool,
        slowdown: float,
        now: float,
    ) -> None:
        self._timetable = timetable
        self._observer = observer
        self._references = references
        self._seed = seed
        self._flow = flow
        self._slowdown = slowdown
        self._epoch = self._indices_computed = self.now = now
        self._today = local(now).date()
        self._listings = catalogue(self._today)
        self._markets: dict[str, Market] = {}
        self._traders: dict[str, Traders] = {}
        origin = moment_of(self._today - ONE_DAY, CASH_MARKET[Phase.AT_LAST]) if timetable.phased else now
        self._values = FairValues(seed, origin, saved, moving=flow)

    @property
    def listings(self) -> list[Listing]:
        return [listing for name, listing in self._listings.items() if name == listing.instrument.isin]

    def is_listed(self, instrument: Instrument) -> bool:
        return instrument.isin in self._listings

    def listing(self, symbol_or_isin: str) -> Listing:
        if (listing := self._listings.get(symbol_or_isin.upper())) is None:
            message = _("There is no instrument {name}").format(name=quoted(symbol_or_isin))
            raise RefusalError(message, RejectReason.UNKNOWN_INSTRUMENT)
        return listing

    def market(self, symbol_or_isin: str) -> Market:
        listing = self.listing(symbol_or_isin)
        return self._markets.get(listing.instrument.isin) or self._open(listing)

    def price(self, listing: Listing) -> Decimal:
        if market := self._markets.get(listing.instrument.isin):
            return market.tape.price
        return on_tick(listing, self._values.path(listing)(self.now))

    def final_price(self, contract: Listing) -> Decimal:
        """What an expired contract settles at."""
        if contract.underlying is None:
            return self.price(contract)
        spot = self.price(self._listings[contract.underlying])
        if contract.strike is None:
            return spot
        return max(spot - contract.strike if contract.is_call else contract.strike - spot, Decimal(0))

    def prices(self) -> dict[str, Decimal]:
        """Those from which all others follow."""
        return {each.instrument.isin: self.price(each) for each in self.listings if stands_alone(each)}

    def references(self) -> dict[str, Decimal]:
        """A played day has its own yesterday, so it leaves the always-open market's as they were."""
        markets = {} if self._timetable.phased else self._markets
        return {**self._references, **{isin: market.tape.reference for isin, market in markets.items()}}

    def run_until(self, now: float) -> None:
        self.now = now
        for traders in self._traders.values():
            traders.act_until(now)
        for market in self._markets.values():
            market.pass_time(now)
        if now >= self._indices_computed + self._slowdown:
            self._indices_computed = now
            for market in self._markets.values():
                if market.listing.members and market.phase is Phase.CONTINUOUS:
                    self._compute_index(market)

    def follow_timetable(self) -> None:
        """Make the changes that are scheduled for this very moment."""
        self._epoch = self.now
        for market in sorted(self._markets.values(), key=lambda each: bool(each.listing.members)):  # indices close last
            kind = market.listing.instrument.kind
            if (phase := self._timetable.phase(kind, self.now)) is not market.phase:
                if kind is Kind.INDEX and phase in (Phase.CONTINUOUS, Phase.AT_LAST):
                    self._compute_index(market)
                market.set_phase(phase)
            elif call := call_ending(kind, self.now):
                market.hold_brief_call(call)

    def clear_books(self) -> None:
        """The other participants' orders are all for the day."""
        for market in self._markets.values():
            others = [order for order in market.orders() if not isinstance(order, UserOrder)]
            market.withdraw_all(others, Status.EXPIRED, "")

    def begin_day(self, today: date) -> None:
        self._today, self._listings, self._references = today, catalogue(today), {}
        for isin, market in list(self._markets.items()):
            if isin in self._listings:
                market.begin_day()
            else:
                market.set_phase(Phase.CLOSED)
                del self._markets[isin]
                self._traders.pop(isin, None)

    def _compute_index(self, index: Market) -> None:
        value = on_tick(index.listing, self._values.index_value(index.listing, lambda each: float(self.price(each))))
        if value != index.tape.price:
            index.tape.record(value, None, self.now)
            index.version += 1

    def _open(self, listing: Listing) -> Market:
        instrument, path = listing.instrument, self._values.path(listing)
        phase = self._timetable.phase(instrument.kind, self.now)
        if not self._flow:
            market = Market(listing, Tape(instrument, self.price(listing)), phase, self._observer, self.now)
        else:
            step = _START_STEP_SECONDS * self._slowdown
            start = self._epoch + (self.now - self._epoch) // step * step
            activity, random = activity_profile(listing, self._today), Random(f"{self._seed} {instrument.isin}")
            activity = replace(activity, pace=activity.pace / self._slowdown)
            past = Backfill(listing, path, activity, Random(random.random()))
            tape = past.phased(start) if self._timetable.phased else past.always_open(start)
            if not self._timetable.phased:
                tape.reference = self._references.get(instrument.isin, tape.reference)
            market = Market(listing, tape, phase, self._observer, start)
            if self._timetable.phased and tape.open:
                market.matcher.collar_centre = tape.open
            if not listing.members:
                self._traders[instrument.isin] = traders = Traders(market, path, activity, random)
                traders.act_until(self.now)
            market.pass_time(self.now)
        self._markets[instrument.isin] = market
        return market
