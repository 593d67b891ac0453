"""Joins omniORB, whose calls block and whose upcalls come on its own threads, to asyncio. All of it is on loopback."""

import asyncio
import concurrent.futures
import inspect
import os
import sys
import sysconfig
import threading
from collections.abc import Callable, Coroutine, Mapping
from contextlib import suppress
from functools import cache, partial
from operator import attrgetter
from pathlib import Path
from typing import Any, TypeAlias

from arkusz.errors import VenueError
from arkusz.language import _

try:
    import omniORB
    from omniORB import CORBA
except ImportError as error:
    message = _('CBOE CMi needs omniORB, which has no build for Windows. In the arkusz folder: pip install ".[cboe]"')
    raise VenueError(message) from error

Record: TypeAlias = Any
"""A structure or an object, of a class that is made from the IDL."""

_OPTIONS = {
    "endPoint": "giop:tcp:127.0.0.1:",
    "clientTransportRule": "127.0.0.1 tcp",
    "serverTransportRule": "127.0.0.1 tcp",
    "nativeCharCodeSet": "UTF-8",
    "giopMaxMsgSize": str(64 * 1024 * 1024),
    "clientCallTimeOutPeriod": "120000",
    "maxGIOPConnectionPerServer": "100",
    "traceLevel": "0",
}
_POLL_SECONDS = 0.2
# The others leave open whether the request was carried out.
_REFUSALS = ("Authorization", "Authentication", "DataValidation", "NotFound", "NotAccepted", "AlreadyExists")


class CmiError(VenueError):
    """The CAS refused, and nothing was changed. `kind` is the exception's name, as in `DataValidation`."""

    def __init__(self, kind: str, code: int | str, detail: str = "") -> None:
        self.kind, self.detail = kind, detail
        self.code = getattr(idl("cmiErrorCodes.DataValidationCodes"), code) if isinstance(code, str) else code
        super().__init__(": ".join(filter(None, (code_in_words(self.code), detail))) or kind)


class NoAnswerError(VenueError):
    """The request may have been carried out."""


@cache
def orb() -> Record:
    """There is one for the process. omniORB compiles the IDL with a program that it looks for on the path."""
    path = os.environ.get("PATH", "")
    os.environ["PATH"] = os.pathsep.join((sysconfig.get_path("scripts"), path))
    compiler_tools = Path(omniORB.__file__).parents[1] / "jeteve_omniorb" / "bin"
    try:
        omniORB.importIDL(
            str(Path(__file__).with_name("cmi.idl")), [f'-Y"{compiler_tools / "omnicpp"}" -lang-c++ -undef']
        )
    except (ImportError, OSError) as error:
        raise VenueError(_("omniORB cannot compile the IDL: {cause}").format(cause=error)) from error
    finally:
        os.environ["PATH"] = path
    started = CORBA.ORB_init([part for name, value in _OPTIONS.items() for part in (f"-ORB{name}", value)])
    started.resolve_initial_references("RootPOA")._get_the_POAManager().activate()
    return started


def idl(name: str) -> Record:
    """What the IDL calls by that name, as in `cmiOrder.OrderStruct`."""
    orb()
    module, _dot, member = name.partition(".")
    return attrgetter(member)(sys.modules[module])


def make(name: str, /, **fields: object) -> Record:
    """A structure whose other fields are blank."""
    return idl(name)(**(_blanks(name) | fields))


@cache
def _blanks(name: str) -> dict[str, object]:
    return dict(vars(_blank(CORBA.TypeCode(CORBA.id(idl(name))))))


def _blank(typecode: Record) -> Record:
    kind = typecode.kind()
    if kind == CORBA.tk_alias:
        return _blank(typecode.content_type())
    if kind == CORBA.tk_struct:
        name = typecode.id().split(":")[1].replace("/", ".")
        members = range(int(typecode.member_count()))  # omniORB gives a float
        return idl(name)(*(_blank(typecode.member_type(index)) for index in members))
    return {CORBA.tk_string: "", CORBA.tk_char: " ", CORBA.tk_sequence: (), CORBA.tk_boolean: False}.get(kind, 0)


def code_in_words(code: int) -> str:
    """`Invalid price (1160)`, from the constant's name."""
    names = (name for name, value in vars(idl("cmiErrorCodes.DataValidationCodes")).items() if value == code)
    words = next(names, "error").replace("GROUPELEMENT", "group element").replace("USERID", "user id")
    return f"{words.replace('_', ' ').capitalize()} ({code})" if code else ""


def reference(ior: str, interface: str) -> Record:
    try:
        found = orb().string_to_object(ior) if ior.startswith("IOR:") else None
    except CORBA.SystemException:
        found = None
    if not isinstance(found, idl(interface.replace(".", "._objref_"))):
        raise VenueError(_("What answers there is not the simulated CAS"))
    return found


def start_call(function: Callable[[], Record]) -> asyncio.Future[Record]:
    """In a thread of its own, which does not keep the program from ending. The result may be an exception."""
    loop = asyncio.get_running_loop()
    future: asyncio.Future[Record] = loop.create_future()

    def run() -> None:
        try:
            result = function()
        except Exception as error:  # noqa: BLE001 - `outcome` raises it
            result = error
        with suppress(RuntimeError):  # the loop has closed, so nobody waits
            loop.call_soon_threadsafe(future.set_result, result)

    threading.Thread(target=run, daemon=True).start()
    return future


def outcome(result: Record) -> Record:
    """Of a call. Raises CmiError or NoAnswerError."""
    if isinstance(result, CORBA.UserException):
        kind, details = type(result).__name__.removesuffix("Exception"), result.details
        refusal = CmiError(kind, details.error, details.message)
        raise refusal if kind in _REFUSALS else NoAnswerError(str(refusal))
    if isinstance(result, CORBA.SystemException):
        raise NoAnswerError(_("the call failed with {cause}").format(cause=type(result).__name__))
    if isinstance(result, Exception):
        raise result
    return result


def on_loop(loop: asyncio.AbstractEventLoop, work: Coroutine[Any, Any, Record]) -> Record:
    """From one of the ORB's threads, which must not wait for a loop that has gone."""
    with suppress(RuntimeError, concurrent.futures.CancelledError):
        future = asyncio.run_coroutine_threadsafe(work, loop)
        while not (loop.is_closed() or not threading.main_thread().is_alive()):
            with suppress(TimeoutError):
                return future.result(_POLL_SECONDS)
    work.close()
    raise CORBA.COMM_FAILURE(0, CORBA.COMPLETED_MAYBE)


class Servants:
    """Objects that this process serves until `close`. An error that is not meant for the caller goes to `fail`."""

    def __init__(self, fail: Callable[[Exception], None]) -> None:
        self._loop, self._fail = asyncio.get_running_loop(), fail
        self._poa = orb().resolve_initial_references("RootPOA")
        self._ids: list[bytes] = []
        self.closed = asyncio.Event()

    def serve(self, interface: str, operations: Mapping[str, Callable[..., Record]]) -> Record:
        """Each operation runs on the loop, and may be async."""
        methods = {name: staticmethod(partial(self._upcall, each)) for name, each in operations.items()}
        servant = type(interface, (idl(interface.replace(".", "__POA.")),), methods)()
        self._ids.append(self._poa.activate_object(servant))
        return self._poa.id_to_reference(self._ids[-1])

    def close(self) -> None:
        self.closed.set()
        while self._ids:
            self._poa.deactivate_object(self._ids.pop())

    def _upcall(self, operation: Callable[..., Record], *arguments: Record) -> Record:
        return on_loop(self._loop, self._run(operation, arguments))

    async def _run(self, operation: Callable[..., Record], arguments: tuple[Record, ...]) -> Record:
        if self.closed.is_set():
            raise CORBA.OBJECT_NOT_EXIST(0, CORBA.COMPLETED_NO)
        try:
            result = operation(*arguments)
            return await result if inspect.isawaitable(result) else result
        except CmiError as error:
            details = make("exceptions.ExceptionDetails", message=error.detail, error=error.code)
            raise idl(f"exceptions.{error.kind}Exception")(details) from error
        except NoAnswerError as error:
            raise CORBA.COMM_FAILURE(0, CORBA.COMPLETED_MAYBE) from error
        except Exception as error:
            self._fail(error)
            raise CORBA.INTERNAL(0, CORBA.COMPLETED_MAYBE) from error
