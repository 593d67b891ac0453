from pathlib import Path

import pytest

from arkusz.files.private import private_folder, write_whole


@pytest.mark.parametrize(("refusals", "content"), [(2, b"new"), (99, b"old")])
def test_a_file_that_another_program_holds_is_tried_again_briefly(tmp_path, monkeypatch, refusals, content):
    target, replace, tries = tmp_path / "account.json", Path.replace, []

    def held(source, destination):
        tries.append(source)
        if len(tries) <= refusals:
            raise PermissionError
        return replace(source, destination)

    target.write_bytes(b"old")
    monkeypatch.setattr(Path, "replace", held)
    if content == b"new":
        write_whole(target, b"new")
    else:
        with pytest.raises(PermissionError):
            write_whole(target, b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [content]


def test_a_drive_that_is_not_there_is_the_systems_error(tmp_path, monkeypatch):
    def no_drive(path, **_how):
        raise FileNotFoundError(path)

    with monkeypatch.context() as patch, pytest.raises(FileNotFoundError):
        patch.setattr(Path, "is_dir", lambda path: False)
        patch.setattr(Path, "mkdir", no_drive)
        private_folder(tmp_path / "outbox")
