"""The ticket's fields: which of them apply, what they hold, and the terms that they add up to."""

from collections.abc import Callable, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from msgspec.structs import replace
from textual.app import ComposeResult
from textual.widget import Widget
from textual.widgets import Label

from arkusz.desk.amounts import read_price, read_quantity, read_risk
from arkusz.desk.plan_entry import LEVELS, read_distance
from arkusz.desk.state import DeskState
from arkusz.errors import InputError
from arkusz.gpw.calendar import is_session, session_for
from arkusz.gpw.order_rules import (
    LONGEST_VALIDITY,
    MODIFIABLE,
    PRICE_FIELDS,
    TYPE_RULES,
    allows_deferred,
    allows_iceberg,
    allows_min_quantity,
)
from arkusz.language import N_, _
from arkusz.model.numbers import format_price, parse_date, parse_quantity, parse_time
from arkusz.model.orders import Deferred, Side, Terms, Validity
from arkusz.model.wording import FIELD_LABELS
from widgets.fields import Choice, Field

OPTIONAL = ("min_quantity", "display_quantity", "trigger_price", "deferred", "session_date", *LEVELS)
FIELD_ORDER = (
    *("quantity", "price", "stop_price", "type", "validity", "expire_date", "expire_time", "account", "side"),
    *OPTIONAL,
)
LABELS = {**FIELD_LABELS, "sl": N_("Stop loss"), "tp": N_("Target"), "trail": N_("Trail")}
_CHOICES = ("type", "validity", "account", "side", "deferred")


_MOST_COLUMNS = 3
_NARROWEST_FIELD = 25


class FieldLabel(Label):
    ALLOW_SELECT = False


class TicketForm(Widget):
    """What its widgets hold is the order. A modification has only the fields that the exchange lets change."""

    def __init__(self, state: DeskState, mistake: Widget) -> None:
        super().__init__()
        self._state = state
        self._mistake = mistake
        self._start: Terms
        self._modifying = self._closes_position = False
        self.choices = {name: Choice(name) for name in _CHOICES}
        self.inputs = {
            name: Field(longest=24, name=name, placeholder="–" * (name in OPTIONAL))
            for name in FIELD_ORDER
            if name not in _CHOICES
        }
        self.widgets: dict[str, Widget] = {**self.choices, **self.inputs}
        self._labels = {name: FieldLabel(_(LABELS[name]), name=name, markup=False) for name in FIELD_ORDER}
        self._columns = 0

    def compose(self) -> ComposeResult:
        for name in FIELD_ORDER:
            yield from (self._labels[name], self.widgets[name])
        yield self._mistake

    def load(self, start: Terms, *, modifying: bool, closing: bool) -> None:
        self._start, self._modifying, self._closes_position = start, modifying, closing
        for name, choice in self.choices.items():
            choice.expanded = False
            choice.offer(self._options(name), getattr(start, name))
        for name, field in self.inputs.items():
            with field.prevent(Field.Changed):
                field.put(self._text(getattr(start, name, None)))

    def chosen(self, name: str) -> Any:  # noqa: ANN401
        return self.choices[name].value

    def follow_type(self) -> None:
        """Each type of order has its own validities."""
        self.choices["validity"].offer(self._options("validity"), self.chosen("validity"))

    def fit(self, width: int) -> None:
        if (columns := min(max((width + 1) // _NARROWEST_FIELD, 1), _MOST_COLUMNS)) != self._columns:
            self._columns = columns
            self.styles.grid_size_columns = self._mistake.styles.column_span = 2 * columns

    def mark(self, focused: str, wrong: str) -> bool:
        """Show the fields that apply. True if the mistake has a row under its field, which the last row leaves out."""
        fields = self.fields()
        for name, label in self._labels.items():
            label.display = self.widgets[name].display = name in fields
            label.update_classes({"-focused": name == focused, "-wrong": name == wrong}, animate=False)
        columns = self._columns or 1
        next_row = (fields.index(wrong) // columns + 1) * columns if wrong in fields else len(fields)
        self._mistake.display = next_row < len(fields)
        if self._mistake.display:
            below = self._labels[fields[next_row]]
            if self.children.index(below) != self.children.index(self._mistake) + 1:
                self.move_child(self._mistake, before=below)
        return self._mistake.display

    def fields(self) -> list[str]:
        order_type, validity, offer = self.chosen("type"), self.chosen("validity"), self._state.offer
        known, start = order_type in TYPE_RULES, self._start
        applies = {
            "price": order_type.has_price,
            "stop_price": order_type.has_stop,
            "expire_date": validity is Validity.UNTIL_DATE,
            "expire_time": validity is Validity.UNTIL_TIME,
            "min_quantity": known and allows_min_quantity(order_type, validity),
            "display_quantity": known and allows_iceberg(order_type, validity),
            "trigger_price": offer.broker_triggers and (not self._modifying or bool(start.trigger_price)),
            "deferred": offer.deferred_payment and allows_deferred(self.chosen("side"), start.instrument.kind),
            "session_date": self._state.takes_session_date,
            **dict.fromkeys(LEVELS, self._takes_exits()),
        }
        return [name for name in FIELD_ORDER if applies.get(name, True) and (name in MODIFIABLE or not self._modifying)]

    def _options(self, name: str) -> list[tuple[str, Any]]:
        offer, start = self._state.offer, self._start
        options: Sequence[Any]
        if self._modifying:  # its type may be one that only the broker's website offers
            options = [getattr(start, name)]
        elif name == "validity":
            options = [each for each in TYPE_RULES[self.chosen("type")].validities if each in offer.validities]
        elif name == "account":
            able = self._state.accounts.able_to_trade(start.instrument)
            options = list(dict.fromkeys([*(each.number for each in able), start.account]))
        else:
            options = offer.order_types if name == "type" else list(Side) if name == "side" else [None, *Deferred]
        return [(self._option_label(name, each), each) for each in options]

    def _option_label(self, name: str, option: Any) -> str:  # noqa: ANN401
        if name == "account":
            account = self._state.accounts.get(option)
            return f"{option} {account.kind.label}".strip() if account and len(option) < 9 else str(option)
        return _("no") if option is None else str(option.label)

    def step(self, name: str, steps: int) -> None:
        """By a tick, a unit, a day or five minutes. An empty field starts from the market or from now."""
        quote, now = self._state.quotes.quote(self._start.instrument), self._state.now()
        text = self.inputs[name].value.strip()
        if name == "trail" or (name in LEVELS and read_distance(text)) or (name == "quantity" and self.risk()):
            return
        value = self._read(name) if text else None
        if name in (*PRICE_FIELDS, *LEVELS):
            value = quote.grid.step(value, steps) if value else quote.price and quote.grid.floor(quote.price)
        elif name == "expire_date":
            ahead = (value or now.date()) - now.date() + timedelta(days=steps)
            value = now.date() + min(max(ahead, timedelta(0)), LONGEST_VALIDITY)
        elif name == "session_date":
            value = _step_session(value, steps, session_for(now))
        elif name == "expire_time":
            moment = now.replace(hour=value.hour, minute=value.minute) if value else now
            value = f"{moment + timedelta(minutes=5 * steps):%H:%M}"
        else:
            value = max((value or 0) + steps, 0 if name in OPTIONAL else 1) or None
        self.inputs[name].put(self._text(value))
        self.inputs[name].preselect()

    def terms(self) -> Terms:
        """Raises InputError, naming the field. A field that does not apply is left out, whatever it holds."""
        fields = [name for name in self.fields() if name not in LEVELS]
        values: dict[str, Any] = {name: self.chosen(name) if name in _CHOICES else self._read(name) for name in fields}
        if self._modifying:
            return replace(self._start, **values)
        return Terms(instrument=self._start.instrument, **values)

    def levels(self) -> dict[str, str]:
        return {name: text for name in self.fields() if name in LEVELS and (text := self.inputs[name].value.strip())}

    def risk(self) -> Decimal | None:
        """The quantity's field takes `risk=500`."""
        return read_risk(self.inputs["quantity"].value) if self._takes_exits() else None

    def _takes_exits(self) -> bool:
        opens = self.chosen("side") is Side.BUY or self._start.instrument.kind.is_derivative
        return self._state.offer.statement and opens and not (self._modifying or self._closes_position)

    def _read(self, name: str) -> Any:  # noqa: ANN401
        state, instrument, text = self._state, self._start.instrument, self.inputs[name].value
        readers: dict[str, Callable[[str], object]] = {
            **dict.fromkeys((*PRICE_FIELDS, *LEVELS), lambda text: read_price(state, instrument, text)),
            "quantity": lambda text: (
                1
                if self.risk()
                else read_quantity(state, instrument, self.chosen("side"), self._price_for_size(), text)
            ),
            **dict.fromkeys(("expire_date", "session_date"), parse_date),
            "expire_time": parse_time,
        }
        try:
            return None if name in OPTIONAL and not text.strip() else readers.get(name, parse_quantity)(text)
        except InputError as error:
            raise InputError(str(error), error.field if error.field in self.inputs else name) from error

    def _price_for_size(self) -> Decimal | None:
        """Only a size by value needs it, and only then may a bad price stand in the quantity's way."""
        by_value = self.inputs["quantity"].value.strip()[-1:].isalpha()
        named = next((name for name in ("price", "stop_price") if name in self.fields()), None)
        price: Decimal | None = self._read(named) if by_value and named else None
        return price

    def _text(self, value: object) -> str:
        if isinstance(value, Decimal):
            return format_price(value, self._state.quotes.decimals(self._start.instrument))
        return "" if value is None else str(value)


def _step_session(day: date | None, steps: int, first: date) -> date | None:
    """Past the days off. Stepping back from the first session empties the field."""
    if day is None:
        return first if steps > 0 else None
    day = min(day, first + LONGEST_VALIDITY) + timedelta(days=steps)
    while day >= first and not is_session(day):
        day += timedelta(days=1 if steps > 0 else -1)
    return day if day >= first else None
