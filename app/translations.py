"""Chooses the language and installs its catalogue."""

import locale
import os
import sys
from pathlib import Path

from arkusz import language

DECIMAL_MARKS = {"en": ".", "pl": ","}
LOCALES = Path(__file__).with_name("locales")


def use_language(code: str | None) -> None:
    """None follows the system."""
    code = code or system_language()
    language.use("" if code == "en" else str(LOCALES / code / "LC_MESSAGES" / "arkusz.mo"), DECIMAL_MARKS[code])


def system_language() -> str:
    name = next(filter(None, map(os.environ.get, ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))), "")
    if sys.platform == "win32" and not name:
        import ctypes

        name = locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")
    code = name[:2].lower()
    return code if code in DECIMAL_MARKS else "en"
