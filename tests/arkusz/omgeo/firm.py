"""A firm's journal and settings, and replies as its gateway would bring them."""

from contextlib import closing
from datetime import datetime
from decimal import Decimal

from lxml import etree

from arkusz.model.clock import WARSAW
from arkusz.model.events import Fill
from arkusz.model.instruments import Instrument, Kind
from arkusz.model.orders import Side, Status, Terms, Validity
from arkusz.model.records import Order
from arkusz.omgeo.rules import NAMESPACE
from arkusz.store.journal import Journal

DAY = "2025-03-12"
KGHM = Instrument("PLKGHM000017", "KGHM", Kind.SHARE)
SETTINGS = """
[omgeo]
sender = { type = "BIC", value = "FIRMPLPW" }
broker = { type = "BIC", value = "BROKPLPWXXX" }
client_identifier = "Biuro Kraków"

[profiles.live]
venue = "nol3"
"""


def at(time, day=DAY):
    return datetime.fromisoformat(f"{day} {time}").replace(tzinfo=WARSAW)


def order(number="501", fills=((10, "276.05"),), *, day=DAY, quantity=None, total=None, **other):
    """A fill is a quantity, a price and optionally a time. By default the fills complete the order."""
    instrument, side = other.pop("instrument", KGHM), other.pop("side", Side.BUY)
    common = {"account": "00-55-000001", "instrument": instrument, "side": side}
    made = [
        Fill(
            order_id=number,
            execution_id=str(index),
            quantity=size,
            price=Decimal(price),
            time=time[0] if time else at(f"10:{index:02}:07", day),
            **common,
        )
        for index, (size, price, *time) in enumerate(fills)
    ]
    total = sum(fill.quantity for fill in made) if total is None else total
    terms = Terms(quantity=quantity or total, validity=other.pop("validity", Validity.DAY), **common)
    usual = {
        "client_order_id": number,
        "status": Status.FILLED,
        "created": at("09:30", day),
        "updated": at("11:00", day),
    }
    return Order(terms=terms, stamp=float(number), order_id=number, reported_filled=total, fills=made, **usual | other)


def record(folder, *orders):
    with closing(Journal(folder / "journal.db")) as journal:
        journal.save(orders)


def text(document, path):
    """Of the element at the end of `path`, in any namespace."""
    root = etree.fromstring(document if isinstance(document, bytes) else document.read_bytes())
    return root.findtext(".//" + "/".join(f"{{*}}{name}" for name in path.split("/")))


def error(code, words="Something is wrong", *parameters, severity="FATAL"):
    listed = "".join(f"<ErrorParameter>{each}</ErrorParameter>" for each in parameters)
    return (
        f"<Error><ErrorId>1</ErrorId><ErrorSeverity>{severity}</ErrorSeverity><ErrorCode>{code}</ErrorCode>"
        f"<ErrorText>{words}</ErrorText>{listed}</Error>"
    )


def valid(reference, message=None):
    return (
        f"<Valid><ResponseHeader><EchoSendersMessageReference>{message or reference}</EchoSendersMessageReference>"
        f"</ResponseHeader><ValidBody><EchoMasterReference>{reference}</EchoMasterReference>"
        "<CTMTradeSideId>770011</CTMTradeSideId></ValidBody></Valid>"
    )


def invalid(reference, words="Unknown broker %1"):
    return (
        f"<Invalid><InvalidHeader><EchoSendersMessageReference>{reference}</EchoSendersMessageReference>"
        "</InvalidHeader><InvalidBody><SynchError><ErrorId>1</ErrorId><ErrorKey>NOPARTY</ErrorKey>"
        f"<ErrorText>{words}</ErrorText><ErrorParameter>BROKPLPWXXX</ErrorParameter></SynchError></InvalidBody></Invalid>"
    )


def reply(body="", errors="", quality=""):
    def party(name, role, kind, value):
        fields = f"<PartyRole>{role}</PartyRole><PartyType>{kind}</PartyType><PartyValue>{value}</PartyValue>"
        return f"<{name}>{fields}</{name}>"

    return f"""<OmgeoMessageContainer xmlns="{NAMESPACE}">
<MessageParties>
{party("SenderParty", "MEOR", "TFID", "OMGEO")}
{party("ReceiverParty", "MERE", "BIC", "FIRMPLPW")}
{party("DataOwnerParty", "INST", "BIC", "FIRMPLPW")}
</MessageParties>
{quality and f"<QualityOfService>{quality}</QualityOfService>"}{errors and f"<Errors>{errors}</Errors>"}
<OmgeoService>
<Route><Service>CTM</Service><ServiceVersion>1.3</ServiceVersion></Route>
<OmgeoMessage ContentType="XML"><CTM_Message>{body}</CTM_Message></OmgeoMessage>
</OmgeoService>
</OmgeoMessageContainer>"""
