"""Trades for a moment on the paper exchange, and saves each screen. It needs the font DejaVu Sans Mono."""

import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from arkusz.gpw.contracts import nearest_future
from arkusz.simulator.exchange import Exchange
from screenshots.picture import picture
from tests.support.pty_terminal import ARKUSZ, PtyTerminal

_DOWN, _LEFT, _ESCAPE = "\x1b[B", "\x1b[D", "\x1b"
_EXAMPLE = Path(__file__).parents[1] / "docs" / "hisPW.csv"
_ORDERS = (
    "buy 20 KGHM pkc",
    "sell 2 {future} pkc wia",
    "buy 5000zl CDR ask+2",
    "sell 100 PKO stop=last-120",
    "sell 40 KGHM ask+9 wda",
    "buy 25 KGHM bid-8",
)


def press(terminal: PtyTerminal, keys: str, seconds: float = 0.5) -> None:
    terminal.type(keys)
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        terminal.read(0.05)


def save(terminal: PtyTerminal, name: str, keys: str = "") -> None:
    press(terminal, keys)
    picture(terminal.screen).save(Path(__file__).with_name(f"{name}.png"), optimize=True)


@contextmanager
def after_trading(size: tuple[int, int], language: str) -> Iterator[PtyTerminal]:
    future = nearest_future(Exchange(flow=False).instruments(), "W20")
    command = (*ARKUSZ, "--seed", "4", "--lang", language)
    with tempfile.TemporaryDirectory() as home, PtyTerminal(*command, size=size, ARKUSZ_HOME=home) as terminal:
        terminal.see("KGHM")
        press(terminal, "", 12)  # for the list of trades to fill
        for order in _ORDERS:
            press(terminal, f":{order.format(future=future.symbol if future else '')}\r")
            press(terminal, "y")
        yield terminal
        press(terminal, _ESCAPE)
        press(terminal, "q")
        terminal.exit_status()


def for_the_guide(language: str, ending: str) -> None:
    """As a newcomer sees each step."""
    command = (*ARKUSZ, "--seed", "4", "--lang", language)
    with tempfile.TemporaryDirectory() as home, PtyTerminal(*command, size=(120, 30), ARKUSZ_HOME=home) as terminal:
        terminal.see("KGHM")
        press(terminal, "", 3)
        save(terminal, f"trade-120x30{ending}")
        save(terminal, f"review{ending}", f"b10\t{_DOWN * 10}\r")
        press(terminal, "y")
        press(terminal, _DOWN * 4)
        save(terminal, f"plan{ending}", ":buy 20 PZU ask+2 sl=2% tp=4%\r")
        for keys in ("n", _ESCAPE, ":sell 20 KGHM bid-2\r", "y"):
            press(terminal, keys)
        importing = (*ARKUSZ, "ledger", "import", str(_EXAMPLE), "--account", "00-55-000001", "--venue", "paper")
        subprocess.run(importing, env=os.environ | {"ARKUSZ_HOME": home}, check=True, capture_output=True)
        press(terminal, "6", 2)
        save(terminal, f"gains{ending}")
        press(terminal, "q")
        terminal.exit_status()


def main() -> None:
    for_the_guide("en", "")
    for_the_guide("pl", "-pl")
    with after_trading((160, 45), "en") as terminal:
        save(terminal, "trade", f"\t{_DOWN}{_DOWN}")
        press(terminal, _ESCAPE)
        save(terminal, "ticket", "b")
        press(terminal, _ESCAPE)
        for name, keys in (("orders", "2" + _DOWN * 5), ("account", "3"), ("news", "4"), ("log", "5h"), ("help", "?")):
            save(terminal, name, keys)
    with after_trading((120, 30), "en") as terminal:
        save(terminal, "chart", "gVMR" + _LEFT * 6)
    with after_trading((80, 24), "en") as terminal:
        save(terminal, "ticket-80x24", "b")
    with after_trading((160, 45), "pl") as terminal:
        save(terminal, "trade-light-pl", "t\t")


if __name__ == "__main__":
    main()
