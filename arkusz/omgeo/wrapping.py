"""The firm's envelope around a body."""

import hashlib

from lxml import etree
from msgspec.structs import replace

from arkusz.errors import InputError
from arkusz.language import _
from arkusz.omgeo import ctm
from arkusz.omgeo.envelope import CONTAINER, Envelope, Party, Quality, Route, write_envelope
from arkusz.omgeo.rules import VERSIONS, local_name
from arkusz.settings.loading import settings_path
from arkusz.settings.profile import OmgeoSettings, PartySettings
from arkusz.store.post_trade import sole_writer

OMGEO = Party("MERE", "TFID", "OMGEO")
_TRADE_QUEUES = 25


def addressed(body: etree._Element, service: str, settings: OmgeoSettings, role: str = "INST") -> Envelope:
    sender = required(settings.sender, "sender")
    owner = settings.owner or sender
    return Envelope(
        sender=Party("MEOR", sender.type, sender.value),
        receiver=OMGEO,
        owner=Party(role, owner.type, owner.value),
        client_identifier=settings.client_identifier,
        route=Route(service, VERSIONS[service]),
        body=body,
    )


def required(party: PartySettings | None, name: str) -> PartySettings:
    if party is None:
        message = _("Omgeo needs to know the parties: add {line} under [omgeo] in {path}")
        raise InputError(message.format(line=f'{name} = {{ type = "BIC", value = "…" }}', path=settings_path()))
    return party


def processing_hash(reference: str) -> int:
    """Omgeo keeps messages in order only within a queue, so all those about one trade must get the same."""
    return int.from_bytes(hashlib.sha256(reference.encode()).digest()) % _TRADE_QUEUES + 1


def wrap(
    body: etree._Element,
    service: str,
    settings: OmgeoSettings,
    *,
    role: str = "INST",
    reference: str | None = None,
    queue: int | None = None,
    duplicate: bool = False,
) -> bytes:
    """A CTM message is numbered along with the exports, and by default queued with the trade that it names."""
    if local_name(body) == CONTAINER:
        raise InputError(_("The file is in an envelope already"))
    envelope = addressed(body, service, settings, role)
    quality = Quality(processing_hash=queue, duplicate=duplicate)
    if service == "CTM":
        if queue is None and (trade := ctm.value(body, "MasterReference")):
            quality = replace(quality, processing_hash=processing_hash(trade))
        with sole_writer() as store:
            quality = replace(quality, sequence=store.take_sequence())
    return write_envelope(replace(envelope, client_reference=reference, quality=quality))
