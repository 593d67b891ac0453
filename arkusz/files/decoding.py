"""Text in whichever encoding Notepad or a spreadsheet saved it."""

import codecs
import io
from typing import IO

from arkusz.errors import InputError
from arkusz.language import _

_SAMPLE_BYTES = 1 << 18
_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark begins the same
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_ASCII_AND_POLISH = bytes(range(128)) + "ąćęłńóśźżĄĆĘŁŃÓŚŹŻ".encode("cp1250")
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


def _as_windows_1250(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1250", "replace"), error.end


# For a long file whose first letter outside ASCII comes after the sample.
codecs.register_error("windows-1250", _as_windows_1250)


def decoded(stream: IO[bytes], name: str) -> "io.TextIOWrapper[IO[bytes]]":
    """`stream` as text, with every kind of line ending as a newline."""
    sample = stream.read(_SAMPLE_BYTES)
    stream.seek(0)
    if sample.startswith(_OLD_WORKBOOK):
        raise workbook_error(name)
    encoding = _encoding(sample)
    if "\0" in sample.decode(encoding, "replace"):
        raise InputError(_("{file} is not a text file").format(file=name))
    return io.TextIOWrapper(stream, encoding, "windows-1250" if encoding == "utf-8" else "replace")


def workbook_error(name: str) -> InputError:
    return InputError(_("{file} is a workbook or a document: save it as CSV or as plain text").format(file=name))


def _encoding(sample: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if sample.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", sample[1::2]), ("utf-16-be", sample[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    if not sample.isascii() and not sample.translate(None, _ASCII_AND_POLISH):
        return "cp1250"  # SPÓŁKA is valid UTF-8 too, with a Cyrillic letter in it
    try:
        codecs.getincrementaldecoder("utf-8")().decode(sample, final=len(sample) < _SAMPLE_BYTES)
    except UnicodeDecodeError:
        return "cp1250"
    return "utf-8"
