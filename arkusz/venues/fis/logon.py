"""Requests 1100 and 1102, and what a refusal means."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import chain

from msgspec import Struct

from arkusz.language import N_, _
from arkusz.model.clock import Clock, running_clock, warsaw_now
from arkusz.venues.fis import password, values
from arkusz.venues.fis.codec import CodingError, Reader, digits, filler, gl_values
from arkusz.venues.fis.framing import Server

# Not part of FIS: the simulator's own pairs in its 1100.
SIMULATOR_KEY, SIMULATOR_NAME = "9000", "arkusz"
TIME_KEY, SPEED_KEY = "9001", "9002"

_VERSION_KEY, _USER_KEY = "15", "26"
_VERSIONS = {Server.SLE: "V3", Server.SLC: "V5"}

# A reason below 50 has the refuser in its tens and the cause in its units.
_COMPOSED = 50
_REFUSERS = (N_("the router"), N_("the SLE"), N_("the SLC"), N_("the network"))
_CAUSES = (
    N_("wrong password"),
    N_("there is no room for another connection"),
    N_("the logon is malformed"),
    N_("the user is barred"),
    N_("the user is not known"),
    N_("the broker is barred"),
    N_("the broker is not known"),
    N_("the user is already connected"),
    N_("trouble on the link"),
    N_("the subnode is not known"),
)
_OTHER_REASONS = {
    52: _CAUSES[0],
    59: _CAUSES[7],
    100: N_("the password has expired"),
    107: N_("too many attempts to log on"),
}
_PASSING_CAUSES = (1, 7, 8, 9)


class Reason(Struct, frozen=True):
    """Why a server refused a logon, or ended a session."""

    code: int

    @property
    def text(self) -> str:
        refuser, cause = divmod(self.code, 10)
        if refuser < len(_REFUSERS):
            message = _("{cause}, says {refuser}; code {code}")
            return message.format(cause=_(_CAUSES[cause]), refuser=_(_REFUSERS[refuser]), code=self.code)
        if known := _CAUSES[cause] if self.code < _COMPOSED else _OTHER_REASONS.get(self.code):
            return _("{cause}; code {code}").format(cause=_(known), code=self.code)
        return _("code {code}").format(code=self.code)

    @property
    def is_known(self) -> bool:
        return self.code < _COMPOSED or self.code in _OTHER_REASONS

    @property
    def may_pass(self) -> bool:
        return self.code % 10 in _PASSING_CAUSES if self.code < _COMPOSED else self.code == 59

    @property
    def may_be_password(self) -> bool:
        """Another try could lock the user out. So could one after a code that is not known."""
        return self.code % 10 == 0 if self.code < _COMPOSED else not self.may_pass


class LogonReply(Struct, frozen=True):
    """A server's 1100 or 1102."""

    reason: Reason
    pairs: Mapping[str, str]

    @property
    def simulated(self) -> bool:
        return self.pairs.get(SIMULATOR_KEY) == SIMULATOR_NAME

    def clock(self) -> Clock:
        """Only the simulator, when it plays a whole day, has a clock of its own."""
        start = values.moment(self.pairs.get(TIME_KEY)) if self.simulated else None
        return running_clock(start, float(values.number(self.pairs.get(SPEED_KEY)) or 1)) if start else warsaw_now


def logon(server: Server, user: int, secret: password.Password) -> bytes:
    pairs = {_VERSION_KEY: _VERSIONS[server], _USER_KEY: str(user)}
    return digits(user, 3) + secret.field() + filler(7) + write_pairs(pairs)


def logoff(user: int, secret: password.Password) -> bytes:
    return digits(user, 3) + secret.field() + filler(1)


def write_pairs(pairs: Mapping[str, str]) -> bytes:
    return gl_values(chain.from_iterable(pairs.items()))


def read_greeting(data: bytes) -> LogonReply:
    """The request's number has said yes or no already, so what cannot be read of the rest is left out."""
    rest, code, found = data[3 + password.WIDTH :], 0, []
    with suppress(CodingError):
        code = Reader(rest).glc()
        for value in Reader(rest[1:].lstrip(b" ")).gl_values():
            found.append(value)
    return LogonReply(Reason(code), dict(zip(found[::2], found[1::2], strict=False)))
