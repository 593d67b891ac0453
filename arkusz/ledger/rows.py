"""One row of a history file as an entry. A row whose figures do not agree with each other is refused."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from arkusz.errors import InputError
from arkusz.files.dates import puts_day_first, read_moment
from arkusz.files.numerals import decimal_marks, groups_thousands, plain_number
from arkusz.files.table import heading
from arkusz.gpw.contracts import Multipliers, derivative_kind, multiplier
from arkusz.language import N_, _
from arkusz.ledger.layouts import Layout
from arkusz.ledger.titles import meaning_of, traded_in
from arkusz.model.instruments import Instrument, Kind
from arkusz.model.ledger import HOME_CURRENCY, Entry, EntryKind, Origin
from arkusz.model.numbers import CENT, MAX_QUANTITY, quoted, to_cents
from arkusz.model.text import clean_line, fold

_NUMBER = r"[0-9]{1,12}(?: [0-9]{3}){0,3}(?:[.,][0-9]{1,12})?"
_ISIN = r"[A-Z]{2}[A-Z0-9]{9}[0-9]"
_TRADE = re.compile(
    rf"\S+ \S+ (?P<side>[ks])\S* (?P<name>.+?) ?\((?P<isin>{_ISIN})\)(?: [^ ]*[A-Z][^ ]*)?"
    rf" (?P<quantity>{_NUMBER}) x (?P<price>{_NUMBER}) (?P<currency>[A-Z]{{3}})(?: nr .*)?",
    re.IGNORECASE,
)
_EXPIRY = re.compile(rf"\S+ \S+ \S+ (?P<name>\S+) kurs: (?P<price>{_NUMBER}) ilosc: -?(?P<quantity>[0-9]{{1,9}})")
_MARKET_MARKS = re.compile(r"(?:-NC)?(?:-FIX)?$|-C$")
_BOND = re.compile(r"[A-Z][A-Z0-9]{1,2}(?:0[1-9]|1[0-2])[0-9]{2}")
_CURRENCY = re.compile(r"[A-Z]{3}")
_AMOUNTS = ("cena", "wartosc", "prowizja", "poprowizji", "kwota")
_TOTALS = ("suma", "razem", "total")
_TOTAL_ROWS = N_("Rows of totals, left out: {count}. The first: {first}")
_SIGNS = {"K": 1, "S": -1}
_USUAL_MULTIPLIERS = (1, 10, 20, 100, 1000)
_MOST_FEE_A_CONTRACT = 50
_MOST_FEE = (100, Decimal("0.05"))  # in złoty, and a share of the value on top
_ROUNDING = Decimal("0.02")


class RowReader:
    """`sample` are rows that show how the file writes numbers and dates."""

    def __init__(self, layout: Layout, sample: Sequence[Sequence[str]], delimiter: str, own: Multipliers) -> None:
        self._layout = layout
        self._own_multipliers = own
        amounts = [layout.cell(cells, name) for cells in sample for name in _AMOUNTS]
        marks = decimal_marks(amounts) or ({","} if delimiter == ";" else set())
        self._mark = marks.pop() if len(marks) == 1 else None
        self._grouped = groups_thousands(amounts)
        self._day_first = puts_day_first(layout.cell(cells, "data") for cells in sample)

    def moment(self, cells: Sequence[str]) -> datetime:
        return read_moment(self._layout.cell(cells, "data"), self._day_first)

    def entry(self, cells: Sequence[str], account: str) -> Entry | str:
        """Or else the reason why the row does not belong in the ledger."""
        if heading(cells[0]) in _TOTALS:
            return _TOTAL_ROWS
        currency = self._layout.cell(cells, "waluta").upper() or HOME_CURRENCY
        if not _CURRENCY.fullmatch(currency):
            raise InputError(_("{text} is not a currency").format(text=quoted(currency)))
        moment = self.moment(cells)
        common = {"origin": self._layout.origin, "day": moment.date(), "account": account, "currency": currency}
        if self._layout.origin is not Origin.TRADES:
            return self._operation(cells, common)
        if second := moment.hour * 3600 + moment.minute * 60 + moment.second:
            common |= {"origin": Origin.TIMED_TRADES, "second": second}
        return self._listed_trade(cells, common)

    def _number(self, cells: Sequence[str], column: str) -> Decimal:
        return Decimal(plain_number(self._layout.cell(cells, column), self._mark, grouped=self._grouped))

    def _listed_trade(self, cells: Sequence[str], common: dict[str, Any]) -> Entry:
        layout = self._layout
        if (sign := _SIGNS.get(layout.side(cells))) is None:
            raise InputError(_("{text} is neither K nor S").format(text=quoted(layout.side(cells))))
        quantity, price, value, fee = (self._number(cells, each) for each in ("ilosc", "cena", "wartosc", "prowizja"))
        name, isin = _name(layout.cell(cells, "papier")), layout.cell(cells, "isin").upper()
        if not (re.fullmatch(_ISIN, isin) or (name and not isin)):
            raise InputError(_("{text} is not an ISIN").format(text=quoted(isin)))
        if min(price, value, fee) < 0:
            raise _disagreement()
        if derivative_kind(name) is Kind.FUTURE:
            value = self._notional(name, quantity, price, value)
        else:
            net = abs(value + sign * fee)
            stated = abs(self._number(cells, "poprowizji")) if "poprowizji" in layout.columns else net
            is_priced_otherwise = _BOND.fullmatch(name) or derivative_kind(name)
            if abs(net - stated) > _ROUNDING or not (is_priced_otherwise or _is_worth(quantity, price, value)):
                raise _disagreement()
        return _trade(name, isin, sign, quantity, price, value, fee, common)

    def _operation(self, cells: Sequence[str], common: dict[str, Any]) -> Entry | str:
        words = f"{self._layout.cell(cells, 'tytuloperacji')} {self._layout.cell(cells, 'szczegoly')}"
        title = clean_line(" ".join(words.split()))
        amount = self._number(cells, "kwota" if self._layout.origin is Origin.FINANCIAL_HISTORY else "wartosc")
        kind = meaning_of(folded := fold(title))
        if not isinstance(kind, EntryKind):
            return kind
        if kind is EntryKind.TRADE:
            return self._settled_trade(title, amount, common)
        if kind is EntryKind.EXPIRY:
            found = _EXPIRY.match(folded)
            if found and derivative_kind(name := found["name"].upper()) is Kind.FUTURE:
                price, quantity = _in_title(found["price"]), int(found["quantity"])
                return Entry(kind=kind, name=name, quantity=quantity, price=price, fee=abs(amount), **common)
            kind = EntryKind.UNHANDLED
        kind = kind if common["currency"] == HOME_CURRENCY else EntryKind.FOREIGN
        return Entry(kind=kind, name=_name(traded_in(folded)), value=amount, text=title, **common)

    def _settled_trade(self, title: str, amount: Decimal, common: dict[str, Any]) -> Entry:
        """Its fee is the gap between the cash and the quantity times the price."""
        if not (found := _TRADE.fullmatch(title)):
            raise InputError(_("the trade's instrument, quantity and price cannot be read"))
        name, sign = _name(found["name"]), _SIGNS[found["side"].upper()]
        quantity, price = _in_title(found["quantity"]), _in_title(found["price"])
        if common["currency"] == HOME_CURRENCY:
            common["currency"] = found["currency"].upper()
        value = to_cents(quantity * price)
        fee = -amount - sign * value
        if derivative_kind(name) is Kind.FUTURE:  # which way a sale's fee goes is not known
            value = self._notional(name, quantity, price, abs(amount))
            fee = min(abs(abs(amount) - value), abs(amount))
        elif _BOND.fullmatch(name):  # its price is a percentage, and the cash holds accrued interest too
            value, fee = abs(amount), Decimal(0)
        elif common["currency"] == HOME_CURRENCY and not derivative_kind(name):
            rounding = _ROUNDING + quantity * Decimal(1).scaleb(min(int(price.as_tuple().exponent), -2)) / 2
            if not -rounding <= fee <= _MOST_FEE[0] + value * _MOST_FEE[1]:
                raise _disagreement()
            value, fee = (value, fee) if fee >= 0 else (abs(amount), Decimal(0))
        return _trade(name, found["isin"].upper(), sign, quantity, price, value, fee, common)

    def _notional(self, name: str, quantity: Decimal, price: Decimal, stated: Decimal) -> Decimal:
        """By the multiplier that the row bears out, or else by the known one."""
        known = multiplier(Instrument(name, name, Kind.FUTURE), self._own_multipliers)
        for each in filter(None, (known, *(() if known else _USUAL_MULTIPLIERS))):
            if abs(quantity * price * each - stated) <= quantity * _MOST_FEE_A_CONTRACT:
                return to_cents(quantity * price * each)
        if known and (stated <= quantity * _MOST_FEE_A_CONTRACT or stated == quantity * price):
            return to_cents(quantity * price * known)
        raise InputError(_("the multiplier of {symbol} is not known: give it in the settings").format(symbol=name))


def unread_row(origin: Origin, day: date, account: str, reason: str) -> Entry:
    """It stays in the ledger, so that the year's total says what it lacks."""
    return Entry(kind=EntryKind.UNHANDLED, origin=origin, day=day, account=account, text=reason)


def _trade(
    name: str,
    isin: str,
    sign: int,
    quantity: Decimal,
    price: Decimal,
    value: Decimal,
    fee: Decimal,
    common: dict[str, Any],
) -> Entry:
    if not 0 < quantity <= MAX_QUANTITY:
        raise InputError(_("{text} is not a quantity").format(text=quoted(str(quantity))))
    if common["currency"] != HOME_CURRENCY or quantity % 1:
        kind = EntryKind.UNHANDLED if common["currency"] == HOME_CURRENCY else EntryKind.FOREIGN
        return Entry(kind=kind, name=name, isin=isin, quantity=sign * int(quantity), price=price, **common)
    figures: dict[str, Any] = {"quantity": sign * int(quantity), "price": price, "value": value, "fee": fee}
    return Entry(kind=EntryKind.TRADE, name=name, isin=isin, **figures, **common)


def _is_worth(quantity: Decimal, price: Decimal, value: Decimal) -> bool:
    """Roughly. It is there to catch a thousand that was read as one."""
    return abs(quantity * price - value) <= _ROUNDING + quantity * CENT + value / 100


def _name(cell: str) -> str:
    return _MARKET_MARKS.sub("", clean_line(cell).upper(), count=1)


def _in_title(number: str) -> Decimal:
    """No spreadsheet changes a number inside a text, so its mark is a decimal one."""
    return Decimal(number.replace(" ", "").replace(",", "."))


def _disagreement() -> InputError:
    return InputError(_("its quantity, price and amounts do not agree"))
