"""The `[fis]` table of a profile."""

import ipaddress
from typing import Annotated, Literal

from msgspec import Meta, Struct

from arkusz.language import _
from arkusz.venues.fis.codec import LONGEST_VALUE, is_plain
from arkusz.venues.fis.fields import CASH_MARKET_GLID, LONGEST_ACCOUNT, Field

# The simulator's. They let it be tried with no settings at all.
USUAL_PORT = 24446
USUAL_SLC, USUAL_SLE = 100, 200
USUAL_USER = 1
USUAL_ACCOUNT = "SIM"

_HIGHEST_FIELD = 9999
_MAY_BE_CONSTANT = {Field.CLIENT_TYPE, Field.SLE_REFERENCE, Field.SENT_TIME}
_Subnode = Annotated[int, Meta(ge=0, le=99999)]


class FisSettings(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """`fields` are the firm's constants, by field number. Only the simulator takes orders while any is `missing`."""

    host: Annotated[str, Meta(min_length=1)] = "127.0.0.1"
    port: Annotated[int, Meta(ge=1, le=65535)] = USUAL_PORT
    sle: _Subnode = USUAL_SLE
    slc: _Subnode = USUAL_SLC
    user: Annotated[int, Meta(ge=0, le=999)] | None = None
    account: str | None = None
    glid: str = CASH_MARKET_GLID
    stock_code: Literal["isin", "local"] = "isin"
    fields: dict[str, str] | None = None
    send_order_id: bool = False
    send_time: bool = False

    def __post_init__(self) -> None:
        if self.account is not None and not _fits(self.account, LONGEST_ACCOUNT):
            raise ValueError(_("`account` is 1 to {most} ASCII characters").format(most=LONGEST_ACCOUNT))
        if not (len(self.glid) == len(CASH_MARKET_GLID) and self.glid.isascii() and self.glid.isalnum()):
            message = _('`glid` is {count} characters, such as "{example}"')
            raise ValueError(message.format(count=len(CASH_MARKET_GLID), example=CASH_MARKET_GLID))
        if self.sle == self.slc:
            raise ValueError(_("`sle` and `slc` are two different subnodes"))
        for number, value in (self.fields or {}).items():
            if not (number.isascii() and number.isdecimal() and len(number) <= len(str(_HIGHEST_FIELD))):
                raise ValueError(
                    _("a key of `fields` is a field's number, from 0 to {most}").format(most=_HIGHEST_FIELD)
                )
            if int(number) in set(Field) - _MAY_BE_CONSTANT:
                message = _("field {number} belongs to each order, so `fields` cannot set it")
                raise ValueError(message.format(number=number))
            if not _fits(value, LONGEST_VALUE):
                message = _("field {number} is 1 to {most} ASCII characters")
                raise ValueError(message.format(number=number, most=LONGEST_VALUE))

    @property
    def missing(self) -> list[str]:
        return [name for name in ("user", "account", "fields") if getattr(self, name) is None]

    @property
    def logon_user(self) -> int:
        return USUAL_USER if self.user is None else self.user

    @property
    def is_local(self) -> bool:
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host.lower() == "localhost"


def _fits(text: str, most: int) -> bool:
    """Spaces at the ends would not come back from the server."""
    return 0 < len(text) <= most and is_plain(text) and text == text.strip()
