import pytest

from arkusz.errors import InputError
from arkusz.omgeo.documents import MAX_MEGABYTES, parse_document


def document(declared, saved_as, words="Kraków"):
    declaration = f'<?xml version="1.0" encoding="{declared}"?>\r\n' if declared else ""
    return f"{declaration}<a>{words}</a>".encode(saved_as)


@pytest.mark.parametrize(
    ("declared", "saved_as", "words"),
    [
        ("", "utf-8", "Łódź"),
        ("ISO-8859-1", "latin-1", "Kraków"),
        ("iso-8859-2", "iso-8859-2", "Śląsk"),
        ("windows-1250", "cp1250", "Śląsk"),
        ("IBM500", "cp500", "Kraków!"),
        ("Shift_JIS", "shift_jis", "東京"),
        ("UTF-16", "utf-16", "Łódź"),
        ("UTF-16BE", "utf-16-be", "Łódź"),
        ("UTF-32", "utf-32", "Łódź"),
        ("iso-8859-1", "utf-8-sig", "Łódź"),
        ("utf-8", "utf-16", "Łódź"),
    ],
)
def test_any_declared_or_marked_encoding_is_read(declared, saved_as, words):
    assert parse_document(document(declared, saved_as, words)).text == words


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (document("utf-99", "utf-8"), "E2951 encoding: 'utf-99' is not a known encoding"),
        (document("hex", "utf-8"), "E2951 encoding: 'hex' is not a known"),
        (document("utf-16", "utf-8"), "E2951 encoding: the file is not saved in 'utf-16'"),
        (document("", "cp1250"), "E2951 encoding: byte 8 is not utf-8"),
        (b"I" + document("utf-8", "utf-8"), "E5004 XML: it is not well-formed .*line 1"),
        (document("utf-8", "utf-8", "\x01"), "E5004 XML: .*line 2"),
        (b"<a>" * 5000, "E5004 XML"),
        (b" \r\n", "The file is empty"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_named(content, expected):
    with pytest.raises(InputError, match=f"^{expected}"):
        parse_document(content)


def test_the_size_limit_is_exact():
    largest = b"<a/>".ljust(MAX_MEGABYTES * 2**20)
    assert parse_document(largest).tag == "a"
    with pytest.raises(InputError, match="limit of 4 MB"):
        parse_document(largest + b" ")


@pytest.mark.parametrize(
    "content",
    [
        '<!DOCTYPE a [<!ENTITY e "text">]><a b="&e;"/>',
        '<!DOCTYPE a [<!ENTITY e SYSTEM "{uri}">]><a>&e;</a>',
        '<!DOCTYPE a [<!ENTITY % e SYSTEM "{uri}"> %e;]><a/>',
        '<!DOCTYPE a SYSTEM "{uri}"><a>&e;</a>',
        '<!DOCTYPE a SYSTEM "{uri}"><a b="&e;"/>',
    ],
)
def test_no_entity_is_resolved(saved, content):
    uri = saved('<!ENTITY e "text">').as_uri()
    with pytest.raises(InputError, match="entities"):
        parse_document(content.format(uri=uri).encode())


def test_a_document_type_is_let_through_and_not_loaded(saved):
    uri = saved("this would not parse").as_uri()
    assert parse_document(f'<!DOCTYPE a SYSTEM "{uri}"><a>&lt;&#322;</a>'.encode()).text == "<ł"
