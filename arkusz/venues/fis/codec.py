"""How FIS writes a value. One that does not fit its field is refused, never cut."""

from collections.abc import Iterable, Iterator, Mapping

from arkusz.errors import VenueError
from arkusz.language import _
from arkusz.model.numbers import quoted
from arkusz.model.text import clean_line

_OFFSET = 32
LONGEST_VALUE = 255 - _OFFSET

Fields = dict[int, str]
"""Values by field number."""


class CodingError(VenueError):
    """One value or one message cannot be written or read. The stream itself is sound."""


def is_plain(text: str) -> bool:
    return text.isascii() and text.isprintable()


def checked(text: str, most: int) -> str:
    if not is_plain(text):
        raise CodingError(_("FIS takes only plain ASCII, and {value} is not").format(value=quoted(text)))
    if len(text) > most:
        message = _("{value} has {length} characters, and its FIS field holds {most}")
        raise CodingError(message.format(value=quoted(text), length=len(text), most=most))
    return text


def glc(number: int) -> bytes:
    if not 0 <= number <= LONGEST_VALUE:
        raise CodingError(_("{number} does not fit its FIS field").format(number=number))
    return bytes([number + _OFFSET])


def gl(text: str) -> bytes:
    return glc(len(checked(text, LONGEST_VALUE))) + text.encode("ascii")


def digits(number: int, width: int) -> bytes:
    if not 0 <= number < 10**width:
        raise CodingError(_("{number} does not fit its FIS field").format(number=number))
    return b"%0*d" % (width, number)


def filler(width: int) -> bytes:
    return b" " * width


def gl_values(values: Iterable[str]) -> bytes:
    return b"".join(map(gl, values))


def bitmap(fields: Mapping[int, str]) -> bytes:
    """FIS's name for GL values by position, from 0 to the last one used."""
    written, position = bytearray(), 0
    for number, value in sorted(fields.items()):
        if value:
            written += filler(number - position) + gl(value)
            position = number + 1
    return bytes(written)


class Reader:
    """Takes values off the front of a message's data. What it returns is safe to show."""

    def __init__(self, data: bytes) -> None:
        self._text = data.decode("latin-1")  # one character for each byte
        self._at = 0

    @property
    def ended(self) -> bool:
        return self._at >= len(self._text)

    def text(self, width: int) -> str:
        start, self._at = self._at, self._at + width
        if self._at > len(self._text):
            raise CodingError(_("The message ends in the middle of a value"))
        return clean_line(self._text[start : self._at])

    def number(self, width: int) -> int:
        """Spaces are zero."""
        text = self.text(width) or "0"
        if not text.isdecimal():
            raise bad_value(text)
        return int(text)

    def glc(self) -> int:
        self.text(1)
        if (number := ord(self._text[self._at - 1]) - _OFFSET) < 0:
            raise CodingError(_("A length or a code is below zero"))
        return number

    def gl(self) -> str:
        return self.text(self.glc())

    def gl_values(self) -> Iterator[str]:
        while not self.ended:
            yield self.gl()

    def bitmap(self) -> Fields:
        """Without the empty ones, which are nearly all of an order's 1,500."""
        fields, number, text = {}, 0, self._text
        while rest := text[self._at :].lstrip(" "):
            empty = len(text) - self._at - len(rest)
            self._at += empty
            if value := self.gl():
                fields[number + empty] = value
            number += empty + 1
        self._at = len(text)
        return fields

    def numbered(self) -> Fields:
        """Pairs of a field's number and its value, as in an update. An empty value withdraws the field."""
        fields = {}
        while not self.ended:
            number = self.glc()
            fields[number] = self.gl()
        return fields


def bad_value(value: str) -> CodingError:
    return CodingError(_("Bad value {value}").format(value=quoted(value)))
