"""What the user enters, since no file holds it: lots, sales, splits, changes of ISIN and an account's kind."""

import re
from contextlib import closing
from datetime import date
from decimal import Decimal
from pathlib import Path

from arkusz.errors import InputError
from arkusz.files.symbols import is_isin
from arkusz.gpw.contracts import Multipliers, derivative_kind, value_of
from arkusz.language import _
from arkusz.ledger.accounts import named_account
from arkusz.model.accounts import AccountKind
from arkusz.model.clock import warsaw_now
from arkusz.model.instruments import Instrument, Kind
from arkusz.model.ledger import Entry, EntryKind, Origin
from arkusz.model.numbers import format_price, quoted, to_cents
from arkusz.portfolio.ledger_files import read_parts, read_tallies
from arkusz.portfolio.naming import Naming
from arkusz.store.ledger import Change, LedgerStore

_RATIO = re.compile(r"([1-9][0-9]{0,6}):([1-9][0-9]{0,6})")


class Entering:
    """Each returns the change that it made."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._parts = read_parts(folder)
        self._naming = Naming(self._parts, read_tallies(folder))

    def trade(
        self, account: str, name: str, quantity: int, price: Decimal, fee: Decimal, day: date, own: Multipliers
    ) -> Change:
        """A negative quantity is a sale."""
        symbol, isin = self._instrument(name, day)
        kind = derivative_kind(symbol) or Kind.SHARE
        if day > warsaw_now().date():
            raise InputError(_("{day} is in the future").format(day=day))
        if (value := value_of(Instrument(isin, symbol, kind), abs(quantity), price, own)) is None:
            raise InputError(
                _("the multiplier of {symbol} is not known: give it in the settings").format(symbol=symbol)
            )
        number = named_account(account).number
        entry = Entry(
            kind=EntryKind.TRADE,
            origin=Origin.USER,
            day=day,
            account=number,
            name=symbol,
            isin=isin,
            quantity=quantity,
            price=price,
            value=to_cents(value),
            fee=fee,
        )
        title = _("Lot of {quantity} {symbol} at {price}, from {day}, on {account}")
        if quantity < 0:
            title = _("Sale of {quantity} {symbol} at {price}, on {day}, from {account}")
        words = {
            "quantity": abs(quantity),
            "symbol": symbol,
            "price": format_price(price),
            "day": day,
            "account": number,
        }
        return self._add(title.format(**words), entry)

    def split(self, name: str, ratio: str, day: date) -> Change:
        found = _RATIO.fullmatch(ratio)
        if not found or found[1] == found[2]:
            message = _("{text} is not a ratio: write 1:10 if one old share became ten new ones")
            raise InputError(message.format(text=quoted(ratio)))
        symbol, isin = self._instrument(name, day)
        if any((each.name, each.day) == (symbol, day) for each in self._entered(EntryKind.SPLIT)):
            raise InputError(_("{symbol} has a split on that day already. Undo it first").format(symbol=symbol))
        old, new = int(found[1]), int(found[2])
        entry = Entry(kind=EntryKind.SPLIT, origin=Origin.USER, day=day, name=symbol, isin=isin, ratio=(old, new))
        title = _("Split of {symbol} on {day}: {old} old became {new} new")
        return self._add(title.format(symbol=symbol, day=day, old=old, new=new), entry)

    def new_isin(self, old: str, new: str, day: date) -> Change:
        (symbol, isin), (_name, new_isin) = self._instrument(old, date.min), self._instrument(new, date.max)
        if not new_isin or self._naming.family(new_isin) == self._naming.family(isin or symbol):
            message = _("{new} is the same instrument as {old} already, or has no ISIN. Give both as ISINs")
            raise InputError(message.format(old=quoted(old), new=quoted(new)))
        if any((each.isin or each.name) == (isin or symbol) for each in self._entered(EntryKind.NEW_ISIN)):
            raise InputError(_("{symbol} has a new ISIN already. Undo that first").format(symbol=isin or symbol))
        entry = Entry(kind=EntryKind.NEW_ISIN, origin=Origin.USER, day=day, name=symbol, isin=isin, new_isin=new_isin)
        return self._add(_("{old} became {new} on {day}").format(old=isin or symbol, new=new_isin, day=day), entry)

    def account_kind(self, account: str, kind: AccountKind) -> Change:
        number = named_account(account).number
        entry = Entry(
            kind=EntryKind.ACCOUNT_KIND, origin=Origin.USER, day=warsaw_now().date(), account=number, account_kind=kind
        )
        return self._add(f"{_('Account')} {number}: {kind.label}", entry)

    def _entered(self, kind: EntryKind) -> list[Entry]:
        return [entry for part in self._parts for entry in part if entry.kind is kind]

    def _instrument(self, name: str, day: date) -> tuple[str, str]:
        """Its symbol and its ISIN, which is empty if no file gave one."""
        if found := self._naming.called(name.upper(), day):
            return found
        if is_isin(name.upper()):
            return name.upper(), name.upper()
        raise InputError(_("No instrument is called {name}").format(name=quoted(name)) + ". " + _("Give its ISIN"))

    def _add(self, title: str, entry: Entry) -> Change:
        with closing(LedgerStore(self._folder)) as store:
            number, is_new = store.add(title, [[entry]], now := warsaw_now())
        if not is_new:
            raise InputError(_("That is in the ledger already, as change {number}").format(number=number))
        return Change(number, now, title, 1)
