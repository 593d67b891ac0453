"""What a row of the financial history means, by the words that its title begins with."""

import re

from arkusz.language import N_
from arkusz.model.ledger import EntryKind

TRANSFERS = N_("Transfers and currency exchanges, which are no result, left out: {count}. The first: {first}")
DAILY_SETTLEMENTS = N_(
    "Daily settlements of futures, which count only when closed, left out: {count}. The first: {first}"
)

# In lower case and without diacritics. The first that fits decides.
_MEANINGS: tuple[tuple[str, EntryKind | str], ...] = (
    (r"rozliczenie transakcji (?:kupna|sprzedazy)", EntryKind.TRADE),
    (r"prowizja za wygasniecie", EntryKind.EXPIRY),
    (r"przelew |wymiana waluty|zwrot nadplaty - przekroczony limit", TRANSFERS),
    (r"doplata do depozytu|zwrot z depozytu", DAILY_SETTLEMENTS),
    (r"wyplata dywidendy (?:netto|brutto) |oplata za transakcje", EntryKind.FOREIGN),
    (r"wyplata (?:dywidendy|odsetek z tytulu obligacji)", EntryKind.DIVIDEND),
    (r"podatek od odsetek lub dywidendy", EntryKind.DIVIDEND_TAX),
    (r"oplata za (?:rachunek|prowadzenie rachunku|przechowywanie)", EntryKind.ACCOUNT_FEE),
)
_PATTERNS = [(re.compile(start), meaning) for start, meaning in _MEANINGS]
_HIDDEN_TRADE = re.compile(
    r"(?:rozliczenie (?:wezwania|oferty)|zapisy na (?:akcje|obligacje)|wykup (?:obligacji|certyfikatow)) (\w\S*)"
)


def traded_in(folded_title: str) -> str:
    """The instrument whose holding a tender, a subscription or a redemption changed, by a quantity that it omits."""
    found = _HIDDEN_TRADE.match(folded_title)
    return found[1].upper() if found else ""


def meaning_of(folded_title: str) -> EntryKind | str:
    """A kind of entry, or else the reason why the row does not belong in the ledger."""
    return next((meaning for start, meaning in _PATTERNS if start.match(folded_title)), EntryKind.UNHANDLED)
