import subprocess
import sys

import pytest

WITHOUT = "import sys; sys.modules['omniORB'] = None; from app.cli import main; main()"


@pytest.mark.parametrize("command", ["--venue cboe", "quote KGHM --venue cboe", "sim --protocol cboe"])
def test_it_says_what_to_install(command):
    ran = subprocess.run([sys.executable, "-c", WITHOUT, *command.split()], capture_output=True, text=True, check=False)

    assert (ran.returncode, ran.stderr.count("\n")) == (1, 1)
    assert 'pip install ".[cboe]"' in ran.stderr
