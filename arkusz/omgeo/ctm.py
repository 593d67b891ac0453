"""CTM 1.3 message bodies: the TradeLevel that states a trade, and what an answer says."""

from decimal import Decimal

from lxml import etree
from lxml.builder import E

from arkusz.gpw.calendar import settlement_date
from arkusz.model.numbers import decimals_of, to_cents
from arkusz.model.orders import Side
from arkusz.omgeo.envelope import Fault
from arkusz.settings.profile import PartySettings
from arkusz.store.post_trade import Trade

_SERVICE = PartySettings("TFID", "CTMSERVICE")


def trade_level(trade: Trade, sender: PartySettings, owner: PartySettings, broker: PartySettings) -> etree._Element:
    header = E.SubmitHeader(
        E.ProtocolVersion("CM01"),
        _party("OriginatorOfMessage", "MEOR", sender),
        _party("RecipientOfMessage", "MERE", _SERVICE),
        E.SendersMessageReference(trade.reference),
    )
    information = E.TradeLevelInformation(
        E.TypeOfTransactionIndicator("TRAD"),
        E.BuySellIndicator("BUYI" if trade.side is Side.BUY else "SELL"),
        E.TypeOfFinancialInstrument("COMM"),
        _money("DealPrice", trade.price),
        E.QuantityOfTheBlockTrade(E.QuantityTypeCode("UNIT"), E.Amount(f"{trade.quantity},")),
        _money("TotalTradeAmount", to_cents(trade.value)),
        E.TradeDateTime(f"{trade.time:%Y%m%d%H%M%S}"),
        E.TimeZone(E.TradeTimeQualifier("LOCL")),
        E.SettlementDate(f"{settlement_date(trade.day):%Y%m%d}"),
    )
    body = E.TradeLevelBody(
        E.FunctionOfTheMessage("NEWM"),
        E.VersionOfTradeComponent("001"),
        _party("InstructingParty", "INST", owner),
        _party("ExecutingBroker", "EXEC", broker),
        E.TradeLevelReferences(E.MasterReference(trade.reference)),
        E.IdentificationOfASecurity(E.SecurityCodeType(E.NumberingAgencyCode("ISIN")), E.SecurityCode(trade.isin)),
        information,
    )
    message = E.CTM_Message(E.TradeLevel(header, body))
    etree.indent(message, level=2)
    return message


def holds(body: etree._Element | None, kind: str) -> bool:
    """Here and below any namespace will do: in the guide's example the body falls into the envelope's."""
    return body is not None and body.find(f"{{*}}{kind}") is not None


def value(body: etree._Element | None, *names: str) -> str:
    """The first of these elements that says something, at any depth."""
    found = () if body is None else (_words(element) for name in names for element in body.iter(f"{{*}}{name}"))
    return next(filter(None, found), "")


def faults(body: etree._Element | None) -> list[Fault]:
    """Why a message was Invalid. CTM gives these no severity."""
    errors = () if body is None else body.iterfind("{*}Invalid/*/{*}SynchError")
    return [
        Fault(
            number,
            "",
            value(error, "ErrorKey"),
            value(error, "ErrorText"),
            tuple(map(_words, error.iterchildren("{*}ErrorParameter"))),
        )
        for number, error in enumerate(errors, 1)
    ]


def _words(element: etree._Element) -> str:
    return " ".join(" ".join(element.itertext()).split())


def _party(name: str, role: str, party: PartySettings) -> etree._Element:
    return E(name, E.PartyRole(role), E.PartyType(party.type), E.PartyValue(party.value))


def _money(name: str, amount: Decimal) -> etree._Element:
    digits = f"{amount:.{max(decimals_of(amount), 2)}f}"
    return E(name, E.CurrencyCode("PLN"), E.Amount(digits.replace(".", ",")))
