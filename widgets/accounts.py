"""The statement: accounts, one account's funds, and positions."""

from collections.abc import Callable, Hashable, Sequence

from arkusz.desk.state import DeskState
from arkusz.language import N_, _
from arkusz.model.accounts import FUND_LABELS, Account, fund_label
from arkusz.portfolio.valuation import Valuation, ValuedPosition, total_day_result
from widgets import figures
from widgets.hints import KeyNames
from widgets.lines import Line
from widgets.style_cache import StyleCache
from widgets.table import Cells, Column, Table

_FUND_RANKS = {fund: rank for rank, fund in enumerate(FUND_LABELS)}


def _no_statement(state: DeskState) -> str:
    if state.offer.statement:
        return _("Waiting for the statement, which the broker sends after the login.")
    return _("{venue} sends no statement, so funds and positions are not known.").format(venue=state.offer.title)


class Accounts(Table[Account]):
    columns = (
        Column("number", N_("Account")),
        Column("kind", N_("Kind")),
        Column("free", N_("Free funds"), right=True, spare=1),
        Column("value", N_("Value"), right=True, spare=2),
    )

    def __init__(self, style_cache: StyleCache, state: DeskState) -> None:
        super().__init__(style_cache)
        self._state = state

    def version(self) -> object:
        return self._state.accounts.revision

    def heading(self) -> Line:
        return [(_("Statement"), "strong")]

    def when_empty(self) -> str:
        return _no_statement(self._state)

    def items(self) -> Sequence[Account]:
        return self._state.accounts.all

    def key_of(self, item: Account) -> Hashable:
        return item.number

    def cells(self, item: Account) -> Cells:
        return {
            "number": (item.number, "strong"),
            "kind": (item.kind.label, "muted"),
            "free": figures.money(item.free_funds),
            "value": figures.money(item.funds.get("portfolio_value")),
        }


class Funds(Table[str]):
    """A column for each account, or only for the selected one where they do not all fit."""

    def __init__(self, style_cache: StyleCache, state: DeskState, account: Callable[[], Account | None]) -> None:
        super().__init__(style_cache)
        self._state = state
        self._account = account

    def version(self) -> object:
        return self._state.accounts.revision

    def heading(self) -> Line:
        return [(_("Funds"), "strong"), (" PLN", "muted")]

    def when_empty(self) -> str:
        return _no_statement(self._state)

    def items(self) -> Sequence[str]:
        funds = dict.fromkeys(fund for account in self._accounts() for fund in account.funds)
        return sorted(funds, key=lambda fund: _FUND_RANKS.get(fund, len(_FUND_RANKS)))

    def draw(self, width: int, height: int) -> list[Line]:
        amounts = (Column(account.number, account.number, right=True) for account in self._accounts())
        self.use_columns((Column("", "", 12, elastic=True), *amounts))
        return super().draw(width, height)

    def cells(self, item: str) -> Cells:
        amounts = {account.number: account.funds.get(item) for account in self._accounts()}
        cells = {number: figures.money(amount, "" if amount else "muted") for number, amount in amounts.items()}
        return {**cells, "": (fund_label(item), "" if any(amounts.values()) else "muted")}

    def _accounts(self) -> list[Account]:
        accounts, selected = self._state.accounts.all, self._account()
        return accounts if 34 + 15 * len(accounts) <= self.inner.width or selected is None else [selected]


class Positions(Table[ValuedPosition]):
    columns: Sequence[Column] = (
        Column("symbol", N_("Symbol"), 6),
        Column("account", N_("Account"), spare=2),
        Column("quantity", N_("Quantity"), right=True),
        Column("blocked", N_("In orders"), right=True, spare=5),
        Column("cost", N_("Avg cost"), right=True, spare=1),
        Column("last", N_("Last"), 7, right=True, spare=4),
        Column("value", N_("Value"), 10, right=True, spare=3),
        Column("day", N_("Today"), 9, right=True),
        Column("open", N_("Since cost"), 9, right=True, spare=1),
    )
    pace = 0.25

    def __init__(self, style_cache: StyleCache, state: DeskState, valuation: Valuation, keys: KeyNames) -> None:
        super().__init__(style_cache)
        self._state = state
        self._valuation = valuation
        self._keys = keys

    def version(self) -> object:
        state = self._state
        return (
            state.positions.revision,
            state.blotter.revision,
            state.quotes.revision,
            state.link.stale,
            state.link.orders_complete,
            self._valuation.revision,
        )

    def heading(self) -> Line:
        line, positions = [(_("Positions"), "strong")], self.items()
        if positions and (total := total_day_result(positions)) is not None:
            line += [
                (" · " + _("today, before fees") + " ", "muted"),
                figures.result(total),
            ]
        if positions and not self._state.link.orders_complete:
            line += [(" · " + _("as last known"), "warning")]
        return [*line, (" ", ""), (f" {_('stale')} ", "alarm")] if self._state.link.stale else line

    def caption(self) -> Line:
        holding = self.selected
        if holding and not holding.confirmed:
            return [("? " + _("The statement and the fills do not agree on this position yet"), "warning")]
        if holding and holding.has_unpriced_change:
            return [(_("Today's result is not known: the broker gave no price for a change"), "warning")]
        if holding and holding.position.quantity and holding.cost is None:
            return [(_("The cost is not known: press {key} to enter it").format(key=self._keys("cost")), "muted")]
        return (
            [("* " + _("from the cost that you entered"), "muted")]
            if holding and holding.cost_entered
            else super().caption()
        )

    def when_empty(self) -> str:
        if self._state.offer.statement and self._state.accounts.all:
            return _("No positions. Press {key} to go and trade.").format(key=self._keys("trade"))
        return _no_statement(self._state)

    def items(self) -> Sequence[ValuedPosition]:
        return self._valuation.all()

    def key_of(self, item: ValuedPosition) -> Hashable:
        return item.account, item.position.instrument.isin

    def cells(self, item: ValuedPosition) -> Cells:
        position = item.position
        decimals = self._state.quotes.decimals(position.instrument)
        cost = figures.price(item.cost and round(item.cost, max(decimals, 2)), decimals)
        quantity = figures.quantity(position.quantity, "down" if position.quantity < 0 else "")
        return {
            "symbol": (position.instrument.symbol, "strong"),
            "account": (item.account, "muted"),
            "quantity": quantity if item.confirmed else (f"?{quantity[0]}", "warning"),
            "blocked": figures.quantity(position.blocked or None, "muted"),
            "cost": (f"*{cost[0]}", "") if item.cost_entered else cost,
            "last": figures.price(item.last, decimals),
            "value": figures.money(item.value),
            "day": figures.result(item.day_result),
            "open": figures.result(item.open_result),
        }


class PositionList(Positions):
    """For a glance, on the Trade screen."""

    columns = tuple(
        each._replace(spare=6) if each.name in ("account", "value") else each
        for each in Positions.columns
        if each.name != "blocked"
    )
    selectable = False

    def caption(self) -> Line:
        shown, count = self.inner.height - 1, len(self.items())
        return [(f"{shown}/{count}", "muted")] if shown < count else ()
