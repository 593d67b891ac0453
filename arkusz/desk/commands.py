"""Orders as text, in English or Polish: `buy 10 KGHM 276,05`, `amend 007 price=ask-1`, `cancel all`."""

import re
from collections.abc import Callable
from typing import Any

from msgspec.structs import replace

from arkusz.desk import plan_entry
from arkusz.desk.amounts import RELATIVE, read_price, read_quantity, read_risk
from arkusz.desk.intents import Intent, cancellation, modification
from arkusz.desk.state import DeskState
from arkusz.errors import InputError
from arkusz.language import _
from arkusz.model.instruments import Instrument
from arkusz.model.numbers import parse_date, parse_quantity, parse_time, quoted
from arkusz.model.orders import Deferred, OrderType, Side, Terms, Validity
from arkusz.model.text import fold

LONGEST_COMMAND = 500

# Words are compared without case or diacritics.
SIDES = {"buy": Side.BUY, "kup": Side.BUY, "sell": Side.SELL, "sprzedaj": Side.SELL}
AMEND = ("amend", "modify", "zmien")
CANCEL = ("cancel", "anuluj")
PROTECT = ("protect", "chron")
UNPROTECT = ("unprotect", "zakoncz")
ALL = ("all", "wszystko", "wszystkie")
SHORT = ("short", "krotka")
TYPES = {"pkc": OrderType.PKC, "pcr": OrderType.PCR, "pcro": OrderType.PCRO, "peg": OrderType.PEG}
VALIDITIES = {
    **{validity.value: validity for validity in Validity if validity is not Validity.OTHER},
    "dzien": Validity.DAY,
    "gtc": Validity.UNTIL_CANCELLED,
    "ioc": Validity.IMMEDIATE,
    "fok": Validity.FILL_OR_KILL,
    "wua": Validity.FILL_OR_KILL,
    "otwarcie": Validity.OPENING_AUCTION,
    "close": Validity.CLOSING_AUCTION,
    "zamkniecie": Validity.CLOSING_AUCTION,
}
OPTIONS = {
    **dict.fromkeys(("price", "limit", "cena"), "price"),
    **dict.fromkeys(("qty", "ilosc"), "quantity"),
    **dict.fromkeys(("stop", "limakt"), "stop_price"),
    **dict.fromkeys(("until", "do", "wdd", "wdc"), "until"),
    **dict.fromkeys(("show", "ujawnij"), "display_quantity"),
    **dict.fromkeys(("account", "rachunek"), "account"),
    **dict.fromkeys(("session", "sesja"), "session_date"),
    **dict.fromkeys(("sl", "strata"), "sl"),
    **dict.fromkeys(("tp", "cel"), "tp"),
    **dict.fromkeys(("trail", "kroczacy"), "trail"),
    "min": "min_quantity",
    "ddm": "trigger_price",
    "otp": "deferred",
}
_DEFERRED = {
    "p": Deferred.SECURED,
    "secured": Deferred.SECURED,
    "t": Deferred.UNSECURED,
    "unsecured": Deferred.UNSECURED,
}
_THOUSANDS = re.compile(r"[0-9]{3}(?:[.,][0-9]+)?(?:zl|pln)?")


class NothingToCancelError(InputError):
    """`cancel all` found no order, which to a script is a success."""


class OrdersNotKnownError(InputError):
    """`cancel all` found no order, but there may be one."""

    def __init__(self, reason: str) -> None:
        super().__init__(_("Which orders are open is not known. {reason}").format(reason=reason))


def is_cancel(text: str) -> bool:
    return _words(text[:LONGEST_COMMAND])[:1] in ([verb] for verb in CANCEL)


def is_cancel_all(text: str) -> bool:
    return is_cancel(text) and _words(text[:LONGEST_COMMAND])[1:] in ([word] for word in ALL)


def needs_every_order(state: DeskState, text: str) -> bool:
    """`all`, or the ending of a number, means what it should only once the broker has listed them all."""
    verb, named, *_rest = [*_words(text[:LONGEST_COMMAND]), "", ""]
    return verb in AMEND + CANCEL + PROTECT + UNPROTECT and not any(
        order.number.lower() == named for order in state.blotter
    )


def parse(state: DeskState, text: str) -> list[Intent]:
    """Every word must be understood, and none may contradict another."""
    if len(text) > LONGEST_COMMAND:
        raise InputError(_("A command has {most} characters at most").format(most=LONGEST_COMMAND))
    verb, *words = _words(text) or [""]
    if verb in SIDES:
        return [_new_order(state, SIDES[verb], words)]
    if verb in AMEND:
        return [_amendment(state, words)]
    if verb in PROTECT + UNPROTECT:
        return [_about_a_plan(state, words, ends=verb in UNPROTECT)]
    if verb in CANCEL:
        return _cancellations(state, words)
    raise InputError(_("Start with buy, sell, amend, cancel or protect, as in: buy 10 KGHM 276,05"))


def _words(text: str) -> list[str]:
    """Split at spaces, but keep `1 000` and `5000 zł` whole. An order's number is never the start of one."""
    words: list[str] = []
    for word in re.sub(r" ?= ?", "=", " ".join(fold(text).split())).split():
        number = words[-1].rpartition("=")[2] if len(words) > (2 if words and words[0] in AMEND + CANCEL else 1) else ""
        grouped = re.fullmatch(r"[0-9]{1,3}(?: [0-9]{3})*", number) and _THOUSANDS.fullmatch(word)
        if grouped or (word in ("zl", "pln") and number[-1:].isdigit()):
            words[-1] += f" {word}"
        else:
            words.append(word)
    return words


def _sort_words(words: list[str]) -> dict[str, Any]:
    """What each word is about. Values stay text, apart from the type and the validity."""
    said: dict[str, Any] = {}
    for word in words:
        name, equals, value = word.partition("=")
        meaning: tuple[str, object]
        if equals and name in OPTIONS:
            meaning = (OPTIONS[name], value)
        elif word in TYPES:
            meaning = ("type", TYPES[word])
        elif word in SHORT:
            meaning = ("short", True)
        elif word in VALIDITIES:
            meaning = ("validity", VALIDITIES[word])
        elif not equals and (word[0].isdigit() or RELATIVE.fullmatch(word)):
            meaning = ("price", word)
        else:
            raise InputError(_misunderstanding(word).format(word=quoted(word)))
        if meaning[0] in said:
            raise InputError(_("{word} repeats or contradicts an earlier word").format(word=quoted(word)))
        said[meaning[0]] = meaning[1]
    return said


def _misunderstanding(word: str) -> str:
    if word in ("market", "mkt", "rynkowe"):
        return _("{word} is not understood: pkc trades at any price, and pcr at the best one")
    if RELATIVE.match(word):
        return _("{word} is not understood: a live price takes up to 999 whole ticks, as in ask+2")
    return _("{word} is not understood")


def _read_options(state: DeskState, instrument: Instrument, said: dict[str, Any]) -> dict[str, Any]:
    readers: dict[str, Callable[[str], object]] = {
        **dict.fromkeys(("price", "stop_price", "trigger_price"), lambda text: read_price(state, instrument, text)),
        **dict.fromkeys(("quantity", "min_quantity", "display_quantity"), parse_quantity),
        "account": lambda text: state.accounts.named(text).number,
        "deferred": _read_deferred,
        "session_date": parse_date,
    }
    options: dict[str, Any] = {name: readers[name](value) if name in readers else value for name, value in said.items()}
    if (until := options.pop("until", None)) is not None:
        if ":" in until:
            options["expire_time"] = parse_time(until)
        else:
            options["expire_date"] = parse_date(until)
        options.setdefault("validity", Validity.UNTIL_TIME if ":" in until else Validity.UNTIL_DATE)
    return options


def _read_deferred(text: str) -> Deferred:
    if text not in _DEFERRED:
        raise InputError(_("otp is P (secured) or T (unsecured)"))
    return _DEFERRED[text]


def _new_order(state: DeskState, side: Side, words: list[str]) -> Intent:
    risk = read_risk(words[0]) if words else None
    if len(words) < 2 or not (risk or words[0][0].isdigit()) or state.catalog.get(words[0]):
        raise InputError(_("Give the quantity, then the symbol, as in: buy 10 KGHM 276,05"))
    instrument = state.catalog.require(words[1].upper())
    options = _read_options(state, instrument, _sort_words(words[2:]))
    if "quantity" in options:
        raise InputError(_("{word} repeats or contradicts an earlier word").format(word=quoted("qty")))
    options["type"] = _order_type(options.get("type"), "price" in options, "stop_price" in options)
    if options["type"] is OrderType.PCRO and "validity" not in options:
        raise InputError(_("PCRO needs its auction: add open or close"))
    if "account" not in options:
        options["account"] = state.account_for(instrument, side)
    typed = _take_levels(options)
    quantity = (
        1
        if risk
        else read_quantity(state, instrument, side, options.get("price") or options.get("stop_price"), words[0])
    )
    return plan_entry.entry(state, Terms(instrument=instrument, side=side, quantity=quantity, **options), typed, risk)


def _take_levels(said: dict[str, Any]) -> dict[str, str]:
    return {name: said.pop(name) for name in plan_entry.LEVELS if name in said}


def _about_a_plan(state: DeskState, words: list[str], *, ends: bool) -> Intent:
    has_quantity = not ends and len(words) > 1 and words[0][0].isdigit() and not state.catalog.get(words[0])
    quantity, (name, *rest) = (parse_quantity(words[0]), words[1:]) if has_quantity else (None, words or [""])
    said = _sort_words(rest)
    account = state.accounts.named(said.pop("account")).number if "account" in said else None
    typed = {} if ends else _take_levels(said)
    if said or not name:
        raise InputError(_("Give the symbol and the levels, as in: protect KGHM sl=270 tp=290, or: unprotect KGHM"))
    return (
        plan_entry.ending(state, name, account)
        if ends
        else plan_entry.protection(state, name, typed, quantity, account)
    )


def _order_type(named: OrderType | None, priced: bool, stopped: bool) -> OrderType:
    if stopped and named in (None, OrderType.PKC):
        return OrderType.STOP_LIMIT if priced and named is None else OrderType.STOP_LOSS
    if named is None and not priced:  # a forgotten price must not become an order at any price
        raise InputError(_("Add a price, or pkc to trade at any price"))
    return OrderType.PEG_LIMIT if named is OrderType.PEG and priced else named or OrderType.LIMIT


def _amendment(state: DeskState, words: list[str]) -> Intent:
    if len(words) < 2 or not all("=" in word for word in words[1:]):
        raise InputError(_("Give the order's number and what changes, as in: amend 007 price=276,10 qty=20"))
    order = state.blotter.by_ending(words[0])
    options = _read_options(state, order.terms.instrument, _sort_words(words[1:]))
    if _take_levels(options):
        raise InputError(_("A plan's levels are changed with protect, as in: protect KGHM sl=272"))
    return modification(order, replace(order.terms, **options))


def _cancellations(state: DeskState, words: list[str]) -> list[Intent]:
    if len(words) != 1:
        raise InputError(_("Give one order's number, or all"))
    if words[0] not in ALL:
        return [cancellation(state.blotter.by_ending(words[0]))]
    return cancel_all(state)


def cancel_all(state: DeskState) -> list[Intent]:
    """An order that has no number is among them, so that its denial shows what stays live."""
    orders = [each for each in state.live_orders() if each not in state.throttle.queued_cancels]
    if not orders and (doubt := state.link.doubt_about_orders):
        raise OrdersNotKnownError(doubt)
    if not orders and state.throttle.queued_cancels:
        raise InputError(_("Every working order is being cancelled already"))
    if not orders:
        raise NothingToCancelError(_("There is no working order to cancel"))
    return [cancellation(order, is_one_of_all=True) for order in sorted(orders, key=lambda order: not order.has_number)]
