"""Which instrument the name of a file or of a sheet stands for."""

import re

from arkusz.errors import InputError
from arkusz.files.omissions import UNKNOWN_NAMES, Omissions
from arkusz.files.sources import Source
from arkusz.history.names import instrument_called, stored_name, well_known
from arkusz.language import _
from arkusz.model.instruments import Instrument
from arkusz.model.text import fold

_ENDING = re.compile(r"(?: ?\([0-9]+\)| [-–—] (?:copy|kopia))*(?:\.(?:csv|txt|tsv|prn|mst|xls[xmb]?|ods|html?|xml))*$")
_STOOQ = re.compile(r"(?P<symbol>\^?[^\W_][\w-]*?)(?:\.wa|\.pl)?(?:_(?P<period>[dwmqy]|[135]|1[05]|[36]0))?")
_TRADINGVIEW = re.compile(r"(?:gpw|newconnect)_(?:dly_)?(?P<symbol>\w+), [0-9]*[dwm]?(?:_[0-9a-f]+)?")
_DAY = re.compile(r"(?<![a-z0-9])(?:19|20)[0-9]{2}(?:[-_.]?[0-9]{2}[-_.]?[0-9]{2})?(?![a-z0-9])")
_FILLER = re.compile(
    r"dane|data|dla|ceny|prices?|kursy?|notowania|quotes|histor(?:y|ia|ical|yczne)|akcj[ei]|stock|share|archiwum"
    r"|daily|dzienne|intraday|d|[0-9]+(?:d|h|m|min|y)|wa|pl|stooq|yahoo|yfinance|e(?:ks|x)port|download|table"
    r"|(?:sheet|arkusz|book|zeszyt)[0-9]*|worksheet"
)


class Naming:
    """Finds the stored name for each table of one file whose rows have none. `symbol` is the user's word."""

    def __init__(self, symbol: str | None, omissions: Omissions) -> None:
        self._symbol, self._omissions = symbol, omissions
        self._sheets: list[str] = []  # those that took the file's instrument

    def name(self, source: Source, *, intraday: bool, american: bool) -> str:
        if american and not self._symbol:
            raise InputError(_("its dates are in an American time zone, so it may not be Warsaw's: add --symbol"))
        if by_sheet := _instrument_in(_stem(source.sheet)):
            other = instrument_called(self._symbol) if self._symbol else _instrument_in(_stem(source.file_name))
            if other and other != by_sheet:
                message = _("the sheet is named after {sheet}, but the file or --symbol says {other}: correct one")
                raise InputError(message.format(sheet=by_sheet.symbol, other=other.symbol))
            return by_sheet.isin
        self._sheets.append(source.sheet)
        if len(self._sheets) > 1 and not all(map(_DAY.fullmatch, self._sheets)):  # years are parts of one history
            raise InputError(_("several sheets have prices and name no instrument: give each a column Symbol"))
        if self._symbol:
            return stored_name(self._symbol)
        name = _name_from_file(source.file_name, intraday=intraday)
        if not well_known(name):
            self._omissions.note(UNKNOWN_NAMES, source.name)
        return name


def _name_from_file(file_name: str, *, intraday: bool) -> str:
    """The stored name for `pko_d (1).csv`, `WIG_20.csv` or `PKO Historical Data.csv`."""
    stem = _stem(file_name)
    stooq = _STOOQ.fullmatch(stem)
    minutes = stooq and intraday and (stooq["period"] or "").isdigit()
    if found := _instrument_in(stem):
        if not minutes:  # wig_30 may be WIG30, or half-hours of WIG
            return found.isin
    elif stooq and (minutes or (_words(stem) and not re.search(r"_[0-9]+$", stem))):
        return (_instrument_in(stooq["symbol"]) or instrument_called(stooq["symbol"])).isin
    raise InputError(_("neither the rows nor the file's name give the instrument: add --symbol"))


def is_stooq_intraday(file_name: str) -> bool:
    return _period(file_name).isdigit() and not _instrument_in(_stem(file_name))


def check_name_is_not_weekly(file_name: str) -> None:
    if _period(file_name) in ("w", "m", "q", "y"):
        raise InputError(_("the file's name says that its bars are longer than a day: get the daily ones (_d)"))


def _stem(file_name: str) -> str:
    return _ENDING.sub("", fold(file_name), count=1)


def _period(file_name: str) -> str:
    found = _STOOQ.fullmatch(_stem(file_name))
    return (found and found["period"]) or ""


def _words(stem: str) -> list[str]:
    return [word for word in re.split(r"[\s_.,-]+", _DAY.sub(" ", stem)) if word and not _FILLER.fullmatch(word)]


def _instrument_in(stem: str) -> Instrument | None:
    """Every word that is no filler must be a part of its name: `WIG 20` is not WIG, and `PEP US` is not PEP."""
    words = _words(found["symbol"] if (found := _TRADINGVIEW.fullmatch(stem)) else stem)
    if len(words) > 1 and words[0] == "gpw":  # alone, it is the exchange's own share
        del words[0]
    return well_known("".join(words)) or well_known("-".join(words))
