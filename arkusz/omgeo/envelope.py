"""The CMI envelope as typed values. It is written as the guide's table has it, and read as its examples do too."""

import re
from collections.abc import Iterable
from itertools import islice

from lxml import etree
from msgspec import Struct, field
from msgspec.structs import astuple

from arkusz.errors import InputError
from arkusz.language import _
from arkusz.model.numbers import format_quantity, quoted
from arkusz.omgeo import rules
from arkusz.omgeo.rules import NAMESPACE, EnvelopeError, Violation, local_name

CONTAINER = "OmgeoMessageContainer"
MAX_ELEMENTS = 5000

_PARTY_FIELDS = ("PartyRole", "PartyType", "PartyValue")
_PARTIES = ("SenderParty", "ReceiverParty", "DataOwnerParty")
_ROUTE_FIELDS = ("Service", "ServiceVersion", "ServiceInfo")
_CODED = ("PartyRole", "PartyType", "ErrorSeverity", "ErrorCode", "Service")
_BUSINESS_SERVICES = "http://www.omgeo.com/schema/v1.0/BusinessServices"
_PREFIXES = {"": NAMESPACE}
_EMPTY_MESSAGE = '<OmgeoMessage ContentType="XML"/>'


class Party(Struct, frozen=True):
    role: str
    type: str
    value: str


class Quality(Struct, frozen=True):
    transport_id: str | None = None
    processing_hash: int | None = None
    sequence: int | None = None
    duplicate: bool | None = None


class Fault(Struct, frozen=True):
    """An error that Omgeo reports. `text` has `%1` and so on where the parameters go."""

    number: int | None
    severity: str
    code: str
    text: str | None = None
    parameters: tuple[str, ...] = ()


class Route(Struct, frozen=True):
    service: str
    version: str
    info: str | None = None


class Envelope(Struct, frozen=True, kw_only=True):
    sender: Party
    receiver: Party
    owner: Party
    client_identifier: str | None = None
    client_reference: str | None = None
    quality: Quality = field(default_factory=Quality)
    faults: tuple[Fault, ...] = ()
    route: Route
    body: etree._Element | None


def write_envelope(envelope: Envelope) -> bytes:
    """In ISO-8859-1 for CTM, which takes no other encoding, and otherwise in UTF-8."""
    container = _build(envelope)
    message = _add(container[-1], "OmgeoMessage")
    message.set("ContentType", "XML")
    if envelope.body is not None:
        _add(message, "Body")
    if found := rules.violations(container):
        raise EnvelopeError(*found)
    del message[:]
    etree.indent(container)
    filled = f"{_EMPTY_MESSAGE[:-2]}>{_standing_alone(envelope.body)}</OmgeoMessage>"
    text = etree.tostring(container, encoding="unicode").replace(_EMPTY_MESSAGE, filled)
    encoding = "iso-8859-1" if envelope.route.service == "CTM" else "utf-8"
    content = f'<?xml version="1.0" encoding="{encoding}"?>\n{text}\n'.encode(encoding, "xmlcharrefreplace")
    try:
        etree.fromstring(content)
    except etree.XMLSyntaxError as error:  # a character reference can stand in text, but not in a name
        rule = _("the body cannot be written in {encoding}: check the names of its elements and attributes")
        raise EnvelopeError(Violation(rules.BAD_CHARACTER, "OmgeoMessage", rule.format(encoding=encoding))) from error
    return content


def read_envelope(root: etree._Element) -> tuple[Envelope, list[Violation]]:
    """Reads all that can be read, since a rejection may well repeat the very mistake that it is about."""
    if local_name(root) != CONTAINER:
        message = _("The root element is {name}, and an envelope's is {container}")
        raise InputError(message.format(name=quoted(local_name(root)), container=CONTAINER))
    container = _respelled(root)

    def text(path: str) -> str | None:
        return container.findtext(path, namespaces=_PREFIXES)

    sender, receiver, owner = (
        Party(*(text(f"MessageParties/{party}/{name}") or "" for name in _PARTY_FIELDS)) for party in _PARTIES
    )
    service, version, info = (text(f"OmgeoService/Route/{name}") for name in _ROUTE_FIELDS)
    envelope = Envelope(
        sender=sender,
        receiver=receiver,
        owner=owner,
        client_identifier=text("ClientIdentifier"),
        client_reference=text("ClientMessageReference"),
        quality=Quality(
            text("QualityOfService/TransportMessageId"),
            _number(text("QualityOfService/ProcessingHash")),
            _number(text("QualityOfService/ProcessingSequence")),
            {"True": True, "False": False}.get(text("QualityOfService/Duplicate") or ""),
        ),
        faults=tuple(map(_read_fault, container.iterfind(".//Error", _PREFIXES))),
        route=Route(service or "", version or "", info),
        body=root.find("{*}OmgeoService/{*}OmgeoMessage/*"),
    )
    return envelope, rules.violations(container)


def _build(envelope: Envelope) -> etree._Element:
    container = _new_container()
    parties = _add(container, "MessageParties")
    for name, party in zip(_PARTIES, (envelope.sender, envelope.receiver, envelope.owner), strict=True):
        _add_values(_add(parties, name), _PARTY_FIELDS, astuple(party))
    references = (envelope.client_identifier, envelope.client_reference)
    _add_values(container, ("ClientIdentifier", "ClientMessageReference"), references)
    if (quality := envelope.quality) != Quality():
        sequence = None if quality.sequence is None else f"{quality.sequence:016}"
        _add_values(
            _add(container, "QualityOfService"),
            ("TransportMessageId", "ProcessingHash", "ProcessingSequence", "Duplicate"),
            (quality.transport_id, quality.processing_hash, sequence, quality.duplicate),
        )
    if envelope.faults:
        errors = _add(container, "Errors")
        for fault in envelope.faults:
            names = ["ErrorId", "ErrorSeverity", "ErrorCode", "ErrorText", *["ErrorParameter"] * len(fault.parameters)]
            values = (fault.number, fault.severity, fault.code, fault.text, *fault.parameters)
            _add_values(_add(errors, "Error"), names, values)
    _add_values(_add(_add(container, "OmgeoService"), "Route"), _ROUTE_FIELDS, astuple(envelope.route))
    return container


def _new_container() -> etree._Element:
    return etree.Element(f"{{{NAMESPACE}}}{CONTAINER}", nsmap={None: NAMESPACE})


def _add(parent: etree._Element, name: str, namespace: str = NAMESPACE) -> etree._Element:
    return etree.SubElement(parent, f"{{{namespace}}}{name}", nsmap={None: namespace})


def _add_values(parent: etree._Element, names: Iterable[str], values: Iterable[object]) -> None:
    for name, value in zip(names, values, strict=True):
        if value is not None:
            try:
                _add(parent, name).text = str(value)
            except ValueError as error:  # a character that no XML can hold
                raise EnvelopeError(rules.bad_character(name, str(value))) from error


def _standing_alone(body: etree._Element | None) -> str:
    """lxml would let a body that has no namespace, as CTM's has not, fall into the envelope's."""
    if body is None:
        return ""
    text = etree.tostring(body, encoding="unicode", with_tail=False)
    return text if None in body.nsmap else re.sub(r"<[^\s/>]+", r'\g<0> xmlns=""', text, count=1)


def _respelled(root: etree._Element) -> etree._Element:
    """A copy in the table's spelling, with an empty stand-in for the body, which is the service's business."""
    container = _new_container()
    pairs = [(root, container)]
    for given, copy in pairs:
        name = local_name(given)
        copy.attrib.update(given.attrib)
        value = "".join([given.text or "", *(child.tail or "" for child in given)]).strip()
        copy.text = value.upper() if name in _CODED else value.capitalize() if name == "Duplicate" else value
        if name == "OmgeoMessage":
            if content_type := given.get("ContentType"):
                copy.set("ContentType", content_type.strip().upper())
            for _body in islice(given.iterchildren("*"), 2):
                _add(copy, "Body")
            continue
        for child in given.iterchildren("*"):
            if len(pairs) >= MAX_ELEMENTS:
                message = _("The envelope is over the limit of {most} elements")
                raise InputError(message.format(most=format_quantity(MAX_ELEMENTS)))
            namespace = etree.QName(child).namespace or NAMESPACE
            namespace = NAMESPACE if namespace == _BUSINESS_SERVICES else namespace
            pairs.append((child, _add(copy, local_name(child), namespace)))
    role = container.find("MessageParties/ReceiverParty/PartyRole", _PREFIXES)
    if role is not None and role.text == "MEOR":
        role.text = "MERE"
    return container


def _read_fault(error: etree._Element) -> Fault:
    return Fault(
        _number(error.findtext("ErrorId", namespaces=_PREFIXES)),
        error.findtext("ErrorSeverity", "", _PREFIXES),
        error.findtext("ErrorCode", "", _PREFIXES),
        error.findtext("ErrorText", namespaces=_PREFIXES),
        tuple(parameter.text or "" for parameter in error.iterfind("ErrorParameter", _PREFIXES)),
    )


def _number(text: str | None) -> int | None:
    return int(text) if text and re.fullmatch("[0-9]{1,25}", text) else None
