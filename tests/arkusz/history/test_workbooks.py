import io
import zipfile
from datetime import date, datetime, time

import openpyxl
import pytest

from arkusz.errors import InputError
from arkusz.files import sheets, workbooks
from tests.support.history import stored
from tests.support.saving import WORKBOOKS, excel_2003, web_page, xls, xlsx, zipped

HEADER = ["Data", "Otwarcie", "Najwyższy", "Najniższy", "Zamknięcie", "Wolumen"]
PRICES = [HEADER, [date(2026, 2, 2), 4.125, 4.5, 4, 4.25, 1200]]
STORED = ["02-02 4.125 4.5 4 4.25 1200"]


@pytest.mark.parametrize("save", WORKBOOKS)
def test_a_title_a_sheet_of_notes_and_a_bad_row(load, save):
    rows = [[date(2026, 2, day), 4.125, 4.5, 4, 4.25, 1200] for day in range(2, 14)]
    notes = [["Data", "Kurs"], ["2026-02-02", 1]]
    content = save({"Opis": notes, "Kursy": [[], ["Notowania"], HEADER, *rows, ["Razem", 1]]})
    bad, sheet = load(content, "pko.xls").omissions
    assert bad.endswith("line 16: 'Razem' is not a date: write it as 2027-03-19 or 19.03.2027")
    assert sheet.startswith("Sheets left out: 1.") and "no column for Open" in sheet
    assert stored("PKO")[:1] == STORED


@pytest.mark.parametrize("save", [xlsx, xls, excel_2003])
def test_a_number_cell_is_never_ambiguous(load, save):
    load(save({"a": [HEADER, [20260202, 4.125, 4.125, 4.125, 4.125, 5]]}))
    assert stored("PKO") == ["02-02 4.125 4.125 4.125 4.125 5"]


@pytest.mark.parametrize("save", [xlsx, xls])
def test_cells_of_times(load, save):
    clocks = [time(9), time(9, 5), time(9, 10)]
    apart = [["Czas", *HEADER], *([clock, *PRICES[1]] for clock in clocks)]
    together = [HEADER, *([datetime.combine(date(2026, 2, 2), clock), *PRICES[1][1:]] for clock in clocks)]
    load(save({"PKO": apart, "KGH": together}), "moje.xlsx")
    assert stored("PKO", 5) == stored("KGH", 5) == [STORED[0].replace(" ", f" {each:%H:%M} ", 1) for each in clocks]


def test_a_zip_of_workbooks(load):
    files = {"pko.xlsx": xlsx({"Sheet1": PRICES}), "a/kgh.xls": xls({"Arkusz1": PRICES}), "~$pko.xlsx": b"\0"}
    assert load(zipped(files), "all.zip").omissions == []
    assert stored("PKO") == stored("KGH") == STORED


def test_a_sheet_for_each_year(load):
    earlier = [HEADER, [date(2025, 2, 3), 1, 1, 1, 1, 1]]
    assert load(xlsx({"2025": earlier, "2026": PRICES, "x": PRICES}, hidden=["x"]), "pko.xlsx").saved.bars == 2


def test_skipped_and_merged_cells_keep_their_columns(load):
    header = "<th colspan=2>Nr</th><th>Date<th>Open<th>High<th>Low<th>Close"
    load(f"<table><tr>{header}<tr><td>1<td>2<td>2026-02-02<td>2<td>4<td>1<td>3</table>")
    skipping = excel_2003({"a": [["Nr", *HEADER], PRICES[1]]}).replace(
        b"</Row><Row><Cell>", b'</Row><Row><Cell ss:Index="2">'
    )
    load(skipping, "kgh.xls")
    assert (stored("PKO"), stored("KGH")) == (["02-02 2 4 1 3 NaN"], STORED)


def with_a_far_cell():
    workbook, content = openpyxl.Workbook(), io.BytesIO()
    workbook.active["A1"] = workbook.active["XFD1000"] = 1
    workbook.save(content)
    return content.getvalue()


BAD = {
    "sheet B: several sheets have prices and name no instrument": lambda: xlsx({"A": PRICES, "B": PRICES}),
    "named after KGHM, but the file or --symbol says PKOBP": lambda: xlsx({"KGH": PRICES}),
    "pko.xlsx has no prices": lambda: xlsx({"A": []}),
    "damaged or cut short": lambda: xlsx({"A": PRICES})[:-100],
    r"cut short \(HTML": lambda: web_page({"A": PRICES})[:-45],
    "cannot be read as a workbook": lambda: xls({"A": PRICES})[:2000],
    "save it again as .xlsx": lambda: zipped({"[Content_Types].xml": "", "word/document.xml": ""}),
    "has a password": lambda: xls({"A": PRICES})[:512] + "EncryptedPackage".encode("utf-16-le"),
    "reaches cell XFD1000": with_a_far_cell,
}


@pytest.mark.parametrize("cause", BAD)
def test_a_workbook_that_is_refused(load, home, cause):
    with pytest.raises(InputError, match=cause):
        load(BAD[cause](), "pko.xlsx")
    assert not home.exists()


@pytest.mark.parametrize(("module", "limit"), [(sheets, "MOST_WORKBOOK_BYTES"), (workbooks, "MOST_UNPACKED_BYTES")])
def test_the_size_limits(load, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 1000)
    with pytest.raises(InputError, match="too large"):
        load(xlsx({"A": PRICES}))


def test_a_sheet_that_states_too_small_a_size_is_read_whole(load):
    with zipfile.ZipFile(io.BytesIO(xlsx({"A": PRICES}))) as workbook:
        parts = {name: workbook.read(name).replace(b'ref="A1:F2"', b'ref="A1:A1"') for name in workbook.namelist()}
    assert b"A1:A1" in parts["xl/worksheets/sheet1.xml"]
    load(zipped(parts), "pko.xlsx")
    assert stored("PKO") == STORED
