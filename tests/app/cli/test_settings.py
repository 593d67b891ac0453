from tests.support.scripting import write_settings


async def test_init_writes_a_valid_file_and_never_overwrites(local, home):
    path = home / "settings.toml"
    assert (await local("settings", "path")).out == f"{path}\n"
    assert "the defaults apply" in (await local("settings", "check")).out
    assert (await local("settings", "init")).status == 0
    assert "is valid" in (await local("settings", "check")).out
    write_settings(home, "broken")
    ran = await local("settings", "init")
    assert ran.status == 1 and "exists already" in ran.err
    assert path.read_text(encoding="utf-8") == "broken"
    assert (await local("settings", "path")).status == 0


async def test_check_covers_the_keys_of_every_profile(local, home):
    write_settings(home, '[profiles.live.keys]\nsend = "enter"')
    ran = await local("settings", "check")
    assert ran.status == 1 and "settings.toml: profiles.live.keys.send: 'enter' is too easily" in ran.err
