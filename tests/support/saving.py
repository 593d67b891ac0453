"""One table, saved in each of the ways that people save it."""

import csv
import io
import re
import zipfile

ENCODINGS = {
    "utf-8": lambda text: text.encode(),
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian": lambda text: f"\ufeff{text}".encode("utf-16-be"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "windows-1250": lambda text: text.encode("cp1250"),
    "windows line ends": lambda text: text.replace("\n", "\r\n").encode(),
    "old mac line ends": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
}


def zipped(files, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as storage:
        for name, text in files.items():
            storage.writestr(name, text)
    return content.getvalue()


def forms(header, polish_header, rows):
    """Each form's bytes, by its name. With no `header`, only the forms that need none."""

    def text(head=polish_header, body=rows, above=(), change=str, **dialect):
        out = io.StringIO()
        table = [*above, *([head] if head else []), *([change(cell) for cell in row] for row in body)]
        csv.writer(out, lineterminator="\n", **dialect).writerows(table)
        return out.getvalue()

    def comma(cell):
        return re.sub(r"^(\d+)\.(\d+)$", r"\1,\2", cell)

    def spaced(cell, gap=" "):
        found = re.fullmatch(r"([1-9]\d{3,6})([.,]\d+)?", cell)
        return f"{int(found[1]):,}".replace(",", gap) + (found[2] or "") if found else cell

    def dated(cell, form=r"\3.\2.\1"):
        return re.sub(r"^(20\d\d)-?(\d\d)-?(\d\d)$", form, cell)

    def polish(cell):
        return dated(spaced(comma(cell), "\xa0"))

    title = [["Moje spółki; stan na dziś, rano"], ["Wygenerowano", "03.02.2026"], []]
    gappy = [each for row in rows for each in ([], row, [""] * len(row))]
    texts = {
        "semicolons": text(delimiter=";"),
        "tabs": text(delimiter="\t"),
        "a declared separator": "sep=;\n" + text(delimiter=";"),
        "every cell quoted": text(quoting=csv.QUOTE_ALL),
        "padded cells": text(change=lambda cell: f" {cell} "),
        "an empty first column": text(head=header and ["", *header], body=[["", *row] for row in rows]),
        "decimal commas": text(change=comma, delimiter=";"),
        "quoted decimal commas": text(change=comma),
        "decimal commas and tabs": text(change=comma, delimiter="\t"),
        "spaces in numbers": text(change=spaced),
        "a title": text(above=title),
        "empty rows": text(body=gappy, above=[[]]),
        "dotted dates": text(change=dated),
        "iso dates": text(change=lambda cell: dated(cell, r"\1-\2-\3")),
        "reversed rows": text(body=rows[::-1]),
    }
    if header:
        texts |= {
            "english header": text(header),
            "upper case header": text([cell.upper() for cell in polish_header]),
            "lower case header": text([cell.lower() for cell in header]),
            "reversed columns": text(header[::-1], [row[::-1] for row in rows]),
        }
    return {
        **{name: encode(text()) for name, encode in ENCODINGS.items()},
        **{name: each.encode() for name, each in texts.items()},
        "all of polish excel": text(above=title, body=gappy, change=polish, delimiter=";").encode("cp1250"),
        "zipped": zipped({"folder/pko_d.csv": text()}),
    }
