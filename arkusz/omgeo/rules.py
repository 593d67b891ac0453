"""The envelope's rules, and each breach of them in words, with the code that Omgeo would give it."""

import re
from collections.abc import Iterator
from functools import cache
from importlib.resources import files

from lxml import etree
from msgspec import Struct

from arkusz.errors import InputError
from arkusz.language import N_, _
from arkusz.model.numbers import quoted
from arkusz.model.text import clean_line

NAMESPACE = "http://www.omgeo.com/schema/v1.0/envelope"
VERSIONS = {"CTM": "1.3", "OASYS": "7.0", "ALERT": "1.0"}

BAD_ENCODING = "E2951"
BAD_ROUTE = "E4240"
NOT_AUTHORIZED = "E4362"
BAD_CHARACTER = "E5004"
BAD_VALUE = "E5025"

_DIGITS = N_("{value} must be digits only")
_PATTERNS = {
    "ErrorCode": N_("{value} must be capital letters and digits only"),
    "ErrorId": _DIGITS,
    "ProcessingHash": N_("{value} must be 0 for a query, or 1 to 25 for a trade"),
    "ProcessingSequence": _DIGITS,
}
"""Any other element that has a pattern is Latin-1 text."""
_NAMESPACE_IN_NAME = f"{{{NAMESPACE}}}"


class Violation(Struct, frozen=True):
    code: str
    element: str
    rule: str

    def __str__(self) -> str:
        return f"{self.code} {self.element}: {self.rule}"


class EnvelopeError(InputError):
    """Its text gives the first few of the `violations`."""

    def __init__(self, *violations: Violation) -> None:
        text = "; ".join(map(str, violations[:3]))
        if violations[3:]:
            text += "; " + _("and {count} more").format(count=len(violations[3:]))
        super().__init__(text)
        self.violations = violations


def violations(container: etree._Element) -> list[Violation]:
    schema = _schema()
    schema.validate(container)
    return [*(_explain(container, error) for error in schema.error_log), *_route_violations(container)]


def bad_character(element: str, value: str) -> Violation:
    found = re.search("[^ -~\xa0-\xff]", value)
    character = f"U+{ord(found[0]):04X} {clean_line(found[0])}".strip() if found else quoted(value)
    rule = _("{character} is not allowed: only Latin-1 characters on one line").format(character=character)
    return Violation(BAD_CHARACTER, element, rule)


def local_name(element: etree._Element) -> str:
    return etree.QName(element).localname


@cache
def _schema() -> etree.XMLSchema:
    return etree.XMLSchema(etree.fromstring(files(__package__).joinpath("envelope.xsd").read_bytes()))


def _route_violations(container: etree._Element) -> Iterator[Violation]:
    service, version = (container.findtext(f"*/{{*}}Route/{{*}}{name}") for name in ("Service", "ServiceVersion"))
    if service in VERSIONS and version not in (None, VERSIONS[service]):
        rule = _("{service} takes version {version}, not {value}")
        rule = rule.format(service=service, version=VERSIONS[service], value=quoted(version or ""))
        yield Violation(BAD_ROUTE, "Route/ServiceVersion", rule)


def _explain(container: etree._Element, error: etree._LogEntry) -> Violation:
    """libxml2 ends its message with the rule's own figures, which are taken from there and not repeated here."""
    element = container.xpath(error.path or ".")[0]
    name, value = local_name(element), element.text or ""
    parent = element.getparent()
    place = name if parent is None or parent is container else f"{local_name(parent)}/{name}"
    message = error.message.replace(_NAMESPACE_IN_NAME, "")
    if "attribute 'ContentType'" in message[:60]:
        place, value = f"{name}/@ContentType", element.get("ContentType", "")
    match error.type_name.removeprefix("SCHEMAV_"):
        case "CVC_PATTERN_VALID" if name not in _PATTERNS:
            return bad_character(place, value)
        case "CVC_PATTERN_VALID":
            rule = _(_PATTERNS[name]).format(value=quoted(value))
        case "CVC_MAXLENGTH_VALID":
            rule = _("its length is {length}, and may be at most {most}")
            rule = rule.format(length=len(value), most=message.split("'")[-2])
        case "CVC_MINLENGTH_VALID":
            rule = _("it cannot be empty")
        case "CVC_ENUMERATION_VALID":
            allowed = message.rpartition("{")[2].rstrip("}.").replace("'", "")
            rule = _("{value} is not among the values allowed: {allowed}").format(value=quoted(value), allowed=allowed)
        case "CVC_COMPLEX_TYPE_4":
            rule = _("it is missing")
        case "ELEMENT_CONTENT":
            rule = _misplaced(message)
        case _:
            rule = clean_line(message.partition(": ")[2][:200]).rstrip(".")
    return Violation(BAD_VALUE, place[:80], rule)


def _misplaced(message: str) -> str:
    expected = message.partition("( ")[2].partition(" )")[0].replace("{*}*, *", _("a body"))
    if "Missing child" in message:
        return _("it ends too soon; expected: {expected}").format(expected=expected)
    if expected:
        return _("it does not belong here; expected: {expected}").format(expected=expected)
    return _("it does not belong here, or occurs too often")
