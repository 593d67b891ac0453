import pytest

from arkusz.history.importing import import_files


@pytest.fixture
def load(tmp_path):
    def load(content, name="pko_d.csv", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return import_files([path], **options)

    return load
