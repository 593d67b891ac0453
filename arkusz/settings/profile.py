"""One complete set of settings. Every one has a default, so no file is needed."""

import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Annotated, Literal
from urllib.parse import urlsplit

from msgspec import Meta, Struct, field
from msgspec.structs import replace

from arkusz.desk.policy import Limits
from arkusz.errors import InputError
from arkusz.gpw.fees import Fees
from arkusz.gpw.listings import is_called
from arkusz.language import _
from arkusz.model.instruments import Instrument
from arkusz.model.notices import Topic
from arkusz.model.plans import ExitSettings
from arkusz.portfolio.accounts import DefaultAccounts
from arkusz.venues.cboe.codes import USUAL_PORT
from arkusz.venues.fis.settings import FisSettings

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


class WebhookSettings(Struct, frozen=True, forbid_unknown_fields=True):
    """Whoever has the `url` can read the notices, so no message and no repr repeats it."""

    url: str | None = None
    topics: tuple[Topic, ...] = (Topic.FILL, Topic.ALERT, Topic.LINK, Topic.UNKNOWN)

    def __post_init__(self) -> None:
        if self.url is not None and not _is_web_address(self.url):
            raise ValueError(_("url is an address that starts with http:// or https://, and has no spaces"))

    def __repr__(self) -> str:
        return f"WebhookSettings(url={self.url and '...'}, topics={self.topics})"


def _is_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        located = bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False
    return located and parts.scheme in ("http", "https") and url.isprintable() and " " not in url


VenueName = Literal["paper", "nol3", "fis", "cboe"]
Port = Annotated[int, Meta(ge=1, le=65535)]
Presets = Annotated[tuple[Annotated[int, Meta(ge=1)], ...], Meta(min_length=1)]


class Nol3Settings(Struct, frozen=True, forbid_unknown_fields=True):
    """A port that is left out comes from the Windows registry."""

    host: str = "127.0.0.1"
    sync_port: Port | None = None
    async_port: Port | None = None


class CboeSettings(Struct, frozen=True, forbid_unknown_fields=True):
    host: Literal["127.0.0.1", "localhost"] = "127.0.0.1"
    port: Port = USUAL_PORT


class Sizes(Struct, frozen=True, forbid_unknown_fields=True):
    """The quantities that trading from the book cycles through. The first is the default."""

    cash: Presets = (10, 50, 100, 1)
    derivatives: Presets = (1, 2, 5)
    symbols: dict[str, Presets] = {}

    def presets(self, instrument: Instrument) -> tuple[int, ...]:
        own = next((sizes for name, sizes in self.symbols.items() if is_called(instrument, name)), None)
        return own or (self.derivatives if instrument.kind.is_derivative else self.cash)


class HistorySettings(Struct, frozen=True, forbid_unknown_fields=True):
    stooq_key: str | None = None

    def __repr__(self) -> str:
        return "HistorySettings(stooq_key=***)"


class Profile(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    venue: VenueName = "paper"
    read_only: bool = False
    guests: bool = True
    language: Literal["en", "pl"] | None = None
    theme: Literal["dark", "light", "colour-blind"] = "dark"
    nol3: Nol3Settings = field(default_factory=Nol3Settings)
    fis: FisSettings = field(default_factory=FisSettings)
    cboe: CboeSettings = field(default_factory=CboeSettings)
    accounts: DefaultAccounts = field(default_factory=DefaultAccounts)
    fees: Fees = field(default_factory=Fees)
    limits: Limits = field(default_factory=Limits)
    exits: ExitSettings = field(default_factory=ExitSettings)
    sizes: Sizes = field(default_factory=Sizes)
    tick_bands: dict[str, Annotated[int, Meta(ge=1, le=6)]] = {}
    multipliers: dict[str, Decimal] = {}
    keys: dict[str, str | tuple[str, ...]] = {}
    history: HistorySettings = field(default_factory=HistorySettings)
    webhook: WebhookSettings = field(default_factory=WebhookSettings)
    omgeo: OmgeoSettings = field(default_factory=OmgeoSettings)

    def at(self, address: Mapping[str, object], spell: Callable[[str], str] = str) -> "Profile":
        """With the broker's host and ports replaced. `spell` gives a setting's name as the user would have typed it."""
        if not address:
            return self
        table = getattr(self, self.venue)
        for name in address:
            if name not in table.__struct_fields__:
                ports = ", ".join(spell(each) for each in table.__struct_fields__ if each.endswith("port"))
                message = _("{name} is not for the venue {venue}, which takes {ports}")
                raise InputError(message.format(name=spell(name), venue=self.venue, ports=ports), name)
        return replace(self, **{self.venue: replace(table, **address)})
