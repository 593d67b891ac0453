"""The order machine as a table: what happens, and the state and the events that follow."""

import ast
from datetime import timedelta
from decimal import Decimal
from pathlib import Path

import msgspec
import pytest
from msgspec.structs import replace

from arkusz.errors import InputError
from arkusz.model.events import Fill, OrderReport
from arkusz.model.instruments import Instrument, Kind
from arkusz.model.orders import Operation, Side, Status, Terms
from arkusz.model.records import Note, Order, Outcome, Request
from arkusz.orders import events, inputs, machine
from arkusz.venues.protocol import Acknowledged, NoAnswer, NotSent, Reject
from tests.support.warp import START

KGHM = Instrument("PLKGHM000017", "KGHM", Kind.SHARE)
BUY = Terms(account="1", instrument=KGHM, side=Side.BUY, quantity=10, price=Decimal(279))
DEARER = replace(BUY, price=Decimal(280))
NOW = inputs.Moment(START, 100.0)
TOMORROW = inputs.Moment(START + timedelta(days=1), 200.0, replay_began=199.0)
UNTYPED = (events.OrderEvent, events.Discrepancy, events.Verified)


def report(status=Status.WORKING, filled=0, terms=BUY, **more):
    return OrderReport(**{"order_id": "7", "venue_order_id": "57"} | more, status=status, terms=terms, filled=filled)


def fill(quantity):
    common = {"account": "1", "instrument": KGHM, "side": Side.BUY, "price": Decimal(279), "time": START}
    return Fill(order_id="7", execution_id="1", quantity=quantity, **common)


def sent(operation, asked=BUY):
    def make(order):
        before = None if operation is Operation.NEW else order.terms
        return inputs.Sent(Request(operation=operation, asked=asked, before=before, time=START, stamp=NOW.stamp))

    return make


def about_last(kind, *more):
    return lambda order: kind(order.requests[-1], *more)


def answered(answer):
    return about_last(inputs.Answered, answer)


def acknowledged(*arguments, **more):
    return answered(Acknowledged(report(*arguments, **more)))


def run(steps):
    """The order, and the events of the last step. A step is an input, a maker of one, or a new time."""
    order = Order(client_order_id="A", terms=BUY, status=Status.SENDING, created=START, updated=START, stamp=99.0)
    order.tags["plan"], now = "3", NOW
    for step in steps:
        if isinstance(step, inputs.Moment):
            now = step
        else:
            given = machine.apply(order, step(order) if callable(step) else step, now)
    return order, given


SENT = [sent(Operation.NEW)]
LIVE = [*SENT, acknowledged(), report()]
AMENDING = [*LIVE, sent(Operation.MODIFY, DEARER)]
CANCELLING = [*LIVE, sent(Operation.CANCEL)]
CANCELLED = report(Status.CANCELLED)
TOO_LATE = about_last(inputs.ChangeRejected, "too late")
ASKED = inputs.StatusAnswered

TABLE = {
    "sent": (SENT, "sending", "pending", "Submitted"),
    "acknowledged": ([*SENT, acknowledged()], "working", "confirmed", "Accepted"),
    "reported before the answer": ([*SENT, report()], "working", "confirmed", "Accepted"),
    "answered after the report": ([*SENT, report(), answered(NoAnswer("late"))], "working", "confirmed", ""),
    "refused": ([*SENT, answered(Reject("no"))], "rejected", "refused", "Rejected"),
    "never left": ([*SENT, answered(NotSent("down"))], "not_sent", "not_sent", "Rejected"),
    "unanswered": ([*SENT, answered(NoAnswer("late"))], "unknown", "unknown", "TimedOut"),
    "found later": ([*SENT, answered(NoAnswer("late")), report()], "working", "confirmed", "Accepted"),
    "dismissed": ([*SENT, answered(NoAnswer("late")), inputs.Dismissed()], "dismissed", "unknown", ""),
    "rejected by the exchange": ([*LIVE, report(Status.REJECTED)], "rejected", "refused", "Rejected"),
    "reported again": ([*LIVE, report()], "working", "confirmed", ""),
    "part filled": ([*LIVE, fill(4)], "working", "confirmed", "Filled"),
    "filled": ([*LIVE, fill(10)], "filled", "confirmed", "Filled"),
    "filled, with no fill": ([*LIVE, report(Status.FILLED, None)], "filled", "confirmed", "Filled"),
    "expired": ([*LIVE, report(Status.EXPIRED)], "expired", "confirmed", "Expired"),
    "cancelled elsewhere": ([*LIVE, CANCELLED], "cancelled", "confirmed", "Cancelled"),
    "changed elsewhere": ([*LIVE, report(terms=DEARER)], "working", "confirmed", "Replaced"),
    "a strange status": ([*LIVE, report(None, text="Stat=Z")], "unknown", "confirmed", "TimedOut"),
    "back from the dead": ([*LIVE, CANCELLED, report()], "cancelled", "confirmed", "SeenWorking"),
    "ended twice": ([*LIVE, CANCELLED, report(Status.EXPIRED)], "cancelled", "confirmed", "Contradiction"),
    "archived, and listed": ([*LIVE, report(Status.ARCHIVED), report()], "working", "confirmed", ""),
    "alive when asked": ([*LIVE, CANCELLED, ASKED(report())], "working", "confirmed", ""),
    "a smaller total": ([*LIVE, report(filled=4), report(filled=3)], "working", "confirmed", "SeenWorking"),
    "unverified": ([*LIVE, CANCELLED, inputs.Unverified()], "unknown", "confirmed", "TimedOut"),
    "not listed today": ([*LIVE, inputs.ReplayChecked(False)], "unknown", "confirmed", "TimedOut"),
    "not listed tomorrow": ([*LIVE, TOMORROW, inputs.ReplayChecked(False)], "archived", "confirmed", "Expired"),
    "modifying": (AMENDING, "modifying", "pending", ""),
    "modification taken": ([*AMENDING, acknowledged(Status.MODIFYING)], "modifying", "pending", ""),
    "modified": ([*AMENDING, report(terms=DEARER)], "working", "confirmed", "Replaced"),
    "old terms again": ([*AMENDING, report(terms=DEARER), report()], "working", "confirmed", "SeenWorking"),
    "modification refused": ([*AMENDING, answered(Reject("no"))], "working", "refused", "Rejected"),
    "modification rejected": ([*AMENDING, report(Status.REJECTED)], "working", "refused", "Rejected"),
    "modification outrun": ([*AMENDING, report(Status.FILLED, 10)], "filled", "no_effect", "Filled"),
    "modification lost": ([*AMENDING, answered(NoAnswer("late"))], "unknown", "unknown", "TimedOut"),
    "shown unchanged": ([*AMENDING, answered(NoAnswer("")), ASKED(report())], "working", "no_effect", ""),
    "modified after all": (
        [*AMENDING, answered(NoAnswer("")), ASKED(report()), report(terms=DEARER)],
        *("working", "confirmed", "Replaced"),
    ),
    "cancelling": (CANCELLING, "cancelling", "pending", ""),
    "cancelled": ([*CANCELLING, CANCELLED], "cancelled", "confirmed", "Cancelled"),
    "cancelled twice": ([*CANCELLING, acknowledged(Status.CANCELLED), CANCELLED], "cancelled", "confirmed", ""),
    "cancel overturned": ([*CANCELLING, acknowledged(Status.CANCELLED), TOO_LATE], "working", "refused", "Rejected"),
    "cancel never left": ([*CANCELLING, answered(NotSent("down"))], "working", "not_sent", "Rejected"),
    "cancel withdrawn": ([*CANCELLING, inputs.Withdrawn()], "working", "confirmed", ""),
    "a fill after the cancel": ([*CANCELLING, CANCELLED, fill(4)], "cancelled", "confirmed", "Filled"),
}


@pytest.mark.parametrize(("steps", "state", "outcome", "typed"), TABLE.values(), ids=TABLE)
def test_the_state_table(steps, state, outcome, typed):
    order, given = run(steps)

    assert (order.state, order.requests[-1].outcome) == (Status(state), Outcome(outcome))
    assert [type(event).__name__ for event in given if type(event) not in UNTYPED] == typed.split()
    assert order.tags == {"plan": "3"}


@pytest.mark.parametrize(
    ("steps", "filled", "grew_by"),
    [
        ([fill(4)], 4, 4),
        ([fill(4), report(filled=4)], 4, 0),
        ([report(filled=4), fill(4)], 4, 0),
        ([report(filled=4), fill(4), fill(3)], 7, 3),
        ([report(filled=6), report(filled=4)], 6, 0),
        ([report(filled=6), report(Status.CANCELLED, 4)], 6, 0),
        ([report(filled=6), ASKED(report(Status.CANCELLED, 4))], 6, 0),
        ([CANCELLED, report(filled=4)], 4, 4),
        ([fill(4), fill(3), ASKED(report(filled=4))], 4, -3),
        ([fill(4), fill(3), ASKED(report(filled=4)), report(filled=7)], 7, 3),
    ],
)
def test_each_unit_is_counted_once_and_no_report_takes_one_back(steps, filled, grew_by):
    order, given = run([*LIVE, *steps])

    assert order.filled == filled
    assert sum(event.quantity for event in given if isinstance(event, events.Filled)) == grew_by


@pytest.mark.parametrize("term", [{"min_quantity": 5}, {"display_quantity": 10}, {"trigger_price": Decimal(285)}])
def test_every_reported_term_is_taken(term):
    assert run([*LIVE, report(terms=replace(BUY, **term))])[0].terms == replace(BUY, **term)


def test_a_modification_that_the_exchange_overturns_restores_the_terms():
    assert run([*AMENDING, acknowledged(terms=DEARER)])[0].terms == DEARER
    assert run([*AMENDING, acknowledged(terms=DEARER), TOO_LATE])[0].terms == BUY


def test_only_an_unknown_order_can_be_dismissed():
    with pytest.raises(InputError):
        run([*LIVE, inputs.Dismissed()])


def test_tags_are_journalled_with_the_order():
    assert msgspec.json.decode(msgspec.json.encode(run(LIVE)[0]), type=Order).tags == {"plan": "3"}


def test_no_other_module_assigns_to_an_order_or_a_request():
    root = Path(machine.__file__).parents[2]
    fields = {*Order.__struct_fields__, *Request.__struct_fields__}
    writers = {
        path.name
        for package in ("app", "arkusz", "widgets")
        for path in (root / package).rglob("*.py")
        if "simulator" not in path.parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store) and node.attr in fields
        if ast.unparse(node.value) not in ("self", "quote", "pressed")
    }
    assert writers == {"machine.py"}


def test_dismissing_an_unknown_cancel_leaves_the_order_and_its_earlier_changes_alone():
    amended = [*AMENDING, report(terms=DEARER)]
    order, _given = run([*amended, sent(Operation.CANCEL), answered(NoAnswer("late")), inputs.Dismissed()])
    assert (order.state, [each.outcome for each in order.changes]) == ("working", ["confirmed", "no_effect"])


@pytest.mark.parametrize(("seconds", "price"), [(2, 279), (1, 280)])
def test_a_return_to_earlier_terms_is_believed_only_if_it_is_newer(seconds, price):
    def at(seconds, terms):
        return report(terms=terms, time=START + timedelta(seconds=seconds))

    assert run([*LIVE, at(1, DEARER), at(seconds, BUY)])[0].terms.price == price


def test_a_lost_order_takes_the_history_and_the_refusal_of_its_match():
    found = Order(client_order_id="B", terms=BUY, status=Status.WORKING, created=START, updated=START, stamp=99.0)
    found.history.append(Note(START, "Placed elsewhere"))
    machine.apply(found, report(Status.REJECTED, text="no funds"), NOW)
    order, _given = run([*SENT, answered(NoAnswer("late")), inputs.Merged(found)])
    assert (order.requests[0].outcome, order.requests[0].reason) == ("refused", "Rejected: no funds")
    assert found.history[0] not in order.history


def test_a_count_that_begins_again_is_added_to_the_earlier_fills():
    order, _given = run([*LIVE, report(filled=6), ASKED(report(terms=DEARER))])
    assert (order.terms.quantity, order.filled) == (16, 6)
