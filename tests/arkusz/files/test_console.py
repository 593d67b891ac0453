import os
import subprocess
import sys

import pytest

LINE = "Zamknięcie 1 → 2, opłata ≈ 5 zł…"
PROGRAM = f"""
import sys
from arkusz.files.console import make_readable
{{before}}
make_readable(sys.stdout)
print({LINE!a})
"""


def printed(before="", **options):
    environment = {name: value for name, value in os.environ.items() if name not in ("PYTHONUTF8", "PYTHONIOENCODING")}
    environment |= options.pop("env", {})
    options.setdefault("stdout", subprocess.PIPE)
    return subprocess.run(
        [sys.executable, "-c", PROGRAM.format(before=before)], env=environment, check=True, **options
    ).stdout


SPELT = [
    ("cp852", "Zamknięcie 1 -> 2, opłata ~ 5 zł..."),
    ("cp437", "Zamkniecie 1 -> 2, oplata ≈ 5 zl..."),
    ("cp65001", LINE),
]


@pytest.mark.parametrize(("encoding", "text"), SPELT)
def test_what_an_encoding_lacks_is_spelt_plainly(encoding, text):
    assert printed(env={"PYTHONIOENCODING": encoding}).decode(encoding).strip() == text


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows has console code pages")
@pytest.mark.parametrize(("encoding", "text"), SPELT)
def test_a_pipe_gets_the_consoles_code_page_and_a_file_gets_utf8(tmp_path, encoding, text):
    before = f"import ctypes; assert ctypes.windll.kernel32.SetConsoleOutputCP({encoding[2:]})"
    own_console = {"creationflags": subprocess.CREATE_NO_WINDOW}
    assert printed(before, **own_console).decode(encoding).strip() == text
    with (tmp_path / "out.txt").open("wb") as file:
        printed(before, stdout=file, **own_console)
    assert (tmp_path / "out.txt").read_text(encoding="utf-8").strip() == LINE
