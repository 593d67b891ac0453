"""The file that a run's traffic is saved in: a line of JSON that says what it is, then one for each frame."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Annotated, Literal, Protocol

import msgspec

from arkusz.errors import InputError, StoreError
from arkusz.files.private import open_private
from arkusz.language import _
from arkusz.model.clock import Clock
from arkusz.model.events import Event
from arkusz.model.instruments import Instrument
from arkusz.venues.protocol import Channel, Offer

VERSION = 1
LONGEST_LINE = 64 * 1024 * 1024
_BYTES_AS_TEXT = "latin-1"  # every byte maps to one character, so a frame comes back exactly


class RecordingFormat(Protocol):
    """What recording and playing need to know of one protocol. An instance serves one pass through a file."""

    name: str
    offer: Offer

    def mask(self, frame: bytes) -> bytes:
        """The frame with account numbers replaced, each always by the same stand-in."""

    def listed(self, channel: Channel, frame: bytes) -> list[Instrument]: ...

    def watched(self, channel: Channel, frame: bytes) -> list[str]:
        """The ISINs that the frame subscribes to."""

    def events(self, channel: Channel, frame: bytes, now: datetime) -> Sequence[Event]:
        """`now` is when the frame came, for a protocol whose times have no date."""

    def frame_text(self, frame: bytes) -> str: ...


class _Header(msgspec.Struct):
    format: Literal["arkusz-recording"]
    version: int
    protocol: str = ""


class Line(msgspec.Struct, array_like=True):
    """`seconds` count from the start of the recording; `time` is the exchange's."""

    seconds: Annotated[float, msgspec.Meta(ge=0)]
    time: Annotated[datetime, msgspec.Meta(tz=True)]
    channel: Channel
    text: str

    @property
    def frame(self) -> bytes:
        return self.text.encode(_BYTES_AS_TEXT, "replace")


class Recorder:
    """Each read is flushed, so a crash loses at most the last line. A failure stops the recording, not trading."""

    def __init__(self, path: Path, wire_format: RecordingFormat, now: Clock, warn: Callable[[str], None]) -> None:
        self._path, self._wire_format, self._now, self._warn = path, wire_format, now, warn
        self._began = time.monotonic()
        try:
            self._file = open(path, "xb", buffering=0, opener=open_private)  # noqa: SIM115 - `close` does
            self._file.write(msgspec.json.encode(_Header("arkusz-recording", VERSION, wire_format.name)) + b"\n")
        except FileExistsError as error:
            raise InputError(_("{path} exists already. Record to a new file").format(path=path)) from error
        except OSError as error:
            raise StoreError(_("Cannot use {path}: {cause}").format(path=path, cause=error.strerror)) from error

    def tap(self, channel: Channel, frames: Sequence[bytes]) -> None:
        if self._file.closed:
            return
        seconds, now = round(time.monotonic() - self._began, 3), self._now().replace(microsecond=0)
        lines = [Line(seconds, now, channel, self._wire_format.mask(frame).decode(_BYTES_AS_TEXT)) for frame in frames]
        try:
            self._file.write(msgspec.json.Encoder().encode_lines(lines))
        except OSError as error:
            self.close()
            self._warn(_("The recording has stopped: {path}: {cause}").format(path=self._path, cause=error.strerror))

    def close(self) -> None:
        self._file.close()


class Recording:
    def __init__(self, path: Path, wire_formats: Mapping[str, Callable[[], RecordingFormat]]) -> None:
        self.path = path
        try:
            header = msgspec.json.decode(next(self._raw_lines(), b""), type=_Header)
        except (msgspec.MsgspecError, UnicodeError) as error:
            raise InputError(_("{path} is not an arkusz recording").format(path=path)) from error
        if header.version > VERSION or header.protocol not in wire_formats:
            message = _("{path} was written by a newer arkusz (format {found}, not {known}). Upgrade to open it")
            raise InputError(message.format(path=path, found=f"{header.version} {header.protocol}", known=VERSION))
        self.wire_format = wire_formats[header.protocol]

    def lines(self) -> Iterator[Line]:
        """A last line that was cut short is left out. Damage anywhere else is an error."""
        decoder = msgspec.json.Decoder(Line)
        for number, raw in enumerate(self._raw_lines(), 1):
            try:
                if number > 1 and raw.strip():
                    yield decoder.decode(raw)
            except (msgspec.MsgspecError, UnicodeError) as error:
                if raw.endswith(b"\n") or len(raw) == LONGEST_LINE:
                    message = _("{path}, line {line}, is damaged: {cause}")
                    raise InputError(message.format(path=self.path, line=number, cause=error)) from error

    def _raw_lines(self) -> Iterator[bytes]:
        try:
            with self.path.open("rb") as file:
                for raw in iter(partial(file.readline, LONGEST_LINE), b""):
                    yield raw.removeprefix(b"\xef\xbb\xbf")
        except OSError as error:
            raise InputError(_("Cannot use {path}: {cause}").format(path=self.path, cause=error.strerror)) from error
