"""Where the password comes from, and keeping it out of sight."""

import getpass
import logging
import os
import signal
import threading

from arkusz.errors import InputError
from arkusz.files.console import has_keyboard
from arkusz.language import _
from arkusz.venues.fis.codec import is_plain
from arkusz.venues.fis.framing import HEADER_SIZE, Request, request_of

log = logging.getLogger(__name__)

VARIABLE = "ARKUSZ_FIS_PASSWORD"
KEYRING_SERVICE = "arkusz-fis"
WIDTH = 16
_START = HEADER_SIZE + 3  # after the user's number


class Password:
    """Its repr does not show it."""

    def __init__(self, text: str) -> None:
        if not (text.strip() and len(text) <= WIDTH and is_plain(text)):
            raise InputError(_("A FIS password is 1 to {most} ASCII characters").format(most=WIDTH))
        self._text = text

    def field(self) -> bytes:
        return self._text.encode("ascii").ljust(WIDTH)


def hide_password(body: bytes) -> bytes:
    """A logon and a logoff carry it in both directions."""
    if request_of(body) not in (Request.LOGON, Request.LOGOFF):
        return body
    hidden = body[_START : min(_START + WIDTH, len(body) - 1)]
    return body[:_START] + b"*" * len(hidden) + body[_START + len(hidden) :]


def find_password(user: int, host: str) -> Password:
    """From the environment, the system keyring or the user, in that order."""
    name = f"{user}@{host}"
    if text := os.environ.get(VARIABLE) or _from_keyring(name) or _from_prompt(name):
        return Password(text)
    message = _("There is no FIS password. Set {variable}, or save it with: keyring set {service} {name}")
    raise InputError(message.format(variable=VARIABLE, service=KEYRING_SERVICE, name=name))


def _from_keyring(name: str) -> str | None:
    import keyring
    from keyring.errors import NoKeyringError

    try:
        return keyring.get_password(KEYRING_SERVICE, name)
    except NoKeyringError:
        return None
    except Exception as error:  # noqa: BLE001 - each backend has errors of its own, and the user can still be asked
        log.warning("The keyring cannot be read: %s", type(error).__name__)
        return None


def _from_prompt(name: str) -> str | None:
    if not (has_keyboard() and threading.current_thread() is threading.main_thread()):
        return None
    # asyncio's own handler would put Ctrl+C off until the prompt had been answered.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return getpass.getpass(_("FIS password for {name}: ").format(name=name))
    except EOFError:
        return None
    finally:
        signal.signal(signal.SIGINT, handler)
