"""One table, saved in each of the ways that people save it."""

import csv
import io
import re
import zipfile
from datetime import date, datetime, time
from html import escape

import openpyxl
import xlwt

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


def xlsx(sheets, hidden=()):
    """`sheets` has each one's rows by its name."""
    workbook, content = openpyxl.Workbook(), io.BytesIO()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    workbook.save(content)
    return content.getvalue()


def xls(sheets):
    workbook, content = xlwt.Workbook(), io.BytesIO()
    formats = {date: "DD/MM/YY", datetime: "DD/MM/YY hh:mm", time: "hh:mm"}
    for name, rows in sheets.items():
        sheet = workbook.add_sheet(name)
        for down, row in enumerate(rows):
            for across, cell in enumerate(row):
                sheet.write(down, across, cell, xlwt.easyxf(num_format_str=formats.get(type(cell), "General")))
    workbook.save(content)
    return content.getvalue()


def _marked_up(sheets, table, row, cell):
    def cells(values):
        kinds = ("Number" if isinstance(each, int | float) else "String" for each in values)
        return "".join(cell.format(text=escape(str(each)), kind=kind) for each, kind in zip(values, kinds, strict=True))

    return "".join(
        table.format(name, "".join(row.format(cells(each)) for each in rows)) for name, rows in sheets.items()
    )


def web_page(sheets):
    tables = _marked_up(sheets, "<table>{1}</table>", "<tr>{}</tr>", "<td><b>{text}</b>&nbsp;</td>")
    return f"<!-- saved -->\n<HTML><table><tr><td>{tables}</td></tr></table></HTML>".encode("cp1250")


def excel_2003(sheets):
    cell = '<Cell><Data ss:Type="{kind}">{text}</Data></Cell>'
    tables = _marked_up(sheets, '<Worksheet ss:Name="{}"><Table>{}</Table></Worksheet>', "<Row>{}</Row>", cell)
    return f'<?xml version="1.0"?>\n<Workbook>{tables}</Workbook>'.encode()


WORKBOOKS = [xlsx, xls, web_page, excel_2003]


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
