"""A year's realised gains and the tax on them, by Polish law."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import ROUND_HALF_UP, Decimal

from arkusz.gpw.calendar import may_settle_a_year_sooner, settlement_date
from arkusz.gpw.contracts import derivative_kind, expiry
from arkusz.language import N_, _
from arkusz.model.gains import Gain, Gains
from arkusz.model.instruments import Kind
from arkusz.model.ledger import HOME_CURRENCY, Entry, EntryKind
from arkusz.model.numbers import format_quantity, to_cents
from arkusz.portfolio.ledger import Ledger
from arkusz.portfolio.lots import Closing

TAX_RATE = Decimal("0.19")
_MOST_NAMED = 4

_UNKNOWN = N_(
    "Sales whose gain is not known: {count} ({names}). "
    "Import the earlier history, or enter the lot or the sale that no file holds"
)
_FOREIGN = N_("Trades, dividends and fees of foreign markets or in other currencies: {count} ({names})")
_UNHANDLED = N_("Other rows that are not handled: {count} ({names})")
_OPTIONS = N_("Options, which are not handled: {count} ({names})")
_EXPIRED = N_("Futures that expired at a price that is not known: {count} ({names}). Import the financial history")
_DIFFERENT = N_(
    "Positions on which the statement and the ledger differ, "
    "so that a trade or a split is missing and their gains may be wrong: {count} ({names})"
)
_NO_FEE = N_("The fees of sales that were reported without one: {count} ({names})")
_YEARS_END = N_("Sales that count for the earlier year if trades are settled on 31 December: {count} ({names})")
_UNSURE_KIND = N_(
    "Accounts that are counted as taxed, but may be an IKE or an IKZE: {count} ({names}). "
    "Connect once, or use arkusz ledger account"
)


def whole_zloty(amount: Decimal) -> Decimal:
    """Fifty grosze go up."""
    return amount.quantize(Decimal(1), ROUND_HALF_UP)


def result_of(closing: Closing, *, is_future: bool) -> tuple[Decimal | None, Decimal | None]:
    """Its revenue and its cost."""
    closed, opened = closing.closed, closing.opened
    fees = closed.fee + opened.fee
    if not is_future:
        return closed.value, None if opened.value is None else opened.value + fees
    if closed.value is None or opened.value is None:
        return None, None
    change = closed.value - opened.value if opened.quantity > 0 else opened.value - closed.value
    return max(change, Decimal(0)), max(-change, Decimal(0)) + fees


def is_taxed(ledger: Ledger, account: str) -> bool:
    kind = ledger.naming.kinds.get(account)
    return kind is None or kind.is_taxed


def gains_of(ledger: Ledger, year: int, today: date) -> Gains:
    rows = sorted(_rows(ledger, year), key=lambda row: (row.settled, row.traded, row.account, row.symbol))
    counted = [row for row in rows if row.taxed and row.gain is not None]
    others = [each for each in ledger.others if each.day.year == year and is_taxed(ledger, each.account)]

    def cash(kind: EntryKind) -> Decimal:
        return _sum(each.value for each in others if each.kind is kind)

    gain, account_fees = _sum(row.gain for row in counted), 0 - cash(EntryKind.ACCOUNT_FEE)
    base = whole_zloty(max(gain - account_fees, Decimal(0)))
    return Gains(
        year=year,
        rows=tuple(rows),
        revenue=_sum(row.revenue for row in counted),
        cost=_sum(row.cost for row in counted),
        gain=gain,
        trading_fees=_sum(row.fees for row in counted),
        account_fees=account_fees,
        tax_base=base,
        tax=whole_zloty(base * TAX_RATE),
        dividends=cash(EntryKind.DIVIDEND),
        dividend_tax=0 - cash(EntryKind.DIVIDEND_TAX),
        untaxed_gain=_sum(row.gain for row in rows if not row.taxed),
        left_out=tuple(_told(message, names) for message, names in _left_out(ledger, year, rows, today) if names),
    )


def _rows(ledger: Ledger, year: int) -> Iterator[Gain]:
    for (account, family), history in ledger.histories.items():
        kind, taxed = derivative_kind(family), is_taxed(ledger, account)
        for closing in history.closings if kind is not Kind.OPTION else ():
            entry = closing.entry
            if entry.day.year not in (year - 1, year):
                continue
            if (settled := entry.day if kind else settlement_date(entry.day)).year == year:
                revenue, cost = result_of(closing, is_future=kind is Kind.FUTURE)
                key = ledger.naming.key(entry)
                yield Gain(
                    account=account,
                    symbol=entry.name or ledger.naming.symbol(key),
                    isin=entry.isin or (key if key != entry.name else None),
                    quantity=abs(closing.closed.quantity),
                    revenue=None if revenue is None else to_cents(revenue),
                    cost=None if cost is None else to_cents(cost),
                    gain=None if revenue is None or cost is None else to_cents(revenue - cost),
                    fees=to_cents(closing.closed.fee + closing.opened.fee),
                    traded=entry.day,
                    settled=settled,
                    taxed=taxed,
                )


def _left_out(ledger: Ledger, year: int, rows: Sequence[Gain], today: date) -> Iterator[tuple[str, list[str]]]:
    yield _UNKNOWN, [row.symbol for row in rows if row.gain is None]
    others = sorted(
        (each for each in ledger.others if year in _years(each) and is_taxed(ledger, each.account)),
        key=lambda each: (each.day, each.name, each.text),
    )
    yield _FOREIGN, [_words(each) for each in others if each.kind is EntryKind.FOREIGN]
    yield _UNHANDLED, [_words(each) for each in others if each.kind is EntryKind.UNHANDLED]
    options, expired, different, no_fee, at_years_end = [], [], [], [], []
    for (account, family), history in ledger.histories.items():
        kind, symbol = derivative_kind(family), ledger.naming.symbol(family)
        if not is_taxed(ledger, account):
            continue
        entries = [each.entry for each in history.closings if each.entry.day.year in (year - 1, year)]
        is_open = any(each.quantity for each in history.holdings.values())
        if kind is Kind.OPTION:
            options += [symbol] * any(day.year == year for day in (history.last_day, *(each.day for each in entries)))
        elif kind and is_open and expiry(family) < today:
            expired += [symbol] * (expiry(family).year == year)
        elif history.last_day.year <= year <= today.year or any(each.day.year == year for each in entries):
            # A surplus shows as sales whose gain is not known.
            different += [f"{symbol} {format_quantity(each)}" for each in history.differences.values() if each < 0]
        no_fee += [symbol for each in entries if each.price and each.fee is None and each.day.year == year]
        at_years_end += [f"{symbol} {each.day}" for each in entries if not kind and may_settle_a_year_sooner(each.day)]
    yield from ((_OPTIONS, options), (_EXPIRED, expired), (_DIFFERENT, different), (_NO_FEE, no_fee))
    yield _YEARS_END, at_years_end
    accounts = {row.account for row in rows if row.account.isdecimal()}
    yield _UNSURE_KIND, sorted(accounts - ledger.naming.kinds.keys())


def _years(entry: Entry) -> set[int]:
    """Those that it may count for. A row whose date could not be read may belong to any."""
    if entry.day == date.min:
        return set(range(1990, 2100))
    return {entry.day.year, settlement_date(entry.day).year if entry.quantity else entry.day.year}


def _words(entry: Entry) -> str:
    return (entry.text or entry.name) + ("" if entry.currency == HOME_CURRENCY else f" [{entry.currency}]")


def _told(message: str, names: Sequence[str]) -> str:
    distinct = list(dict.fromkeys(names))
    shown = ", ".join(distinct[:_MOST_NAMED]) + ", …" * (len(distinct) > _MOST_NAMED)
    return _(message).format(count=format_quantity(len(names)), names=shown)


def _sum(amounts: Iterable[Decimal | None]) -> Decimal:
    return to_cents(sum(filter(None, amounts), Decimal(0)))
