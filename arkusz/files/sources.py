"""The text behind a path that the user gave, a file or a zip, in whichever encoding it was saved."""

import codecs
import io
import re
import stat
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PureWindowsPath
from typing import IO, NamedTuple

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


def _as_windows_1250(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1250", "replace"), error.end


# For a long file whose first letter outside ASCII comes after the sample.
codecs.register_error("windows-1250", _as_windows_1250)


def decoded(stream: IO[bytes], name: str) -> "io.TextIOWrapper[IO[bytes]]":
    """`stream` as text, with every kind of line ending as a newline."""
    sample = stream.read(_SAMPLE_BYTES)
    stream.seek(0)
    encoding = _encoding(sample)
    if "\0" in sample.decode(encoding, "replace"):
        raise InputError(_("{file} is not a text file").format(file=name))
    return io.TextIOWrapper(stream, encoding, "windows-1250" if encoding == "utf-8" else "replace")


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


MEGABYTE = 1_000_000
MOST_ZIPPED_FILES = 20_000
ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype"}
_LITTER = re.compile(r"^__MACOSX|(?:^|/)~\$")  # a Mac's notes, and the lock of an open workbook
_ENCRYPTED = 0x1
_USUAL_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # the others unpack a block whole, however large


class Source(NamedTuple):
    """`name` is for messages, and includes the zip's; `file_name` has no folder; `sheet` is a workbook's."""

    name: str
    file_name: str
    size: int
    open: Callable[[], IO[bytes]]
    zipped: bool = False
    sheet: str = ""

    @contextmanager
    def binary(self) -> Iterator[IO[bytes]]:
        with _reading(self.name), self.open() as stream:
            yield stream

    @contextmanager
    def text(self) -> "Iterator[io.TextIOWrapper[IO[bytes]]]":
        with self.binary() as stream:
            yield decoded(stream, self.name)

    def place(self, line: int) -> str:
        return _("{file}, line {line}").format(file=self.name, line=line)

    def mistake(self, line: int, cause: object) -> InputError:
        return InputError(f"{self.place(line)}: {cause}")


def plain_source(path: Path, most_bytes: int) -> Source:
    with _reading(str(path)):
        status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise InputError(_("{file} is not a file").format(file=path))
    check_size(str(path), status.st_size, most_bytes)
    return Source(str(path), path.name, status.st_size, lambda: path.open("rb"))


@contextmanager
def open_sources(path: Path, most_bytes: int) -> Iterator[list[Source]]:
    """Sizes are checked before anything is unpacked; `zipfile` never yields more than a member declares."""
    whole = plain_source(path, most_bytes)
    with whole.binary() as stream:
        storage = zipfile.ZipFile(path) if stream.read(4) in ZIP_MARKS else None
    if storage is None:
        yield [whole]
        return
    with storage:
        is_workbook = _WORKBOOK_PARTS.intersection(storage.namelist())
        yield [whole] if is_workbook else _members(storage, whole.name, most_bytes)


def _members(storage: zipfile.ZipFile, name: str, most_bytes: int) -> list[Source]:
    members = [each for each in storage.infolist() if not each.is_dir() and not _LITTER.search(each.filename)]
    if len(members) > MOST_ZIPPED_FILES:
        raise InputError(_("{file} holds more than {most} files").format(file=name, most=MOST_ZIPPED_FILES))
    check_size(_("{file}, unpacked,").format(file=name), sum(each.file_size for each in members), most_bytes)
    if any(each.flag_bits & _ENCRYPTED or each.compress_type not in _USUAL_METHODS for each in members):
        raise InputError(_("{file} has a password or an unusual compression: unpack it first").format(file=name))
    return [
        Source(
            f"{name}/{each.filename}",
            PureWindowsPath(each.filename).name,
            each.file_size,
            partial(storage.open, each),
            zipped=True,
        )
        for each in members
    ]


def check_size(name: str, size: int, most_bytes: int) -> None:
    if size > most_bytes:
        message = _("{file} is too large: {size} MB, and the limit is {most} MB")
        raise InputError(message.format(file=name, size=-(-size // MEGABYTE), most=most_bytes // MEGABYTE))


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(_("Cannot read {file}: {cause}").format(file=name, cause=error.strerror or error)) from error
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeError) as error:
        raise InputError(_("{file} is damaged or cut short ({cause})").format(file=name, cause=error)) from error
