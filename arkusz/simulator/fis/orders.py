"""The SLE: it carries out commands, and answers consultations."""

from msgspec.structs import replace

from arkusz.model.instruments import Instrument
from arkusz.model.numbers import quoted
from arkusz.model.orders import Operation, OrderType, Terms, Validity
from arkusz.simulator.broker.account_file import CASH_ACCOUNT, DERIVATIVES_ACCOUNT
from arkusz.simulator.broker.records import UserOrder
from arkusz.simulator.exchange import Exchange
from arkusz.simulator.fis import codes
from arkusz.simulator.fis.replies import ACCOUNT, ORDER_ID, REFERENCE, STOCK, ReplyBook, book_entry, order_id_field
from arkusz.simulator.refusal import RefusalError
from arkusz.venues.fis.codec import LONGEST_VALUE, CodingError, Fields, checked
from arkusz.venues.fis.fields import CASH_MARKET_GLID, LONGEST_ACCOUNT, LONGEST_REFERENCE, Field
from arkusz.venues.fis.framing import Request
from arkusz.venues.fis.sle import FLAG_POSITIONS, Command, Question, Reply, ReplyType
from arkusz.venues.fis.terms import missing, read_terms, write_terms

_LONGEST_PAGE = 500


def is_wanted(reply: Reply, flags: str) -> bool:
    return flags[FLAG_POSITIONS[reply.kind] :].startswith("1")


class Sle:
    """Every user trades the same paper accounts, whatever account an order names."""

    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self.book = ReplyBook(exchange)

    def carry_out(self, command: Command) -> None:
        """The answer goes into the reply book. The SLE rejects what is malformed, and the exchange the rest."""
        try:
            instrument = self._instrument(command)
            if command.operation is Operation.NEW:
                self._place(command, instrument)
            elif command.operation is Operation.CANCEL:
                self._exchange.cancel(self._target(command, instrument).order_id)
            else:
                order = self._target(command, instrument)
                unchanged = {} if Field.MODALITY in command.fields else write_terms(order.terms)
                fields = {number: value for number, value in (unchanged | command.fields).items() if value}
                self._exchange.modify(order.order_id, _terms(fields, instrument))
        except CodingError as error:
            self.book.reject(command, ReplyType.GATEWAY_REJECT, str(error))
        except RefusalError as error:
            self.book.reject(command, ReplyType.EXCHANGE_REJECT, str(error))

    def consult(self, request: int, question: Question, *, with_fills: bool) -> list[Reply]:
        """A chain of one entry to a message. With nothing to list, one message that has no fields."""
        if request == Request.ORDER_BOOK:
            entries = [book_entry(order, index) for index, order in enumerate(self._exchange.user_orders(), 1)]
        else:
            entries = [each for each in self.book.replies if is_wanted(each, question.flags)]
            entries = [each for each in entries if with_fills or each.kind != ReplyType.EXECUTION]
        if question.stock:
            named = codes.by_stock_code(self._exchange, question.stock)
            entries = [each for each in entries if named and codes.is_named(named, each.stock)]
        page = [each for each in entries if each.index > (question.after or 0)][: min(question.count, _LONGEST_PAGE)]
        chain = [replace(each, count=len(page), more=place < len(page)) for place, each in enumerate(page, 1)]
        return chain or [Reply(count=0)]

    def _instrument(self, command: Command) -> Instrument:
        if (instrument := codes.by_stock_code(self._exchange, command.stock)) is None:
            raise CodingError(f"There is no stock {quoted(command.stock)}")
        if (glid := _required(command.fields, Field.GLID)) != CASH_MARKET_GLID:
            raise CodingError(f"There is no market with GLID {quoted(glid)}")
        return instrument

    def _place(self, command: Command, instrument: Instrument) -> None:
        fields = command.fields
        _required(fields, Field.CLIENT_TYPE)
        tags = {
            ACCOUNT: checked(fields.get(Field.ACCOUNT, ""), LONGEST_ACCOUNT),
            REFERENCE: checked(fields.get(Field.REFERENCE, ""), LONGEST_REFERENCE),
            STOCK: command.stock,
        }
        if order_id := fields.get(Field.ORDER_ID):
            if order_id in map(order_id_field, self._exchange.user_orders()):
                raise CodingError(f"Order ID {quoted(order_id)} is in use")
            tags[ORDER_ID] = checked(order_id, LONGEST_VALUE)
        self._exchange.place(_terms(fields, instrument), tags)

    def _target(self, command: Command, instrument: Instrument) -> UserOrder:
        number = _required(command.fields, Field.EXCHANGE_NUMBER)
        order = self._exchange.user_order(codes.order_id_in(number))
        if number != codes.exchange_number(order):
            raise RefusalError(f"The order's exchange number is no longer {quoted(number)}")
        if order.terms.instrument.isin != instrument.isin:
            raise RefusalError(f"Order {order.order_id} is for another stock")
        return order


def _required(fields: Fields, field: Field) -> str:
    if field not in fields:
        raise missing(field)
    return fields[field]


def _terms(fields: Fields, instrument: Instrument) -> Terms:
    for field in (Field.SIDE, Field.QUANTITY, Field.MODALITY, Field.VALIDITY):
        _required(fields, field)
    if (terms := read_terms(fields, instrument)) is None:
        raise CodingError("The quantity is zero")
    if terms.type is OrderType.OTHER or terms.validity is Validity.OTHER:
        raise CodingError(f"Not a known code: {terms.foreign}")
    return replace(terms, account=DERIVATIVES_ACCOUNT if instrument.kind.is_derivative else CASH_ACCOUNT)
