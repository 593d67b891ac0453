"""The broker's three history files, written from one list of trades. All names and figures are made up."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

CASH = "00-55-123456"
ISINS = {"ALFA": "PLALFA000010", "BETA": "PLBETA000028", "KGHM": "PLKGHM000017", "FW20H2720": "PL0GF0000001"}
TRADES_HEADER = "data;papier;isin;ilość;-;cena;wartość;prowizja;po prowizji;waluta"
FINANCIAL_HEADER = "data;tytuł operacji;szczegóły;kwota;waluta"
FINANCE_HEADER = "Data;Rachunek;Waluta;Tytuł operacji;Wartość"


class Deal(NamedTuple):
    """A sale's quantity is negative."""

    day: str
    quantity: int
    price: str
    fee: str = "0"
    name: str = "ALFA"
    clock: str = "10:15:07"
    currency: str = "PLN"

    @property
    def value(self):
        return round(abs(self.quantity) * Decimal(self.price) * (20 if self.name.startswith("FW20") else 1), 2)

    @property
    def cash(self):
        return (-self.value if self.quantity > 0 else self.value) - Decimal(self.fee)

    @property
    def title(self):
        return f"Rozliczenie transakcji {'kupna' if self.quantity > 0 else 'sprzedaży'}:"

    @property
    def dotted(self):
        return f"{date.fromisoformat(self.day):%d.%m.%Y}"


def comma(number):
    return str(number).replace(".", ",")


def trades(deals):
    rows = [
        f"{each.dotted} {each.clock};{each.name};{ISINS[each.name]};{abs(each.quantity)};{'SK'[each.quantity > 0]};"
        + comma(f"{each.price};{each.value:.2f};{each.fee};{abs(each.cash):.2f};{each.currency}")
        for each in deals
    ]
    return "\n".join([TRADES_HEADER, *rows, ""])


def financial(deals, *others):
    rows = [
        f"{each.day};{each.title};{each.name} ({ISINS[each.name]}) {abs(each.quantity)} x {each.price} {each.currency}"
        f" nr {number:012};{comma(each.cash)};{each.currency}"
        for number, each in enumerate(deals)
    ]
    return "\n".join([FINANCIAL_HEADER, *others, *reversed(rows)])


def finance(deals, account=CASH):
    rows = [
        f"{each.dotted.lstrip('0')};{account};{each.currency};{each.title} {each.name} ({ISINS[each.name]}) ALF"
        f" {abs(each.quantity):.6f} x {Decimal(each.price):.6f} {each.currency} nr 000000000123;{comma(each.cash)}"
        for each in deals
    ]
    return "\ufeff" + "\n".join([FINANCE_HEADER, *reversed(rows), ""])


LAYOUTS = [trades, financial, finance]


def save(path, text):
    path.write_bytes(text if isinstance(text, bytes) else text.encode("utf-8" if text[:1] == "\ufeff" else "cp1250"))
    return path
