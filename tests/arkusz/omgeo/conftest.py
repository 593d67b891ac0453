from itertools import count
from types import SimpleNamespace

import pytest

from app.cli import main
from tests.arkusz.omgeo.firm import DAY, SETTINGS


@pytest.fixture
def omgeo(home, monkeypatch, capsysbinary):
    """Runs `arkusz omgeo …` for a firm that has its settings."""
    home.mkdir()
    (home / "settings.toml").write_text(SETTINGS, encoding="utf-8")

    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["arkusz", "omgeo", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        out, err = capsysbinary.readouterr()
        return SimpleNamespace(status=ended.value.code, raw=out, out=out.decode(errors="replace"), err=err.decode())

    return run


@pytest.fixture
def outbox(tmp_path):
    return tmp_path / "outbox"


@pytest.fixture
def export(omgeo, outbox):
    """The result's `files` are those that this run wrote."""

    def run(*arguments, day=DAY, venue=("--venue", "nol3")):
        before = set(outbox.glob("*"))
        result = omgeo("export", *venue, "--date", day, "--out", outbox, *arguments)
        result.files = sorted(set(outbox.glob("*")) - before)
        return result

    return run


@pytest.fixture
def saved(tmp_path):
    numbers = count(1)

    def save(content):
        path = tmp_path / f"file-{next(numbers)}.xml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def read(omgeo, saved):
    return lambda *contents: omgeo("read", *map(saved, contents))
