"""XML from outside, in whatever encoding it declares. No entity is resolved and nothing is fetched."""

import codecs
import re
from pathlib import Path

from lxml import etree

from arkusz.errors import InputError
from arkusz.language import _
from arkusz.model.numbers import quoted
from arkusz.model.text import clean_line
from arkusz.omgeo.rules import BAD_CHARACTER, BAD_ENCODING, EnvelopeError, Violation

MAX_MEGABYTES = 4
_MAX_BYTES = MAX_MEGABYTES * 1024 * 1024
_HEAD_BYTES = 400

# How a file begins settles these. UTF-32 goes first, because its beginnings extend those of UTF-16.
_MARKED = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    b"<\0\0\0": "utf-32-le",
    b"\0\0\0<": "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    b"<\0": "utf-16-le",
    b"\0<": "utf-16-be",
    codecs.BOM_UTF8: "utf-8-sig",
}
_EBCDIC_START = "<?xml".encode("cp037")
# The guide prints its declaration with typographic quotes, so any kind will do.
_DECLARED = re.compile(r"\s*<\?xml\s[^>]*?encoding\s*=\s*[^\w>]{1,3}([\w.:-]*)", re.ASCII)
_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*\?>")


def read_document(path: Path) -> etree._Element:
    try:
        with path.open("rb") as file:
            content = file.read(_MAX_BYTES + 1)
    except OSError as error:
        cause = _("it is a folder") if path.is_dir() else error.strerror
        raise InputError(_("The file cannot be read: {cause}").format(cause=cause)) from error
    return parse_document(content)


def parse_document(content: bytes) -> etree._Element:
    if len(content) > _MAX_BYTES:
        raise InputError(_("The file is over the limit of {most} MB").format(most=MAX_MEGABYTES))
    text = _decode(content)
    if not text.strip():
        raise InputError(_("The file is empty"))
    if declaration := _DECLARATION.match(text):  # it names an encoding that the text is no longer in
        text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
    parser = etree.XMLParser(encoding="utf-8", resolve_entities=False, load_dtd=False, no_network=True)
    try:
        root = etree.fromstring(text.encode("utf-8", "surrogatepass"), parser)
    except etree.XMLSyntaxError as error:
        rule = _("it is not well-formed ({cause})").format(cause=clean_line(error.msg[:200]))
        raise EnvelopeError(Violation(BAD_CHARACTER, "XML", rule)) from error
    definitions = root.getroottree().docinfo.internalDTD
    undeclared = any(entry.type_name == "WAR_UNDECLARED_ENTITY" for entry in parser.error_log)
    if undeclared or (definitions is not None and definitions.entities()):
        raise InputError(_("The file has XML entities, which are never resolved: write their text in place"))
    return root


def _decode(content: bytes) -> str:
    """A byte-order mark outranks the declaration, which an editor leaves as it was when it saves in Unicode."""
    encoding = next((name for start, name in _MARKED.items() if content.startswith(start)), None)
    encoding = encoding or _declared_encoding(content[:_HEAD_BYTES])
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        rule = _("byte {position} is not {encoding}: declare the encoding that the file is saved in")
        raise _bad_encoding(rule.format(position=error.start + 1, encoding=encoding)) from error


def _declared_encoding(head: bytes) -> str:
    declared = _DECLARED.match(head.decode("cp037" if head.startswith(_EBCDIC_START) else "latin-1"))
    if not declared:
        return "utf-8"
    try:
        fits = _DECLARED.match(head.decode(declared[1], "replace"))
    except (LookupError, UnicodeError) as error:
        raise _bad_encoding(_("{name} is not a known encoding").format(name=quoted(declared[1]))) from error
    if not fits:
        raise _bad_encoding(_("the file is not saved in {name}, which it declares").format(name=quoted(declared[1])))
    return declared[1]


def _bad_encoding(rule: str) -> EnvelopeError:
    return EnvelopeError(Violation(BAD_ENCODING, "encoding", rule))
