import pytest

from tests.app.shell.conftest import run  # noqa: F401
from tests.support.scripting import broker, impatience  # noqa: F401


@pytest.fixture
def local(run):  # noqa: F811
    """A command with no connection flags."""
    return lambda *arguments: run(None, *map(str, arguments), venue=())


@pytest.fixture
def file(tmp_path):
    def file(text, name="list.txt"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return str(tmp_path / name)

    return file
