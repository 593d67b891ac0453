"""The accounts of the latest statement, and which of them an order goes to."""

from collections.abc import Callable, Sequence

from msgspec import Struct
from msgspec.structs import replace

from arkusz.errors import InputError
from arkusz.language import _
from arkusz.model.accounts import Account, AccountKind, account_id
from arkusz.model.instruments import Instrument
from arkusz.model.numbers import quoted


class DefaultAccounts(Struct, frozen=True, forbid_unknown_fields=True):
    cash: str | None = None
    derivatives: str | None = None


class Accounts:
    """`configured` are the accounts of a venue that sends no statement."""

    def __init__(self, configured: tuple[str, ...]) -> None:
        self._configured = configured
        self.revision = 0
        self.clear()

    def clear(self) -> None:
        self._accounts = {account_id(number): Account(number, AccountKind.OTHER, {}, ()) for number in self._configured}
        self.revision += 1

    @property
    def all(self) -> list[Account]:
        """The ordinary cash accounts first. Within a kind, those with the full number of the broker's main accounts."""
        kinds = list(AccountKind)
        return sorted(self._accounts.values(), key=lambda each: (kinds.index(each.kind), "-" not in each.number))

    def update(self, account: Account, complete: Callable[[Instrument], Instrument]) -> Account:
        positions = tuple(replace(held, instrument=complete(held.instrument)) for held in account.positions)
        self._accounts[account.number] = account = replace(account, positions=positions)
        self.revision += 1
        return account

    def get(self, number: str) -> Account | None:
        return self._accounts.get(account_id(number))

    def named(self, name: str) -> Account:
        """By number, an ending of it, or kind, such as `ike`."""
        name = account_id(name.upper())
        found = [each for each in self.all if name.lower() in (each.number.lower(), each.kind)]
        found = found or [each for each in self.all if name and each.number.upper().endswith(name)]
        if len(found) != 1:
            numbers = ", ".join(each.number for each in self.all) or _("none")
            message = _("{name} does not name one account. There are: {numbers}")
            raise InputError(message.format(name=quoted(name), numbers=numbers), "account")
        return found[0]

    def able_to_trade(self, instrument: Instrument) -> list[Account]:
        derivative = instrument.kind.is_derivative
        return [
            each
            for each in self.all
            if each.kind is AccountKind.OTHER or (each.kind is AccountKind.DERIVATIVES) == derivative
        ]

    def default_for(
        self, instrument: Instrument, defaults: DefaultAccounts, closable_on: Sequence[str] = ()
    ) -> Account:
        """An IKE or IKZE is never chosen for the user while there is an ordinary account.

        A derivative goes to an account on which it would close a position, rather than open one on another.
        """
        if chosen := defaults.derivatives if instrument.kind.is_derivative else defaults.cash:
            return self.named(chosen)
        able = self.able_to_trade(instrument)
        closing = [each for each in able if each.number in closable_on and instrument.kind.is_derivative]
        for account in closing or able:
            return account
        if not self._accounts:
            raise InputError(_("The broker has not sent the statement yet, so no account is known"), "account")
        raise InputError(_("No account can trade {symbol}").format(symbol=instrument.symbol), "account")
