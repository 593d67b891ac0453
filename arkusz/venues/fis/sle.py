"""The layouts of the SLE's messages, written and read. The simulator uses them from the other side."""

from enum import StrEnum

from msgspec import Struct

from arkusz.model.orders import Operation
from arkusz.venues.fis.codec import Fields, Reader, bad_value, bitmap, digits, filler, gl
from arkusz.venues.fis.framing import Request

COMMANDS = {Operation.NEW: "0", Operation.CANCEL: "1", Operation.MODIFY: "2"}
OPERATIONS = {command: operation for operation, command in COMMANDS.items()}
AS_MANY_AS_THERE_ARE = 99999

_SIMPLE_ORDER = b"O"
_FROM_THE_START, _AFTER_INDEX = "2", "4"


class ReplyType(StrEnum):
    ACKNOWLEDGEMENT = "A"
    GATEWAY_REJECT = "G"
    EXCHANGE_REJECT = "C"
    EXECUTION = "R"
    EXCHANGE_MESSAGE = "J"
    INFLECTED = "L"


REJECTS = (ReplyType.GATEWAY_REJECT, ReplyType.EXCHANGE_REJECT)
FLAG_POSITIONS: dict[str, int] = {**{kind: place for place, kind in enumerate("AGCRJ")}, ReplyType.INFLECTED: 6}
"""Where each type of reply is among the seven flags of a 2017 or a 2008."""
_FLAGS = "1111100"  # the manual's own sample turns executions off

FOLLOW_REPLIES = _FLAGS.encode() + filler(11)
STOP_REPLIES = filler(18)


class Command(Struct, frozen=True):
    """Request 2000."""

    user: int
    operation: Operation
    stock: str
    fields: Fields

    def write(self) -> bytes:
        head = digits(self.user, 5) + _SIMPLE_ORDER + COMMANDS[self.operation].encode()
        return head + gl(self.stock) + filler(10) + bitmap(self.fields)

    @classmethod
    def read(cls, data: bytes) -> "Command":
        reader = Reader(data)
        user, _category, command, stock = reader.number(5), reader.text(1), reader.text(1), reader.gl()
        if command not in OPERATIONS:
            raise bad_value(command)
        reader.text(10)
        return cls(user, OPERATIONS[command], stock, reader.bitmap())


class Question(Struct, frozen=True):
    """Request 2004 or 2008: up to `count` entries, from the start or `after` an index, of one stock or of all."""

    user: int
    stock: str = ""
    after: int | None = None
    count: int = AS_MANY_AS_THERE_ARE
    flags: str = _FLAGS

    def write(self, request: Request) -> bytes:
        kind = _FROM_THE_START if self.after is None else _AFTER_INDEX
        flags = self.flags.encode() if request is Request.REPLY_BOOK else filler(7)
        head = digits(self.user, 5) + _SIMPLE_ORDER + kind.encode() + flags
        return head + gl(self.stock) + digits(self.after or 0, 6) + digits(self.count, 5) + filler(20)

    @classmethod
    def read(cls, data: bytes) -> "Question":
        reader = Reader(data)
        user, _category, kind, flags = reader.number(5), reader.text(1), reader.text(1), reader.text(7)
        stock, index, count = reader.gl(), reader.number(6), reader.number(5)
        if kind not in (_FROM_THE_START, _AFTER_INDEX):
            raise bad_value(kind)
        return cls(user, stock, index if kind == _AFTER_INDEX else None, count, flags)


class Reply(Struct, frozen=True, kw_only=True):
    """A 2019, or one entry of a 2004 or a 2008. A 2004 has no `kind`, and an empty book's only entry no `fields`."""

    kind: str = ""
    index: int = 0
    stock: str = ""
    fields: Fields = {}
    user: int = 0
    count: int = 1
    more: bool = False

    def write(self) -> bytes:
        head = digits(self.more, 1) + digits(self.user, 5) + _SIMPLE_ORDER + self.kind.encode().ljust(1)
        return head + digits(self.index, 6) + digits(self.count, 5) + gl(self.stock) + filler(10) + bitmap(self.fields)

    @classmethod
    def read(cls, data: bytes) -> "Reply":
        reader = Reader(data)
        more, user, _category, kind = reader.text(1) == "1", reader.number(5), reader.text(1), reader.text(1)
        index, count = reader.number(6), reader.number(5)
        stock = "" if reader.ended else reader.gl()
        if not reader.ended:
            reader.text(10)
        return cls(kind=kind, index=index, stock=stock, fields=reader.bitmap(), user=user, count=count, more=more)


def is_chained(data: bytes) -> bool:
    """More of this answer follows. It can be told even of a message that cannot be read."""
    return data[:1] == b"1"


def is_question(data: bytes) -> bool:
    """Of a 2004 or a 2008, whose answers have the same number."""
    return data[5:6] == _SIMPLE_ORDER
