"""NOL3 frames for any account, instrument and side, stamped with the true time. For the scripted broker."""

import re
from itertools import count

from tests.support.scripted import LISTING, scripted
from tests.support.warp import true_time

FUTURE, SHARE = "FW20H2720", "KGHM"
ISINS = {FUTURE: "PL0GF0099991", SHARE: "PLKGHM000017", "FXYZH27": "PL0GF0099992"}
ACCOUNTS = {FUTURE: "777004", SHARE: "00-55-000001"}
DERIVATIVES = (
    '<SecList MktID="DN" ReqRslt="0"><SecL>'
    + "".join(f'<Instrmt Sym="{name}" ID="{ISINS[name]}" SecGrp="F1"/>' for name in (FUTURE, "FXYZH27"))
    + "</SecL></SecList>"
)
_executions = count(1)


def named(symbol):
    return f'<Instrmt Sym="{symbol}" ID="{ISINS[symbol]}" Src="4"/>'


def statement(held, symbol=FUTURE, account=None):
    position = f'<Position Acc110="{held}" Acc120="0">{named(symbol)}</Position>' * bool(held)
    kind, number = "M" if symbol == SHARE else "P", account or ACCOUNTS[symbol] + " PLN" * (symbol == FUTURE)
    return (
        f'<Statement Acct="{number}" type="{kind}" ike="N">{position}<Fund name="Cash" value="90000.00"/></Statement>'
    )


def _common(number, quantity, price, symbol):
    side, time = 1 if quantity > 0 else 2, f"{true_time():%Y%m%d-%H:%M:%S}"
    attributes = f'OrdID2="{number}" Side="{side}" Acct="{ACCOUNTS[symbol]}" Px="{price}" TxnTm="{time}"'
    return f'{attributes}>{named(symbol)}<OrdQty Qty="{abs(quantity)}"/></ExecRpt>'


def snapshot(number, quantity, price, symbol=FUTURE, *, filled=0, validity="0"):
    """A sale has a negative quantity."""
    stat = 2 if filled == abs(quantity) else int(bool(filled))
    state = f'Stat="{stat}" OrdID="5{number}" CumQty="{filled}" OrdTyp="L" TmInForce="{validity}"'
    return f"<ExecRpt {state} {_common(number, quantity, price, symbol)}"


def execution(number, quantity, price, symbol=FUTURE):
    return f'<ExecRpt ExecTyp="F" ExecID="{next(_executions)}" {_common(number, quantity, price, symbol)}'


def traded(number, quantity, price, symbol=FUTURE):
    return execution(number, quantity, price, symbol), snapshot(number, quantity, price, symbol, filled=abs(quantity))


def market(symbol, price, reference=None):
    entries = (
        f'Typ="2" Px="{price}" Sz="1"',
        f'Typ="r" Px="{reference or price}"',
        f'Typ="0" Px="{price}" Sz="50" MDPxLvl="1"',
        f'Typ="1" Px="{price + 1}" Sz="100" MDPxLvl="1"',
    )
    return f"<MktDataInc>{''.join(f'<Inc {each}>{named(symbol)}</Inc>' for each in entries)}</MktDataInc>"


def broker(folder, *replay, **options):
    """It acknowledges each order as 901, 902 and so on, and says nothing more unless the test does."""
    rig, numbers = scripted(folder, watch=options.pop("watch", (FUTURE, SHARE)), **options), count(901)

    def acknowledge(request):
        symbol = next(name for name, isin in ISINS.items() if isin in request)
        quantity = int(re.search(r' Qty="(\d+)', request)[1]) * (1 if 'Side="1"' in request else -1)
        return snapshot(next(numbers), quantity, re.search(r' Px="([\d.]+)', request)[1], symbol)

    rig.server.usual |= {"SecListReq": LISTING + DERIVATIVES, "Order": acknowledge}
    rig.server.greeting, rig.server.replay = (), replay
    return rig


async def restart(rig, *replay):
    await rig.stop()
    rig.server.replay = replay
    await rig.start()
