"""The 2000 for a new order, a modification and a cancellation."""

from arkusz.language import _
from arkusz.model.instruments import Instrument
from arkusz.model.orders import Operation, Terms
from arkusz.venues.fis.codec import CodingError, Fields, checked
from arkusz.venues.fis.dictionary import Dictionary
from arkusz.venues.fis.fields import CLIENT, LONGEST_ACCOUNT, LONGEST_REFERENCE, Field
from arkusz.venues.fis.reports import Origin
from arkusz.venues.fis.settings import FisSettings
from arkusz.venues.fis.sle import Command
from arkusz.venues.fis.terms import check_offered, write_terms


class OrderWriter:
    """Raises CodingError for an order that cannot be written exactly."""

    def __init__(self, settings: FisSettings, dictionary: Dictionary) -> None:
        self._settings = settings
        self._dictionary = dictionary

    def origin(self, instrument: Instrument, client_order_id: str) -> Origin:
        """Of an order that is placed here."""
        if self._settings.stock_code == "isin":
            return Origin(instrument.isin, self._settings.glid, client_order_id)
        entry = self._dictionary.entries.get(instrument.isin)
        if not (entry and entry.local_code):
            raise CodingError(_("The SLC gives no local code for {symbol}").format(symbol=instrument.symbol))
        return Origin(entry.local_code, self._settings.glid, client_order_id)

    def command(self, operation: Operation, origin: Origin, terms: Terms, exchange_number: str | None) -> Command:
        settings = self._settings
        fields: Fields = {
            Field.CLIENT_TYPE: CLIENT,
            **{int(number): value for number, value in (settings.fields or {}).items()},
            Field.ACCOUNT: checked(terms.account, LONGEST_ACCOUNT),
            Field.REFERENCE: checked(origin.client_order_id or "", LONGEST_REFERENCE),
            Field.GLID: origin.glid or settings.glid,
        }
        if operation is not Operation.NEW:
            if not exchange_number:
                raise CodingError(_("The exchange has given this order no number yet"))
            fields[Field.EXCHANGE_NUMBER] = exchange_number
        if operation is not Operation.CANCEL:
            check_offered(terms)
            fields |= write_terms(terms)
        return Command(settings.logon_user, operation, origin.stock, fields)
