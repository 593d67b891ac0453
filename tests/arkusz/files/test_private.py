import os
from pathlib import Path
from types import SimpleNamespace

import pytest

from arkusz.files import private
from arkusz.files.private import private_folder, write_whole


@pytest.mark.parametrize(("refusals", "content"), [(30, b"new"), (999, b"old")])
def test_a_file_that_another_program_holds_is_tried_again_for_ten_seconds(tmp_path, monkeypatch, refusals, content):
    target, replace, tries = tmp_path / "account.json", Path.replace, []

    def held(source, destination):
        tries.append(source)
        if len(tries) <= refusals:
            raise PermissionError
        return replace(source, destination)

    slept = []
    monkeypatch.setattr(private, "time", SimpleNamespace(sleep=slept.append, monotonic=lambda: sum(slept)))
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


def test_a_folder_without_access_fails_at_the_first_try(tmp_path, monkeypatch):
    tries = []

    def denied(path, *_how):
        tries.append(path)
        raise PermissionError(13, "Permission denied")

    with monkeypatch.context() as patch, pytest.raises(PermissionError):
        patch.setattr(os, "open", denied)
        write_whole(tmp_path / "fills.csv", b"new")
    assert len(tries) == 1
