"""The imported history as text."""

from arkusz.history.library import imported_candles
from arkusz.history.names import instrument_called


def stored(name, minutes=1440):
    return [
        f"{bar.start:%m-%d %H:%M} {bar.open} {bar.high} {bar.low} {bar.close} {bar.volume}".replace(" 00:00", "")
        for bar in imported_candles(instrument_called(name), minutes)
    ]
