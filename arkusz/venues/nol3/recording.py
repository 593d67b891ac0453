"""NOL3's traffic in a recording."""

import re
from collections.abc import Sequence
from datetime import datetime

from arkusz.errors import VenueError
from arkusz.model.events import Event, Link, LinkChanged, ReplayEnded, ReplayStarted, Subscribed, VenueNotice
from arkusz.model.instruments import Instrument
from arkusz.venues.nol3 import replies, reports
from arkusz.venues.nol3.client import OFFER
from arkusz.venues.nol3.decode import Decoder
from arkusz.venues.nol3.fixml import frame_text, parse
from arkusz.venues.protocol import Acknowledged, Channel

_ACCOUNT = re.compile(rb"""\bAcct\s*=\s*["']([^"' ]+)""")
_FULL_NUMBER = re.compile(rb"(?<![0-9])[0-9]{2}-[0-9]{2}-[0-9]{6}(?![0-9])")
_REPLAY_HEARTBEATS = 2  # the broker's replay has no end marker, and these keep the recording's own time
_ISIN = re.compile(rb'<Instrmt ID="([^"]+)"')


class Nol3Recording:
    name = "nol3"
    offer = OFFER

    def __init__(self) -> None:
        self._stand_ins: dict[bytes, bytes] = {}
        self._decoder = Decoder()
        self._heartbeats = 0

    def mask(self, frame: bytes) -> bytes:
        """Also in the text of a refusal or of news. A bare six-digit account is known only once it has been named."""
        if b"<MktDataInc" in frame and b"Acct" not in frame:
            return frame
        for number in (*_ACCOUNT.findall(frame), *_FULL_NUMBER.findall(frame)):
            self._stand_ins.setdefault(number, b"ACCOUNT-%d" % (len(self._stand_ins) + 1))
        if not self._stand_ins:
            return frame
        numbers = b"|".join(map(re.escape, sorted(self._stand_ins, key=len, reverse=True)))
        return re.sub(
            rb"(?<![0-9A-Za-z.])(?:%b)(?![0-9]|\.[0-9])" % numbers, lambda found: self._stand_ins[found[0]], frame
        )

    def listed(self, channel: Channel, frame: bytes) -> list[Instrument]:
        try:
            return replies.instruments(parse(frame)) if channel == "reply" and b"<SecList" in frame else []
        except VenueError:
            return []  # `events` reports it when the frame is played

    def watched(self, channel: Channel, frame: bytes) -> list[str]:
        subscribes = channel == "request" and b"<MktDataReq" in frame
        return [isin.decode("ascii", "replace") for isin in _ISIN.findall(frame)] if subscribes else []

    def events(self, channel: Channel, frame: bytes, now: datetime) -> Sequence[Event]:
        if channel == "push":
            events = self._decoder.decode([frame])
            self._heartbeats += b"<Heartbeat" in frame
            if self._heartbeats == _REPLAY_HEARTBEATS:
                self._heartbeats += 1
                events.append(ReplayEnded())
            return events
        try:
            return self._reply(frame) if channel == "reply" else []
        except VenueError as error:
            return [VenueNotice(str(error))]

    def frame_text(self, frame: bytes) -> str:
        return frame_text(frame)

    def _reply(self, frame: bytes) -> Sequence[Event]:
        reply = parse(frame)
        tag = reply[0].tag if len(reply) else ""
        if tag == "ExecRpt" or tag in reports.CHANGE_REFUSALS:
            answer = reports.answer(reply)
            return [answer.report if isinstance(answer, Acknowledged) else VenueNotice(answer.reason)]
        if tag == "UserRsp" and reply[0].get("UserStat") != "2":
            self._decoder, self._heartbeats = Decoder(), 0
            return [replies.logged_in(reply[0]), LinkChanged(Link.ONLINE), ReplayStarted()]
        replies.instruments(reply)  # raises for any refusal
        return [Subscribed()] if tag == "MktDataFull" else replies.earlier_bars(reply)
