"""Text from outside: made safe to show, and folded for searching."""

import re
import unicodedata

# C0 and C1 controls could drive a terminal; bidirectional and zero-width marks could disguise a number.
_UNSAFE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\xad\u200b-\u200f\u2028-\u202e\u2060-\u2069\ud800-\udfff\ufeff]")
_ACCENTS = re.compile("[\u0300-\u036f]")


def clean_text(text: str) -> str:
    """`text` without control characters. Line breaks stay."""
    return _UNSAFE.sub("", text.replace("\t", " "))


def clean_line(text: str) -> str:
    """`text` as one trimmed line without control characters."""
    return text.strip() if text.isprintable() else clean_text(text).replace("\n", " ").strip()


def fold(text: str) -> str:
    """Lower case without diacritics, so that `zabka` finds `Żabka`."""
    return (text if text.isascii() else without_diacritics(text)).lower()


def without_diacritics(text: str) -> str:
    bare = _ACCENTS.sub("", unicodedata.normalize("NFKD", text))
    return bare.replace("ł", "l").replace("Ł", "L")  # these do not decompose
