"""A frame as a person reads it in the log: the server, the request's number and name, and the fields by number."""

from collections.abc import Mapping

from arkusz.model.text import clean_line
from arkusz.venues.fis import logon, slc, sle
from arkusz.venues.fis.codec import CodingError
from arkusz.venues.fis.framing import HEADER_SIZE, Request, Server, request_of

_FOOTER = b"  \x03"
_NAMES: dict[int, str] = {request: request.name.lower().replace("_", " ") for request in Request}
_IMAGES = (Request.QUOTE, Request.FOLLOW_QUOTE, Request.DEPTH, Request.FOLLOW_DEPTH)
_MORE = "(more)"


def frame_text(body: bytes) -> str:
    """What cannot be read, as when the log has cut it short, is shown as it came."""
    if (request := request_of(body)) is None:
        return _raw(body)
    data = body[HEADER_SIZE:].removesuffix(_FOOTER)
    try:
        details = _details(request, data)
    except CodingError:
        details = [_raw(data)]
    return " ".join(filter(None, (Server.of(body).name, str(request), _NAMES.get(request), *details)))


def _details(request: int, data: bytes) -> list[str]:
    if request in (Request.LOGON, Request.LOGOFF):
        logon_reply = logon.read_greeting(data)
        reason = f"({logon_reply.reason.text})" if request == Request.LOGOFF and logon_reply.reason.code else ""
        return [f"user={_raw(data[:3])}", "password=***", reason, _listed(logon_reply.pairs)]
    if request == Request.ORDER:
        command = sle.Command.read(data)
        return [command.operation, command.stock, _listed(command.fields)]
    if request in (Request.ORDER_BOOK, Request.REPLY_BOOK) and sle.is_question(data):
        question = sle.Question.read(data)
        after = "" if question.after is None else f"after={question.after}"
        return [question.stock, after, f"count={question.count}"]
    if request in (Request.ORDER_BOOK, Request.REPLY_BOOK, Request.REPLY):
        reply = sle.Reply.read(data)
        words = [reply.kind, f"#{reply.index}", reply.stock, _listed(reply.fields), _MORE * reply.more]
        return words if reply.fields else ["(empty)"]
    return _market_details(request, data)


def _market_details(request: int, data: bytes) -> list[str]:
    if request == Request.DICTIONARY:
        if slc.is_request(data):
            return slc.read_dictionary_request(data)
        return [*("/".join(entry) for entry in slc.read_dictionary(data)), _MORE * sle.is_chained(data)]
    if request in (Request.QUOTE_UPDATE, Request.DEPTH_UPDATE) or (request in _IMAGES and not slc.is_request(data)):
        key, fields = (slc.read_image if request in _IMAGES else slc.read_update)(data)
        return [key, _listed(fields)]
    if request in (*_IMAGES, Request.STOP_QUOTE, Request.STOP_DEPTH, Request.UNKNOWN_KEY):
        return [slc.read_key(data)]
    return [_raw(data)]


def _listed(fields: Mapping[int, str] | Mapping[str, str]) -> str:
    return " ".join(f"{number}={value}" for number, value in fields.items())


def _raw(data: bytes) -> str:
    return clean_line(data.decode("latin-1"))
