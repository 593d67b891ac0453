import csv
from datetime import date, time
from decimal import Decimal

import pytest

from arkusz import language
from arkusz.errors import InputError, StoreError
from arkusz.exports.spreadsheet import check_target, write_csv

ROW = [
    "Żółć; a, b",
    Decimal("-1234.50"),
    -3,
    Decimal("-0.00"),
    Decimal("1E+3"),
    None,
    date(2026, 2, 3),
    time(9, 5, 1, 7),
]


@pytest.mark.parametrize(
    ("mark", "line"),
    [
        (".", '"Żółć; a, b",-1234.50,-3,0.00,1000,,2026-02-03,09:05:01'),
        (",", '"Żółć; a, b";-1234,50;-3;0,00;1000;;2026-02-03;09:05:01'),
    ],
)
def test_the_form_follows_the_language(tmp_path, mark, line):
    language.use("", mark)
    write_csv(tmp_path / "a.csv", [ROW])
    assert (tmp_path / "a.csv").read_bytes() == f"\ufeff{line}\r\n".encode()


def written(tmp_path, text):
    write_csv(tmp_path / "a.csv", [[text]])
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        return next(csv.reader(file))[0]


@pytest.mark.parametrize(
    "text", ["=1+1", "+48", "-5", "@A1", " \t=A1", "007", "123456789012", "12-05-2001", "1/2", "12E3", "MAR26", "TRUE"]
)
def test_text_that_excel_would_run_or_change_is_marked_as_text(tmp_path, text):
    assert written(tmp_path, text) == f"'{text.strip()}"


@pytest.mark.parametrize("text", ["KGHM", "11BIT", "100000007", "00-55-000001", 'a "b" = c'])
def test_other_text_is_left_alone(tmp_path, text):
    assert written(tmp_path, text) == text


def test_a_failure_leaves_no_part_of_a_file(tmp_path):
    (tmp_path / "a.csv").mkdir()
    with pytest.raises(StoreError, match="Cannot write"):
        write_csv(tmp_path / "a.csv", [ROW])
    assert [each.name for each in tmp_path.iterdir()] == ["a.csv"]


@pytest.mark.parametrize(("name", "cause"), [("a.xlsx", "a.csv"), ("no/a.csv", "no folder"), ("", "not a file")])
def test_a_target_that_will_not_do(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        check_target(tmp_path / name)
