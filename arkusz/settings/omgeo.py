"""The firm's details for Omgeo."""

import re
from typing import Literal

from msgspec import Struct

from arkusz.language import _

_LONGEST_IDENTIFIER = 40
_LATIN_1_LINE = re.compile("[ -~\xa0-\xff]*")
_BIC = re.compile("[A-Z0-9]{8}(?:[A-Z0-9]{3})?")


class PartySettings(Struct, frozen=True, forbid_unknown_fields=True):
    type: Literal["BIC", "TFID", "OTM", "ALRT"]
    value: str

    def __post_init__(self) -> None:
        _check_identifier("PartyValue", self.value)
        if self.type == "BIC" and not _BIC.fullmatch(self.value):
            raise ValueError(_("PartyValue: a BIC is 8 or 11 capital letters and digits"))


class OmgeoSettings(Struct, frozen=True, forbid_unknown_fields=True):
    """The `[omgeo]` table. `owner` is the party that gave the orders, where that is not the sender."""

    sender: PartySettings | None = None
    broker: PartySettings | None = None
    owner: PartySettings | None = None
    client_identifier: str | None = None

    def __post_init__(self) -> None:
        if self.client_identifier is not None:
            _check_identifier("ClientIdentifier", self.client_identifier)


def _check_identifier(element: str, value: str) -> None:
    """The envelope's schema has the same rule, but it is slow to load and never sees the broker, who is in the body."""
    if not _LATIN_1_LINE.fullmatch(value):
        message = _("E5004 {element}: only Latin-1 characters on one line, so no Polish letter but ó")
        raise ValueError(message.format(element=element))
    if not value.strip() or len(value) > _LONGEST_IDENTIFIER:
        raise ValueError(
            _("E5025 {element}: from 1 to {most} characters").format(element=element, most=_LONGEST_IDENTIFIER)
        )
