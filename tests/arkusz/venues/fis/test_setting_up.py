"""Settings, flags, the password and recordings."""

import asyncio
import getpass
import logging

import click
import keyring
import pytest

from app.cli.options import Options
from arkusz.desk import commands
from arkusz.errors import InputError
from arkusz.model.orders import Side, Status
from arkusz.session.opening import open_desk, open_recording
from arkusz.venues.fis.client import check_user
from arkusz.venues.fis.password import Password, find_password
from arkusz.venues.fis.recording import FisRecording
from arkusz.venues.fis.settings import FisSettings
from tests.arkusz.simulator.fis.wire import body, reply
from tests.support.rig import Rig
from tests.support.warp import warped


def with_settings(home, text, **flags):
    home.mkdir(exist_ok=True)
    (home / "settings.toml").write_text(f"[fis]\n{text}", encoding="utf-8")
    return Options(**flags).load_profile()


def test_flags_override_the_router_of_the_chosen_venue_only(home):
    profile = with_settings(home, 'port = 7\nuser = 12\nfields = {1449 = "2"}', venue="fis", host="localhost", port=8)
    assert profile.fis == FisSettings(host="localhost", port=8, user=12, fields={"1449": "2"})
    assert profile.nol3.host == "127.0.0.1"


@pytest.mark.parametrize(
    ("text", "flags", "reason"),
    [
        ("", {"venue": "fis", "sync_port": 1}, "--sync-port is not for the venue fis, which takes --port"),
        ("", {"venue": "nol3", "port": 1}, "--port is not for the venue nol3"),
        ("", {"port": 1}, "add --venue"),
        ('account = "123456789"', {}, "1 to 8"),
        ('glid = "4"', {}, "12 characters"),
        ("user = 1000", {}, "999"),
        ("sle = 100", {}, "two different"),
        ('fields = {3 = "1"}', {}, "belongs to each order"),
        ('fields = {x = "1"}', {}, "field's number"),
        ('fields = {99 = "ż"}', {}, "ASCII"),
        ('password = "sesame"', {}, "password"),
    ],
)
def test_mistakes_are_named(home, text, flags, reason):
    with pytest.raises((InputError, click.UsageError), match=reason) as raised:
        with_settings(home, text, **flags)
    assert "sesame" not in str(raised.value)


def test_the_default_user_is_only_for_this_machine():
    """The check alone: nothing is opened."""
    for settings in (FisSettings(), FisSettings(host="localhost"), FisSettings(host="router.invalid", user=12)):
        check_user(settings)
    with pytest.raises(InputError, match="set user"):
        check_user(FisSettings(host="router.invalid"))


def test_the_password_comes_from_the_environment_then_the_keyring_then_a_prompt(monkeypatch):
    def no_backend(service, name):
        raise keyring.errors.NoKeyringError

    def found():
        return find_password(12, "localhost").field().rstrip()

    monkeypatch.setenv("ARKUSZ_FIS_PASSWORD", "first")
    monkeypatch.setattr(keyring, "get_password", lambda *name: {("arkusz-fis", "12@localhost"): "second"}[name])
    monkeypatch.setattr(getpass, "getpass", lambda prompt: "third")
    monkeypatch.setattr("arkusz.venues.fis.password.has_keyboard", lambda: True)
    assert found() == b"first"
    monkeypatch.delenv("ARKUSZ_FIS_PASSWORD")
    assert found() == b"second"
    monkeypatch.setattr(keyring, "get_password", no_backend)
    assert found() == b"third"
    monkeypatch.setattr("arkusz.venues.fis.password.has_keyboard", lambda: False)
    with pytest.raises(InputError, match="ARKUSZ_FIS_PASSWORD"):
        found()


@pytest.mark.parametrize("text", ["sesame" * 3, "sesameż", "sesame\n"])
def test_a_password_that_does_not_fit_is_refused_without_being_shown(text):
    with pytest.raises(InputError, match=r"^A FIS password is 1 to 16 ASCII characters$"):
        Password(text)
    assert "sesame" not in repr(Password("sesame"))


@warped
async def test_a_recording_replays_and_no_file_has_the_password(home, tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("ARKUSZ_FIS_PASSWORD", "open sesame")
    caplog.set_level(logging.DEBUG)
    rig, path = Rig(tmp_path, "fis"), tmp_path / "day.jsonl"
    async with rig.broker.listen():
        text = 'account = "KOWALSKI"\nfields = {1470 = "TRADER7"}'
        profile = with_settings(home, text, venue="fis", port=rig.broker.ports[0])
        async with open_desk(profile, watch=["KGHM"], record=path) as desk:
            running = asyncio.create_task(desk.run())
            await desk.publisher.until(lambda: desk.ready)
            order = (await desk.send(*commands.parse(desk.state, "buy 10 KGHM 279"))).order
            rig.others("sell", 4, "279")
            await asyncio.sleep(1)
            rig.server.cut_link()
            await asyncio.sleep(10)
            (trade, _direction), *_ = desk.state.quotes.by_isin["PLKGHM000017"].tape
            running.cancel()
            await asyncio.wait([running])
    assert desk.storage.folder == home / "fis-simulator"
    assert "sesame" not in caplog.text
    assert not any(b"sesame" in each.read_bytes() for each in tmp_path.rglob("*") if each.is_file())
    assert not any(secret in path.read_bytes() for secret in (b"KOWALSKI", b"TRADER7"))

    async with open_recording(path, profile, 10) as desk:
        running = asyncio.create_task(desk.run())
        await desk.publisher.until(lambda: "has ended" in desk.state.link.detail)
        running.cancel()
        (played,), quote = desk.state.blotter, desk.state.quotes.by_isin["PLKGHM000017"]
        assert (played.number, played.state, played.terms.account) == (order.number, Status.WORKING, "ACCT-1")
        assert [each.quantity for each in played.fills] == [4]
        assert ([each for each, _ in quote.tape], quote.levels(Side.BUY)[0].size) == ([trade], 6)
        assert desk.state.frames.problems == 0


def test_an_account_is_masked_in_a_reason_and_in_a_frame_that_cannot_be_read():
    data = reply("G", 1, {10: "KOWALSKI", 65: "No account KOWALSKI here", 106: "004000002000"})
    for frame in (body(2019, data), body(2019, data[:-3])):
        assert b"KOWALSKI" not in FisRecording().mask(frame)
