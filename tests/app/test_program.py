"""The whole program, as the README starts it."""

import subprocess
import sys

import pytest

from tests.support.pty_terminal import ARKUSZ, PtyTerminal

in_a_pty = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")


@in_a_pty
def test_paper_trading_is_recorded_refuses_a_second_copy_and_plays_back(tmp_path):
    recording = tmp_path / "run.jsonl"
    with PtyTerminal(*ARKUSZ, "--watch", "pko,KGHM", "--record", str(recording)) as terminal:
        terminal.see("PKOBP · continuous")
        terminal.see("● online")
        terminal.type(":buy 3 KGHM pkc\r")
        terminal.see("y Send")
        terminal.type("y")
        terminal.see("(3 of 3)")

        second = subprocess.run([*ARKUSZ, "orders"], capture_output=True, encoding="utf-8", check=False)
        assert (second.returncode, second.stderr.count("\n")) == (1, 1)
        assert "Another arkusz" in second.stderr
        terminal.type("q")
        assert terminal.exit_status() == 0

    saved = recording.read_bytes()
    assert b"00-55-000001" not in saved
    assert b'\\"800001' not in saved
    assert b'Password=\\"BOS' not in saved
    recording.write_bytes(saved[:-20])  # as after a crash
    with PtyTerminal(*ARKUSZ, "replay", str(recording), "--speed", "100") as terminal:
        terminal.see("The recording has ended")
        terminal.see("REPLAY")
        terminal.see("ACCOUNT-1")
        terminal.type("2")
        terminal.see("3/3")


@in_a_pty
def test_a_fault_in_the_program_is_one_line_and_a_log_with_no_variables(home):
    broken = (
        "import app.cli, widgets.tape\n"
        "def fail(self):\n"
        "    secret = 'hunter' + '2'\n"
        "    raise RuntimeError\n"
        "widgets.tape.Tape.items = fail\n"
        "app.cli.main()"
    )
    with PtyTerminal(sys.executable, "-c", broken) as terminal:
        assert terminal.exit_status() == 1
        assert "arkusz: Stopped by a fault in the program (RuntimeError)" in terminal.text
    log = (home / "arkusz.log").read_text(encoding="utf-8")
    assert "in fail" in log
    assert "hunter2" not in log + terminal.text
