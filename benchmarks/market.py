"""The frames of a busy market, the same for every program that is measured."""

import random
from datetime import datetime

from arkusz.model.clock import WARSAW

INSTRUMENTS = 100
SYMBOLS = [f"SYM{number:02}" for number in range(INSTRUMENTS)]
ACCOUNT = "00-55-000001"
FIRST_MARKER = 77_000_000
"""The selected instrument's best bid size counts up from here, so the screen tells which frame it shows."""
FIRST_ROW_MARKER = 88_000_000
"""So does the volume of these rows of the filter, in turn: the second, one in the middle and the last in view."""
MARKED_ROWS = (1, 8, 15)
TARGET = "100.00"


def body(messages: str) -> bytes:
    return f'<FIXML v="5.0" r="20080317" s="20080314">{messages}</FIXML>'.encode("cp1250")


def frame(messages: str) -> bytes:
    data = body(messages) + b"\0"
    return len(data).to_bytes(4, "little") + data


def named(number: int, more: str = "") -> str:
    symbol = SYMBOLS[number] if number < INSTRUMENTS else f"INTL{number * 7919 % 100_000:05}X"
    return f'<Instrmt Sym="{symbol}" ID="PLBENCH{number:05}" Src="4"{more}/>'


def now() -> str:
    return f"{datetime.now(WARSAW):%Y%m%d-%H:%M:%S}"


def quotes(number: int, *entries: str) -> str:
    return (
        '<MktDataInc MDReqID="1">' + "".join(f"<Inc {each}>{named(number)}</Inc>" for each in entries) + "</MktDataInc>"
    )


def level(number: int, side: int, depth: int, size: int) -> str:
    price = 100 + number + (depth if side else -depth) * 0.02
    return f'Typ="{side}" Px="{price:.2f}" CCy="PLN" Sz="{size}" NumOfOrds="{1 + size % 9}" MDPxLvl="{depth}"'


def trade(number: int, ticks: int, size: int) -> str:
    day, time = now().split("-")
    return f'Typ="2" Px="{100 + number + ticks * 0.02:.2f}" CCy="PLN" Sz="{size}" Dt="{day}" Tm="{time}"'


def image(number: int) -> str:
    levels = [level(number, side, depth, 100 * depth) for side in (0, 1) for depth in range(1, 6)]
    return quotes(number, f'Typ="r" Px="{100 + number}"', trade(number, 1, 1), *levels)


def marker(count: int) -> str:
    return quotes(0, level(0, 0, 1, FIRST_MARKER + count))


def row_marker(count: int) -> str:
    return quotes(MARKED_ROWS[count % len(MARKED_ROWS)], f'Typ="B" Sz="{FIRST_ROW_MARKER + count}"')


def phase() -> str:
    return f'<TrdgSesStat SesID="R" SesSub="S">{named(0)}</TrdgSesStat>'


def best_bid(price: str) -> str:
    return quotes(0, f'Typ="0" Px="{price}" Sz="1" MDPxLvl="1"')


def flow(count: int) -> list[str]:
    """Seven in ten change a level, and three are a trade with the day's volume. Only markers touch what they mark."""
    chance, messages = random.Random(1), []
    for index in range(count):
        number = chance.randrange(INSTRUMENTS)
        if chance.random() < 0.7:
            depth = chance.randint(1 if number else 2, 5)
            messages.append(quotes(number, level(number, chance.randrange(2), depth, chance.randint(1, 5000))))
        else:
            volume = f'Typ="B" Sz="{1000 + index}" Tov="{(1000 + index) * 100}.00"'
            traded = trade(number, chance.choice((-1, 1)), chance.randint(1, 500))
            messages.append(quotes(number, traded) if number in MARKED_ROWS else quotes(number, traded, volume))
    return messages


def listing(count: int) -> str:
    instruments = "".join(named(number, ' SecGrp="01" CFI="ESXXXX"') for number in range(count))
    return f'<SecList MktID="NM" ReqRslt="0"><SecL>{instruments}</SecL></SecList>'


def statement() -> str:
    held = f'<Position Acc110="10" Acc120="0">{named(0)}</Position><Fund name="CashRecivables" value="1000000.00"/>'
    return f'<Statement Acct="{ACCOUNT}" type="M" ike="N">{held}</Statement>'


def order_report(number: int, status: str, price: str = "99.000000") -> str:
    return (
        f'<ExecRpt Stat="{status}" ExecID="0" OrdID2="{100_000_000 + number}" OrdID="{600_000_000 + number}" Side="1" '
        f'CumQty="{10 * (status == "2")}" Acct="{ACCOUNT}" OrdTyp="L" Px="{price}" TmInForce="0" TxnTm="{now()}">'
        f'{named(0)}<OrdQty Qty="10"/></ExecRpt>'
    )


def stop_report(number: int, limit: str, trigger: str) -> str:
    as_limit = (
        order_report(number, "0", limit).replace('Side="1"', 'Side="2"').replace('TmInForce="0"', 'TmInForce="1"')
    )
    return as_limit.replace('OrdTyp="L"', f'OrdTyp="4"{trigger}')


def news(number: int) -> str:
    return (
        f'<News OrigTm="20260102-10:00:00" Headline="Wiadomość {number}"><![CDATA[{"Treść wiadomości. " * 20}]]></News>'
    )
