"""Lines of toned text. They are never parsed as markup, so text from outside stays text."""

import re
from collections.abc import Iterable, Sequence

from rich.cells import cell_len, chop_cells, set_cell_size

Span = tuple[str, str]
"""Text, and the names of its tones with spaces between."""
Line = Sequence[Span]

_NUMBER_AT_END = re.compile(r"[0-9](?:[0-9.,:]| (?=[0-9]))*$")
_NUMBER_GOES_ON = re.compile(r"[.,: ]?[0-9]")
_ONE_CELL_EACH = re.compile(r"[ -~\xa0-\xac\xae-\u017f–•…←-↓─-◼]*")  # Latin letters, arrows, frames and blocks
# A number with spaces between its thousands is one word.
_WORDS = re.compile(r"(?:[0-9] (?=[0-9]{3}(?![0-9]))|[^ ])+ *| +")


def text_width(text: str) -> int:
    return len(text) if text.isascii() or _ONE_CELL_EACH.fullmatch(text) else cell_len(text)


def width_of(line: Line) -> int:
    return text_width("".join([text for text, _tone in line]))


def shorten(text: str, width: int) -> str:
    """At most `width` cells. A number is dropped whole, since part of one would read as another."""
    if text_width(text) <= width:
        return text
    if width < 1:
        return ""
    kept = set_cell_size(text, width - 1).rstrip()
    if _NUMBER_GOES_ON.match(text, len(kept)):
        kept = _NUMBER_AT_END.sub("", kept)
    return f"{kept}…"


def fit(line: Line, width: int, filler: str = "") -> list[Span]:
    """Exactly `width` cells: shortened, or padded in the tone `filler`."""
    if (spare := width - width_of(line)) >= 0:
        return [*line, (" " * spare, filler)] if spare else list(line)
    fitted = []
    for text, tone in line:
        size = text_width(text)
        if size > width:
            text = shorten(text, width)
            fitted.append((text, tone))
            width -= text_width(text)
            break
        fitted.append((text, tone))
        width -= size
    if width > 0:
        fitted.append((" " * width, filler))
    return fitted


def spread(left: Line, right: Line, width: int) -> list[Span]:
    """`right` at the right edge; `left` gives way."""
    return [*fit(left, width - width_of(right)), *right]


def toned(line: Line, extra: str) -> list[Span]:
    """With `extra` under each span's own tones."""
    return [(text, f"{extra} {tone}") for text, tone in line]


def joined(parts: Iterable[Line], gap: str = "  ") -> list[Span]:
    line: list[Span] = []
    for part in filter(None, parts):
        line += [(gap, ""), *part] if line else part
    return line


def as_many_as_fit(parts: Iterable[Line], width: int, gap: str = "  ") -> list[Span]:
    """Whole parts from the first on."""
    line: list[Span] = []
    for part in parts:
        longer = joined((line, part), gap)
        if width_of(longer) > width:
            break
        line = longer
    return line


def flowed(parts: Iterable[Line], width: int, gap: str = "   ") -> list[Line]:
    """Whole parts, as many to a row as fit."""
    rows: list[Line] = []
    for part in parts:
        if rows and width_of(longer := joined((rows[-1], part), gap)) <= width:
            rows[-1] = longer
        else:
            rows.append(part)
    return rows


def wrap(line: Line, width: int, indent: int = 0) -> list[Line]:
    """Broken at spaces, with later rows indented."""
    if width_of(line) <= width or width <= indent + 1:
        return [line]
    rows: list[list[Span]] = [[]]
    used = 0
    for text, tone in line:
        for word in _WORDS.findall(text):
            for piece in chop_cells(word, width - indent) if text_width(word.rstrip()) > width - indent else [word]:
                if used + text_width(piece.rstrip()) > width:
                    rows.append([(" " * indent, "")])
                    used = indent
                rows[-1].append((piece.rstrip() if used + text_width(piece) > width else piece, tone))
                used += text_width(piece)
    return list(rows)


def paragraphs(text: str, tone: str, width: int) -> list[Line]:
    return [row for paragraph in text.split("\n") for row in wrap([(paragraph, tone)], width)]
