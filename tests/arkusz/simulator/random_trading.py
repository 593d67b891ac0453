"""Seeded orders of every kind, from the user and from others, in a share and a future."""

from contextlib import suppress
from decimal import Decimal

from arkusz.gpw.order_rules import TYPE_RULES
from arkusz.model.orders import Deferred, Side, Validity
from arkusz.simulator.refusal import RefusalError

SYMBOLS = {"KGHM": (Decimal(280), Decimal("0.5"), 30), "FW20H2720": (Decimal(3030), Decimal(5), 3)}


def act(table, random):
    symbol = random.choice(["KGHM", "KGHM", "FW20H2720"])
    middle, step, most = SYMBOLS[symbol]
    side, quantity, roll = random.choice(list(Side)), random.randint(1, most), random.random()
    working = [
        order for order in table.exchange.user_orders() if order.leaves and order.terms.instrument.symbol == symbol
    ]

    def price():
        return middle + step * round(random.gauss(-2 * side.sign, 12 if random.random() < 0.1 else 4))

    with suppress(RefusalError):
        if roll < 0.4:
            table.exchange.submit_market(symbol, side, quantity, price() if random.random() < 0.93 else None)
        elif roll < 0.75:
            table.place(side, symbol=symbol, **_user_terms(random, quantity, price))
        elif roll < 0.84 and working:
            order = random.choice(working)
            table.modify(order, quantity=order.filled + quantity, price=order.terms.price and price())
        elif roll < 0.9 and working:
            table.exchange.cancel(random.choice(working).order_id)
        else:
            table.wait(random.choice([1, 20, 45]))


def _user_terms(random, quantity, price):
    order_type = random.choices(list(TYPE_RULES), [6] + [1] * (len(TYPE_RULES) - 1))[0]
    dated = (Validity.UNTIL_DATE, Validity.UNTIL_TIME)
    terms = {
        "quantity": quantity,
        "type": order_type,
        "validity": random.choice([each for each in TYPE_RULES[order_type].validities if each not in dated]),
        "price": price() if order_type.has_price else None,
        "stop_price": price() if order_type.has_stop else None,
    }
    extras = [
        {"min_quantity": random.randint(1, quantity)},
        {"quantity": 190, "display_quantity": 15},
        {"trigger_price": price()},
        {"deferred": Deferred.SECURED},
    ]
    return terms | (random.choice(extras) if random.random() < 0.35 else {})
