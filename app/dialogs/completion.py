"""The words that can come next on the command line."""

from arkusz.desk import commands
from arkusz.desk.desk import Desk
from arkusz.language import N_, _
from arkusz.model.instruments import Kind
from arkusz.model.text import fold

_MOST = 12
# Each language offers its own words, though the parser takes both.
_VERBS = N_("buy sell amend cancel protect unprotect")
_PRICES = N_("bid ask last pkc pcr pcro peg stop=")
_OPTIONS = N_("sl= tp= trail= wia wla wda wnf wnz until= stop= min= show= ddm= otp= account= open close")
_CHANGES = N_("price= qty= stop= show= until= ddm=")
_LEVELS = N_("sl= tp= trail= account=")
_ALL = N_("all")


def complete(desk: Desk, text: str) -> list[str]:
    *before, last = fold(text).split(" ")
    verb, *words = [word for word in before if word] or [""]
    if not verb:
        options = _(_VERBS).split()
    elif verb in commands.SIDES:
        named = [word for word in words if not word.isdigit() and "=" not in word and not word.endswith(("zl", "pln"))]
        if not named:
            return _symbols(desk, last) if words else []
        after_symbol = len(words) - words.index(named[0]) - 1
        options = _(_OPTIONS if after_symbol else _PRICES).split()
    elif verb in (*commands.PROTECT, *commands.UNPROTECT):
        if all(word.isdigit() for word in words):
            return [
                *(plan.name for plan in desk.state.plans if fold(plan.name).startswith(last)),
                *_symbols(desk, last),
            ][:_MOST]
        options = _(_LEVELS).split() if verb in commands.PROTECT else []
    elif verb in commands.AMEND and words:
        options = _(_CHANGES).split()
    elif verb in (*commands.AMEND, *commands.CANCEL) and not words:
        numbers = [order.number for order in reversed(desk.state.blotter.open_orders()) if order.number]
        options = [*numbers, _(_ALL)] if verb in commands.CANCEL else numbers
    else:
        options = []
    return [option for option in options if fold(option).startswith(last)][:_MOST]


def _symbols(desk: Desk, start: str) -> list[str]:
    named, known = (
        desk.state.catalog.get(start),
        [*desk.watchlist.instruments, *desk.state.catalog.search(start, _MOST)],
    )
    found = [each for each in known if each is named or fold(each.symbol).startswith(start)]
    return list(dict.fromkeys(each.symbol for each in found if each.kind is not Kind.INDEX))[:_MOST]
