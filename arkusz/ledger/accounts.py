"""An account as a file or the user names it."""

import re
from typing import NamedTuple

from arkusz.errors import InputError
from arkusz.language import _
from arkusz.model.accounts import AccountKind
from arkusz.model.numbers import quoted

_NUMBER = r"[0-9]{2}-[0-9]{2}-[0-9]{1,12}|[0-9]{3,26}"
_NAMED = re.compile(rf"(?<![0-9-])(?:{_NUMBER})(?![0-9-])")
_PLAIN_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_-]{0,30}")
_KIND = re.compile(r"\b(IKE|IKZE)(?![A-Z])", re.IGNORECASE)
_DATE = r"(?:[0-9]{4}-?[0-9]{2}-?[0-9]{2}|[0-9]{2}[.-][0-9]{2}[.-][0-9]{4})"
_IN_FILE_NAME = re.compile(rf"historia_finansowa_(?:wszystkie|operacje_bez_transakcji)_(.+?)_{_DATE}_", re.IGNORECASE)


class NamedAccount(NamedTuple):
    number: str
    kind: AccountKind | None = None


def named_account(text: str) -> NamedAccount:
    """`00-55-123456`, `123456 PLN` or `IKE 123456`."""
    numbers, kind = _NAMED.findall(text), _KIND.search(text)
    if len(numbers) == 1:
        return NamedAccount(numbers[0], AccountKind(kind[1].lower()) if kind else None)
    if _PLAIN_NAME.fullmatch(text) and not kind:  # as on FIS
        return NamedAccount(text)
    raise InputError(_("{text} is not an account's number, such as 00-55-123456").format(text=quoted(text)))


def account_in(file_name: str) -> NamedAccount | None:
    found = _IN_FILE_NAME.search(file_name)
    return named_account(found[1].replace("_", " ")) if found and len(_NAMED.findall(found[1])) == 1 else None


def account_in_row(cell: str, usual: NamedAccount | None) -> NamedAccount:
    """Most spellings of this column are not known, so it may hold no number."""
    return usual if usual and not (_NAMED.search(cell) or _KIND.search(cell)) else named_account(cell)
