"""Keeps NOL3's filter equal to the instruments that are wanted."""

import asyncio
import logging
from collections.abc import Sequence
from contextlib import suppress

from arkusz.language import _
from arkusz.model.events import InstrumentRefused, QuotesPaused, QuotesRefused, Subscribed, VenueNotice
from arkusz.model.instruments import Instrument
from arkusz.venues.nol3 import replies, requests
from arkusz.venues.nol3.channel import NoAnswerError, SyncChannel
from arkusz.venues.nol3.fixml import FixmlError, parse
from arkusz.venues.protocol import Emit

log = logging.getLogger(__name__)

_RETRY_SECONDS = 5.0
_BARS_PER_REQUEST = 4  # so that an order never waits long behind one


class Subscription:
    def __init__(self, channel: SyncChannel) -> None:
        self._channel = channel
        self._changed = asyncio.Event()
        self.wanted: Sequence[Instrument] = ()

    def want(self, instruments: Sequence[Instrument]) -> None:
        differs = {each.isin for each in instruments} != {each.isin for each in self.wanted}
        self.wanted = tuple(instruments)
        if differs:
            self._changed.set()

    async def keep(self, emit: Emit, *, simulated: bool) -> None:
        """Runs for one login."""
        try:  # phases come with each instrument's first quotes, so this goes first
            await self._tell(requests.session_status(), may_be_empty=True)
        except replies.RequestRefusedError as error:
            emit([VenueNotice(_("NOL3 will not send session phases ({reason})").format(reason=error))])
        except NoAnswerError as error:  # the manual speaks of an empty reply
            log.warning("No answer to the request for session phases: %s", error)
        refused: set[str] = set()
        charted: set[str] = set()
        while True:
            self._changed.clear()
            refused &= {each.isin for each in self.wanted}
            wanted = [each for each in self.wanted if each.isin not in refused]
            emit([QuotesPaused()])
            try:
                if culprits := await self._find_refused(wanted):
                    refused.update(culprit.instrument.isin for culprit in culprits)
                    emit(culprits)
                    continue
            except replies.StaleIdError:
                raise  # a new login finds a good ID
            except (replies.RequestRefusedError, NoAnswerError) as error:  # orders still work, so the link stays up
                emit([QuotesRefused(_("NOL3 has not taken the filter ({reason})").format(reason=error))])
                with suppress(TimeoutError):
                    async with asyncio.timeout(_RETRY_SECONDS):
                        await self._changed.wait()
                continue
            emit([Subscribed()])
            charted &= {each.isin for each in wanted}
            if simulated:
                await self._fetch_bars([each for each in wanted if each.isin not in charted], charted, emit)
            await self._changed.wait()

    async def _find_refused(self, instruments: Sequence[Instrument]) -> list[InstrumentRefused]:
        """Set the filter. NOL3 refuses all of it for one bad instrument and names none, so halve until it is found."""
        try:
            await self._set(instruments)
        except replies.BadInstrumentError as error:
            if len(instruments) == 1:
                return [InstrumentRefused(instruments[0], str(error))]
            halves = (instruments[: len(instruments) // 2], instruments[len(instruments) // 2 :])
            culprits = [culprit for half in halves if half for culprit in await self._find_refused(half)]
            if not culprits:
                raise
            return culprits
        return []

    async def _set(self, instruments: Sequence[Instrument]) -> None:
        await self._tell(requests.clear_filter())
        if instruments:
            await self._tell(requests.set_filter(instruments))

    async def _tell(self, request: requests.Request, *, may_be_empty: bool = False) -> None:
        """Only a refusal matters in the reply. The manual's own example of this one is not well-formed."""
        try:
            if reply := await self._channel.ask(request, may_be_empty=may_be_empty):
                replies.expect(parse(reply), "MktDataFull")
        except FixmlError as error:
            log.warning("An acknowledgement could not be read: %s", error)

    async def _fetch_bars(self, instruments: list[Instrument], charted: set[str], emit: Emit) -> None:
        while instruments and not self._changed.is_set():
            batch, instruments = instruments[:_BARS_PER_REQUEST], instruments[_BARS_PER_REQUEST:]
            emit(replies.earlier_bars(parse(await self._channel.ask(requests.simulator_bars(batch)))))
            charted.update(each.isin for each in batch)
