"""The XML of a frame: parsed without entities, DTDs or network, and written as NOL3 writes it."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import chain

from lxml import etree

from arkusz.errors import VenueError
from arkusz.language import _
from arkusz.model.text import clean_line

ENCODING = "cp1250"
ROOT_OPEN = '<FIXML v="5.0" r="20080317" s="20080314">'
ROOT_CLOSE = "</FIXML>"
MOST_TAGS = 120_000  # a list of 50,000 instruments has about 50,000, or twice that with closing tags

Element = etree._Element

# libxml2 also refuses more than 256 levels of nesting, as it reads.
_PARSER = etree.XMLParser(
    resolve_entities=False, load_dtd=False, no_network=True, remove_comments=True, remove_pis=True, collect_ids=False
)
_ROOT_BEGINS, _ROOT_ENDS = ROOT_OPEN.encode(), ROOT_CLOSE.encode()
_DECLARATION = re.compile(r"\A\s*(?:<\?xml[^>]*>)?\s*")
_CONTROLS = re.compile(
    "[\x00-\x08\x0b\x0c\x0e-\x1f]|&#(?:0*(?:[0-8]|1[124-9]|2[0-9]|3[01])|x0*(?:[0-8bcef]|1[0-9a-f]));", re.I
)
_CDATA_OR_BARE_AMPERSAND = re.compile(
    r"(<!\[CDATA\[.*?(?:\]\]>|\Z))|&(?!(?:amp|lt|gt|quot|apos|#[0-9]{1,7}|#x[0-9a-fA-F]{1,6});)", re.S
)
_PASSWORD = re.compile(rb"""(Password\s*=\s*)(?:"[^"]*"?|'[^']*'?)""")


class FixmlError(VenueError):
    """A frame, or a message in it, cannot be read."""


def parse(body: bytes) -> Element:
    """The root, whose children are the messages. Bare ampersands and control bytes are repaired."""
    if body.count(b"<") > MOST_TAGS:
        raise FixmlError(_("The frame has more than {most} XML tags").format(most=MOST_TAGS))
    text = _DECLARATION.sub("", body.decode(ENCODING, "replace"), count=1)
    if not text.startswith("<FIXML"):  # which also rules out a DTD
        raise FixmlError(_("The frame is not FIXML"))
    with suppress(etree.XMLSyntaxError):  # reported below, if the repair does not help
        return etree.fromstring(text, _PARSER)
    text = _CDATA_OR_BARE_AMPERSAND.sub(lambda found: found[1] or "&amp;", _CONTROLS.sub("", text))
    try:
        return etree.fromstring(text, _PARSER)
    except etree.XMLSyntaxError as error:
        raise FixmlError(_("The XML does not parse: {error}").format(error=error.msg)) from error


def parse_together(bodies: Sequence[bytes]) -> Iterable[Element] | None:
    """The messages of several frames in one call, which costs half as much. None if any frame needs `parse`."""
    if not all(body.startswith(_ROOT_BEGINS) and body.endswith(_ROOT_ENDS) for body in bodies):
        return None
    joined = b"<all>%b</all>" % b"".join(bodies)
    try:
        roots = etree.fromstring(joined if joined.isascii() else joined.decode(ENCODING, "replace"), _PARSER)
    except etree.XMLSyntaxError:
        return None
    return chain.from_iterable(roots) if len(roots) == len(bodies) else None


def element(tag: str, children: Iterable[Element] = (), /, **attributes: object) -> Element:
    """An element with the attributes that are not None, in the order given."""
    made = etree.Element(tag, {name: str(value) for name, value in attributes.items() if value is not None})
    made.extend(children)
    return made


def serialise(*messages: Element) -> bytes:
    text = "".join(etree.tostring(message, encoding="unicode") for message in messages)
    return (ROOT_OPEN + text + ROOT_CLOSE).encode(ENCODING, "xmlcharrefreplace")


def frame_text(body: bytes) -> str:
    return clean_line(body.decode(ENCODING, "replace"))


def hide_password(body: bytes) -> bytes:
    return _PASSWORD.sub(rb'\1"***"', body) if b"Password" in body else body
