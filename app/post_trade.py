"""Where an order stands with Omgeo, for its details on the Orders screen."""

from contextlib import closing
from pathlib import Path

from arkusz.errors import StoreError
from arkusz.model.records import Order
from arkusz.store.post_trade import PostTrade, post_trade_path

_LABEL = "Omgeo"


def omgeo_remarks(folder: Path, order: Order) -> list[tuple[str, str]]:
    """A line for each day that was exported from the journal in `folder`. Another process writes these, at any time."""
    if not (order.fills and (path := post_trade_path()).exists()):
        return []
    try:
        with closing(PostTrade(path)) as store:
            handovers = store.of_order(folder.name, order.number, order.terms.instrument.isin)
    except StoreError as error:
        return [(_LABEL, str(error))]
    return [
        (_LABEL, f"{each.trade.day} {each.trade.figures}, {each.trade.reference}: {each.label}") for each in handovers
    ]
