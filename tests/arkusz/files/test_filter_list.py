import pytest

from arkusz.errors import InputError
from arkusz.files.filter_list import MOST_BYTES, FilterList
from arkusz.market.catalog import Catalog
from tests.support.saving import ENCODINGS, WORKBOOKS, forms, xlsx, zipped

WANTED = ["KGHM", "PKOBP", "ZABKA"]
FORMS = forms(
    ["Ticker", "Quantity", "Price", "Bought"],
    ["Spółka", "Ilość", "Kurs", "Data"],
    [
        ["KGHM", "10", "276.05", "2026-02-03"],
        ["pko", "1200", "58.1", "2026-01-20"],
        ["Żabka", "5", "22.5", "2026-01-02"],
    ],
)


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "list.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        found, left_out = FilterList(path).read(Catalog().get)
        return [each.symbol for each in found], [each.removeprefix(f"{path}, ") for each in left_out]

    return read


@pytest.mark.parametrize("form", FORMS)
def test_a_spreadsheet_in_every_form(read, form):
    assert read(FORMS[form]) == (WANTED[::-1] if form == "reversed rows" else WANTED, [])


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_plain_list_in_every_encoding(read, encoding):
    assert read(ENCODINGS[encoding]("PLKGHM000017\n\n pko \nŻabka\nKGH\n")) == (WANTED, [])


@pytest.mark.parametrize(
    "text",
    [
        "KGHM, PKO, ZAB",
        "kghm pko zab",
        "KGHM;PKO\nZAB",
        "GPW:KGH,GPW:PKO,ZAB.WA",
        "# banki\n- KGHM  # miedź\n2. PKO\n'ZAB",
        "KGHM;10;miedź\nPKO;5,5;bank\nZAB;03.02.2026;sklepy",
        "KGHM 10\nPKO 20\nZAB 30",
        "Portfel WIG20\nSymbol\nKGHM\nPKO\nZAB",
        "#,Nazwa,ISIN\n1,KGHM Polska Miedź,PLKGHM000017\n2,PKOBP,\n3,Zabka Group,LU2910446546",
        "KGHM\nPKO\nSymbol\nZAB",
        "###SUROWCE,GPW:KGH,###BANKI I SKLEPY,GPW:PKO,GPW:ZAB",
        "###SUROWCE,GPW:KGH\n### notes, and no list\n###BANKI, GPW:PKO, ###SKLEPY, GPW:ZAB",
        "KGH PW Equity\nPKO:xwar\nGPW: ZAB",
        "KGH;GPW\nPKO;GPW\nZAB;GPW",
        "Symbol;Rynek;Kraj\nKGH;Rynek główny;PL\nPKO;;PL\nZAB;WSE;Luksemburg",
    ],
)
def test_other_ways_to_write_a_list(read, text):
    assert read(text) == (WANTED, [])


@pytest.mark.parametrize(
    ("text", "line"),
    [("KGHM\nFOO\nPKO", 2), ("KGHM,FOO,PKO", 1), ("KGHM FOO PKO", 1), ("Symbol;Uwagi\nKGHM\n\nFOO;PZU\nPKO", 4)],
)
def test_an_unknown_name_is_reported_and_the_rest_kept(read, text, line):
    assert read(text) == (["KGHM", "PKOBP"], [f"line {line}: No instrument is called 'FOO'"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Symbol,Market\nPKO,GPW\nPEP,NASDAQ", "'PEP' is marked 'NASDAQ', which is not Warsaw's"),
        ("Giełda;Walor\nWarszawa;PKO\nWiedeń;PEP", "'PEP' is marked 'Wiedeń'"),
        ("Ticker,Currency\nPKO,PLN\nPEP,USD", "'PEP' is marked 'USD'"),
        ("Ticker,Where\nPKO,here\nPEP,NasdaqGS", "'PEP' is marked 'NasdaqGS'"),
        ("PKO,GPW\nPEP,NASDAQ", "'PEP' is marked 'NASDAQ'"),
        ("PKO\nNASDAQ: PEP", "'PEP' is marked 'NASDAQ:'"),
        ("PKO\nPEP (NASDAQ)", "'PEP' is marked '(NASDAQ)'"),
        ("PKO\nPEP US", "'PEP' is marked 'US'"),
        ("Symbol,ISIN\nPKO,\nPEP,US7134481081", "US7134481081 is not the ISIN of Warsaw's PEP"),
        ("PKO\nPEP;US7134481081", "US7134481081 is not the ISIN of Warsaw's PEP"),
        ("Symbol,Name\nPKO.WA,PKO\nPEP.US,PEP", "No instrument is called 'PEP.US'"),
        ("###ALL,GPW:PKO,NASDAQ:PEP", "No instrument is called 'NASDAQ:PEP'"),
    ],
)
def test_another_markets_symbol_is_not_warsaws(read, text, cause):
    found, (left_out,) = read(text)
    assert found == ["PKOBP"] and cause in left_out


def test_what_only_looks_like_a_market(read):
    assert read("Ticker\nEUR") == (["EUROCASH"], [])
    assert read("Ticker;Market (PLN)\nPKO;1200,50") == (["PKOBP"], [])


def test_an_isin_outranks_the_market(read):
    assert read("ISIN,Exchange\nCZ0005112300,Prague") == (["CEZ"], [])


@pytest.mark.parametrize("save", WORKBOOKS)
def test_a_workbook_with_a_title_and_several_sheets(read, save):
    first = [["Moje spółki"], [], ["", "Walor", "Ilość"], ["", "KGHM", 10], ["", "FOO", 1], ["", "pko", 2.5]]
    found, (left_out,) = read(save({"Duże": first, "Pusty": [], "Inne": [["Żabka"]]}))
    assert found == WANTED and left_out.endswith(", line 5: No instrument is called 'FOO'")


def test_hidden_and_foreign_sheets(read):
    found = read(xlsx({"GPW": [["PKO"]], "USA": [["PEP"]], "Old": [["PZU"]]}, hidden=["Old"]))
    assert found[0] == ["PKOBP"] and found[1][0].startswith("sheet USA, line 1: 'PEP' is marked 'USA'")


def test_a_row_that_contradicts_itself_is_left_out(read):
    found = read("Symbol,ISIN\nPZU,PLKGHM000017\nPKO,PLPKO0000016")
    assert found == (["PKOBP"], ["line 2: it names different instruments: PZU, KGHM"])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('KGHM\n"PKO\nZAB\n', "line 2: a quotation mark is never closed"),
        (zipped({"[Content_Types].xml": "", "xl/workbook.xml": ""}), "workbook"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "workbook"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (zipped({"a.txt": "KGHM", "b.txt": "PZU"}), "exactly one file"),
        (b"KGHM\n" * 2001, "more than 2000 rows"),
        (xlsx({"a": [["KGHM"]] * 1001, "b": [["PKO"]] * 1000}), "more than 2000 rows"),
        (b"A" * 30_000, "line 1: it has 20000 characters"),
        (b"A" * (MOST_BYTES + 1), "the limit is 1 MB"),
        (zipped({"a.txt": "A" * (MOST_BYTES + 1)}), "unpacked, is too large"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(InputError, match=r"Cannot read .*absent"):
        FilterList(tmp_path / "absent")
    with pytest.raises(InputError, match="is not a file"):
        FilterList(tmp_path)
