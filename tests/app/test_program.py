"""The whole program, as the README starts it."""

import re
import sys
from pathlib import Path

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

        with PtyTerminal(*ARKUSZ) as second:
            assert second.exit_status() == 1
            assert "Use that one, or quit it first" in second.text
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


@in_a_pty
def test_the_strategy_in_the_docs_trades_beside_the_paper_terminal_until_it_is_halted(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "guests.md").read_text(encoding="utf-8")
    (script := tmp_path / "follow_bid.py").write_text(
        re.search(r"```python\n(.*?)```", page, re.S)[1], encoding="utf-8"
    )
    with PtyTerminal(*ARKUSZ, "--seed", "1", size=(120, 30)) as terminal:
        terminal.see("● online")
        with PtyTerminal(sys.executable, str(script)) as strategy:
            terminal.see("⇄ follow_bid.py H halt")
            terminal.see("working      follow_bid.py")
            terminal.type("HHH")
            terminal.see("Scripts are halted")
            terminal.type("n")
            assert strategy.exit_status() == 0  # meanwhile the terminal's output is not read, and it trades on
            assert "halted in the terminal" in strategy.text
        terminal.see("follow_bid.py has left")
        terminal.see("No working orders")
