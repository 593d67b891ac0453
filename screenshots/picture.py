"""A terminal's cells as a picture."""

from functools import cache
from itertools import product

import pyte
from PIL import Image, ImageDraw, ImageFont

_WIDTH, _HEIGHT = 10, 20
# Drawn as rectangles, in eighths of a cell, because a font's blocks leave seams between rows.
_BLOCKS = {
    **{block: (0, 8 - eighths, 8, 8) for eighths, block in enumerate("▁▂▃▄▅▆▇█", 1)},
    "▌": (0, 0, 4, 8),
    "▐": (4, 0, 8, 8),
}


@cache
def _tile(letter: str, ink: str, paper: str, bold: bool) -> Image.Image:
    tile = Image.new("RGB", (_WIDTH, _HEIGHT), f"#{paper}")
    pen = ImageDraw.Draw(tile)
    if letter in _BLOCKS:
        left, top, right, bottom = _BLOCKS[letter]
        pen.rectangle(
            (left * _WIDTH // 8, top * _HEIGHT // 8, right * _WIDTH // 8 - 1, bottom * _HEIGHT // 8), f"#{ink}"
        )
    else:
        pen.text((0, 0), letter, f"#{ink}", _font(bold))
    return tile


@cache
def _font(bold: bool) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype("DejaVuSansMono-Bold.ttf" if bold else "DejaVuSansMono.ttf", 16.6)


def picture(screen: pyte.Screen) -> Image.Image:
    """The program sets the colours of every cell as RGB, but gives a blank cell no ink."""
    image = Image.new("RGB", (screen.columns * _WIDTH, screen.lines * _HEIGHT))
    for row, column in product(range(screen.lines), range(screen.columns)):
        cell = screen.buffer[row][column]
        ink, paper = (cell.bg, cell.fg) if cell.reverse else (cell.fg, cell.bg)
        if cell.data == " ":
            ink = paper
        image.paste(_tile(cell.data, ink, paper, cell.bold), (column * _WIDTH, row * _HEIGHT))
    return image.quantize(dither=Image.Dither.NONE)
