"""The one position of a scripted broker."""

from arkusz.desk.intents import closing_order
from tests.support.frames import FUTURE


def row(rig):
    (only,) = rig.desk.valuation.all()
    return only


def figures(rig):
    return row(rig).position.quantity, row(rig).cost, row(rig).open_result, row(rig).day_result


def closable(rig):
    return abs(rig.state.positions.closable(row(rig).account, row(rig).position.instrument))


def close(rig, quantity=2):
    return closing_order(rig.intent(f"sell {quantity} {FUTURE} 3000").terms)
