"""A new paper account, and the file that keeps it between runs for one exchange at a time."""

import logging
import secrets
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from decimal import Decimal
from pathlib import Path

import msgspec
from filelock import FileLock, Timeout

from arkusz.errors import StoreError
from arkusz.files.private import drafts_of, move, patiently, private_folder, write_draft
from arkusz.language import _
from arkusz.model.accounts import AccountKind
from arkusz.simulator.broker.records import Holding, Ledger, Records
from arkusz.simulator.catalogue import catalogue

log = logging.getLogger(__name__)

VERSION = 1
_READ_SECONDS = 3.0


class AccountInUseError(StoreError):
    """Another paper exchange has the file."""


class _Header(msgspec.Struct):
    version: int


class _Content(_Header):
    records: Records
    saves: int = 0


class AccountFile:
    """Locked from its construction until `close`.

    While another program holds the file, each save stays in a draft beside it, and the latest of them all is loaded.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._saves = 0
        self._lock = FileLock(path.with_name(f"{path.name}.lock"), mode=0o600, thread_local=False)
        try:
            private_folder(path.parent)
            self._lock.acquire(blocking=False)
        except Timeout as error:
            message = _("The paper account {path} is in use by another arkusz. Close that one")
            raise AccountInUseError(message.format(path=path)) from error
        except OSError as error:
            raise self._failure(_("The paper account {path} cannot be opened: {cause}"), error) from error

    def load(self) -> Records | None:
        try:
            content = patiently(self.path.read_bytes, _READ_SECONDS)
        except FileNotFoundError:
            return None
        except OSError as error:
            raise self._failure(_("The paper account {path} cannot be read: {cause}"), error) from error
        try:
            if (version := msgspec.json.decode(content, type=_Header).version) > VERSION:
                message = _("The paper account {path} is from a newer arkusz (version {version}). Upgrade")
                raise StoreError(message.format(path=self.path, version=version))
            latest = max([msgspec.json.decode(content, type=_Content), *self._drafts()], key=lambda each: each.saves)
            records, self._saves = latest.records, latest.saves
            _check_sense(records)
        except (msgspec.DecodeError, ValueError, RecursionError) as error:
            message = _("The paper account {path} is damaged ({cause}). `arkusz sim --reset` starts a new one")
            raise StoreError(message.format(path=self.path, cause=error)) from error
        return records

    def save(self, records: Records) -> None:
        try:
            self._saves += 1
            draft = write_draft(self.path, msgspec.json.encode(_Content(VERSION, records, self._saves)))
            try:
                draft.replace(self.path)
            except PermissionError:
                if not self.path.is_file():
                    move(draft, self.path)
            for earlier in set(drafts_of(self.path)) - {draft}:
                with suppress(PermissionError):  # it is held too, and its count shows that it is old
                    earlier.unlink()
        except OSError as error:
            raise self._failure(_("The paper account {path} cannot be saved: {cause}"), error) from error

    def close(self) -> None:
        self._lock.release()

    def _drafts(self) -> Iterator[_Content]:
        for draft in drafts_of(self.path):
            try:
                yield msgspec.json.decode(patiently(draft.read_bytes, _READ_SECONDS), type=_Content)
            except msgspec.DecodeError:
                log.info("%s was cut short, so nothing in it was ever reported", draft)
            except OSError as error:
                raise self._failure(_("The paper account {path} cannot be read: {cause}"), error) from error

    def _failure(self, message: str, error: OSError) -> StoreError:
        return StoreError(message.format(path=self.path, cause=error.strerror or error))


def _check_sense(records: Records) -> None:
    """What well-formed JSON can still get wrong, as after an edit by hand."""
    for order_id, order in records.orders.items():
        known = order_id == order.order_id and order_id.isdecimal() and order.terms.account in records.ledgers
        if not (known and 0 <= order.filled <= order.terms.quantity):
            raise ValueError(f"order {order_id!r} makes no sense")
    held = {isin for ledger in records.ledgers.values() for isin in ledger.holdings}
    if unknown := held - catalogue(records.day).keys():
        raise ValueError(f"{min(unknown)!r} is not an instrument")
    if not all(ledger.cash.is_finite() for ledger in records.ledgers.values()):
        raise ValueError("cash is not a number")
    if not all(price.is_finite() and price > 0 for price in records.prices.values()):
        raise ValueError("a price is not above zero")


CASH_ACCOUNT = "00-55-000001"
DERIVATIVES_ACCOUNT = "00-22-000001"
IKE_ACCOUNT = "800001"
FIRST_ORDER_NUMBER = 100_000_001

_ACCOUNTS: tuple[tuple[str, AccountKind, int, dict[str, int]], ...] = (
    (CASH_ACCOUNT, AccountKind.CASH, 100_000, {"KGHM": 50, "PKOBP": 200, "PZU": 150}),
    (DERIVATIVES_ACCOUNT, AccountKind.DERIVATIVES, 50_000, {}),
    (IKE_ACCOUNT, AccountKind.IKE, 20_000, {"ETFBW20TR": 100}),
)


def random_order_number() -> int:
    """A first number that sets an account's orders apart from those of any other, with a short ending to type."""
    return FIRST_ORDER_NUMBER + 1000 * secrets.randbelow(390_000)


def opening_records(today: date, first_order_number: int) -> Records:
    listings = catalogue(today)
    ledgers = {number: Ledger(number, kind, Decimal(cash)) for number, kind, cash, _shares in _ACCOUNTS}
    for number, _kind, _cash, shares in _ACCOUNTS:
        for symbol, quantity in shares.items():
            instrument = listings[symbol].instrument
            ledgers[number].holdings[instrument.isin] = Holding(instrument, quantity, listings[symbol].price)
    return Records(day=today, next_order=first_order_number, next_execution=first_order_number, ledgers=ledgers)
