"""FIS's traffic in a recording."""

import re
from collections.abc import Sequence
from datetime import datetime

from msgspec.structs import replace

from arkusz.model.clock import warsaw_now
from arkusz.model.events import Event, LoggedIn, ReplayEnded, ReplayStarted, Subscribed, Unreadable
from arkusz.model.instruments import Instrument
from arkusz.venues.fis import slc, sle
from arkusz.venues.fis.client import OFFER
from arkusz.venues.fis.codec import CodingError, Fields
from arkusz.venues.fis.dictionary import Dictionary
from arkusz.venues.fis.fields import Field
from arkusz.venues.fis.frame_text import frame_text
from arkusz.venues.fis.framing import Message, Request, Server, read_body, request_of, write_body
from arkusz.venues.fis.logon import read_greeting
from arkusz.venues.fis.market_data import READINGS
from arkusz.venues.fis.quotes import Ticker
from arkusz.venues.fis.reports import Reports
from arkusz.venues.fis.sle import Command, Reply
from arkusz.venues.protocol import Channel

_BOOKS = (Request.ORDER_BOOK, Request.REPLY_BOOK)
_KNOWN_FIELDS = set(Field)
_HIDDEN = "*"


class FisRecording:
    name = "fis"
    offer = OFFER

    def __init__(self) -> None:
        self._stand_ins: dict[str, str] = {}
        self._dictionary = Dictionary()
        self._reports = Reports(self._dictionary)
        self._tickers: dict[str, Ticker] = {}
        self._now = warsaw_now()

    def mask(self, frame: bytes) -> bytes:
        """The firm's own fields name people and clearing accounts, so they are hidden too."""
        request = request_of(frame)
        if request not in (Request.ORDER, Request.REPLY, *_BOOKS):
            return frame
        try:
            message = read_body(frame)
            if request in _BOOKS and sle.is_question(message.data):
                return frame
            read = (Command if request == Request.ORDER else Reply).read(message.data)
            masked = replace(message, data=replace(read, fields=self._masked(read.fields)).write())
        except CodingError:  # there is no telling where an account is in it
            masked = Message(request, b"")
        return write_body(Server.SLE, masked)

    def listed(self, channel: Channel, frame: bytes) -> list[Instrument]:
        if channel != "push" or request_of(frame) != Request.DICTIONARY:
            return []
        try:
            entries = slc.read_dictionary(read_body(frame).data)
        except CodingError:
            return []  # `events` reports it when the frame is played
        self._dictionary.add(entries)
        return [self._dictionary.instruments[each.isin] for each in entries if each.isin and each.key]

    def watched(self, channel: Channel, frame: bytes) -> list[str]:
        if channel != "request" or request_of(frame) != Request.FOLLOW_QUOTE:
            return []
        try:
            return [self._dictionary.instrument(slc.read_key(read_body(frame).data)).isin]
        except CodingError:
            return []

    def events(self, channel: Channel, frame: bytes, now: datetime) -> Sequence[Event]:
        self._now = now
        try:
            if channel == "request":
                self._follow(frame)
                return [ReplayStarted()] if request_of(frame) == Request.FOLLOW_REPLIES else []
            message = read_body(frame)
            return self._quotes(message) if channel == "push" else self._orders(message)
        except CodingError as error:
            return [Unreadable(f"{Server.of(frame).name}: {error}")]

    def frame_text(self, frame: bytes) -> str:
        return frame_text(frame)

    def _masked(self, fields: Fields) -> Fields:
        if account := fields.get(Field.ACCOUNT):
            self._stand_ins.setdefault(account, f"ACCT-{len(self._stand_ins) + 1}")
        masked = {number: _plain(value) if number in _KNOWN_FIELDS else _HIDDEN for number, value in fields.items()}
        if account:
            masked[Field.ACCOUNT] = self._stand_ins[account]
        for known in self._stand_ins if Field.REJECT_CODE in masked else ():
            masked[Field.REJECT_CODE] = re.sub(rf"\b{re.escape(known)}\b", _HIDDEN, masked[Field.REJECT_CODE])
        return masked

    def _follow(self, frame: bytes) -> None:
        """Keep in step with what the client asked for."""
        request = request_of(frame)
        if request == Request.FOLLOW_REPLIES:
            self._reports.start_replay()
        elif request == Request.ORDER_BOOK:
            self._reports.start_listing()
        elif request == Request.STOP_QUOTE:
            self._tickers.pop(slc.read_key(read_body(frame).data), None)

    def _quotes(self, message: Message) -> Sequence[Event]:
        if message.request == Request.LOGON:
            self._tickers.clear()
            return [LoggedIn(simulated=read_greeting(message.data).simulated), Subscribed()]
        if message.request == Request.DICTIONARY:
            self._dictionary.add(slc.read_dictionary(message.data))
        if message.request not in READINGS:
            return []
        read, apply = READINGS[message.request]
        key, fields = read(message.data)
        if key not in self._tickers:
            self._tickers[key] = Ticker(self._dictionary.instrument(key).isin, lambda: self._now)
        return apply(self._tickers[key], fields)

    def _orders(self, message: Message) -> Sequence[Event]:
        if message.request not in (Request.REPLY, *_BOOKS):
            return []
        reply, reports = Reply.read(message.data), self._reports
        if message.request == Request.REPLY:
            return reports.live(reply)
        if message.request == Request.ORDER_BOOK:
            return [reports.listed(reply)] if reply.fields else []
        return [*reports.recalled(reply), *([] if reply.more else [ReplayEnded()])]


def _plain(text: str) -> str:
    return text.encode("ascii", "replace").decode("ascii")
