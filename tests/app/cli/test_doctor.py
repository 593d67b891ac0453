import asyncio
import re
from itertools import count

import pytest

from arkusz.session.opening import only_copy
from arkusz.venues.nol3 import doctor
from arkusz.venues.nol3.ports import Address
from tests.support.holding import holder
from tests.support.scripted import quotes
from tests.support.scripting import Simulated, closed_port, write_settings


@pytest.fixture
def examine(run):
    """Returns the run, and each check's verdict. No --venue is given."""

    async def examine(ports, *arguments):
        ran = await run(ports, "doctor", *arguments, venue=())
        lines = [re.split(r"  +", line) for line in ran.out.splitlines() if not line.startswith(" ")]
        assert ran.out.count("→") == sum(line[0] in ("FAILED", "warning") for line in lines)  # each says how to mend it
        return ran, {line[1]: line[0] for line in lines if line[1] != "Registry"}

    return examine


@pytest.fixture
def brief(monkeypatch):
    monkeypatch.setattr(doctor, "LISTEN_SECONDS", 0.3)


async def while_trading(broker, examination):
    running = asyncio.ensure_future(examination)
    for size in count(2):
        broker.trade("280", size)
        if (await asyncio.wait([running], timeout=0.02))[0]:
            return running.result()
    return None


async def test_a_sound_link_passes_with_no_order_message_and_a_logout(examine, tmp_path):
    async with (broker := Simulated(heartbeat_seconds=0.02)).listen():
        ran, verdicts = await while_trading(broker, examine(broker.ports, "--record", str(tmp_path / "traffic")))
    checks = ["Request port", "Login", "Feed port", "Heartbeat", "Data package", "Clock"]
    assert (ran.status, ran.err, verdicts) == (0, "", dict.fromkeys(checks, "ok"))
    assert broker.received() == 0
    assert b'UserReqTyp="4"' in broker.server.requests[0]
    assert b'UserReqTyp="2"' in broker.server.requests[-1]
    assert "Heartbeat" in (tmp_path / "traffic").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "package", "clock", "words"),
    [
        ({"depth": 1}, "warning", "ok", "one level"),
        ({"skew": -900}, "warning", "skipped", "15 minutes late"),
        ({"skew": -60}, "ok", "warning", "ahead of the exchange's"),
        ({"skew": 3600}, "ok", "FAILED", "behind the exchange's"),
    ],
)
async def test_the_package_and_the_clock_are_judged_by_trades(examine, options, package, clock, words):
    async with (broker := Simulated(heartbeat_seconds=0.02, **options)).listen():
        ran, verdicts = await while_trading(broker, examine(broker.ports))
    assert (verdicts["Data package"], verdicts["Clock"], ran.status) == (package, clock, int(clock == "FAILED"))
    assert words in ran.out


async def test_an_old_last_trade_says_nothing_about_the_clock(examine, script, brief):
    script.replay = [quotes('Typ="2" Px="280" Sz="1" Dt="20190102" Tm="17:00:00"')]
    ran, verdicts = await examine(script.ports)
    assert (ran.status, verdicts["Data package"], verdicts["Clock"]) == (0, "ok", "skipped")
    assert "No trade came" in ran.out


async def test_a_closed_or_swapped_port_is_named(examine, broker, script):
    with closed_port() as port:
        for ports, failed in (((port, port), "Request port"), ((broker.ports[0], port), "Feed port")):
            ran, verdicts = await examine(ports)
            assert (ran.status, verdicts[failed], verdicts["Heartbeat"]) == (1, "FAILED", "skipped")
            assert f"Nothing listens at 127.0.0.1:{port}" in ran.out
            assert ran.err == f"arkusz: These checks failed: {failed}\n"
    assert b'UserReqTyp="2"' in broker.server.requests[-1]
    assert (await examine(script.ports[::-1]))[1]["Request port"] == "FAILED"


@pytest.mark.parametrize(
    ("status", "words"), [('UserStat="7"', "NOL3 is offline"), ('UserStat="5"', "The investor is offline")]
)
async def test_a_failed_login_gives_its_reason(examine, script, brief, status, words):
    script.usual["UserReq"] = f"<UserRsp {status}/>"
    ran, verdicts = await examine(script.ports)
    assert (ran.status, verdicts["Request port"], verdicts["Login"]) == (1, "ok", "FAILED")
    assert words in ran.out


async def test_a_login_left_behind_and_a_dead_feed_are_found(examine, script, brief):
    already = '<UserRsp UserStat="6" UserStatText="User is already logged"/>'
    script.will_reply("UserReq", '<BizMsgRej BizRejRsn="5" Txt="Incorrect UserReqID"/>', already, already)
    script.beating, script.replay = False, ['<UserRsp UserStat="6" UserStatText="2"/>']
    ran, verdicts = await examine(script.ports)
    assert verdicts["Login"] == "warning"
    assert ran.err == "arkusz: These checks failed: Heartbeat, Broker, Data package\n"


async def test_it_reports_a_holders_link_and_does_not_log_it_out(examine, broker):
    async with holder(broker.ports) as held:
        await held.desk.connected()
        ran, verdicts = await examine(broker.ports)
        assert (ran.status, verdicts) == (0, {"Holder": "ok", "Link": "ok", "Orders": "ok"})
        assert sum(b"<UserReq" in each for each in broker.server.requests) == 1


async def test_it_leaves_a_holder_with_no_door_alone(examine, broker):
    with only_copy("nol3"):
        ran, _verdicts = await examine(broker.ports)
    assert (ran.status, list(broker.server.requests)) == (1, [])
    assert "Another arkusz" in ran.out


@pytest.mark.parametrize("flags", [("--venue", "paper"), ("--profile", "practice")])
async def test_a_venue_with_no_checks_of_its_own_is_tried_through_the_desk(examine, home, flags):
    write_settings(home, '[profiles.practice]\nvenue = "paper"\n')
    ran, verdicts = await examine(None, *flags)
    assert (ran.status, verdicts) == (0, {"Link": "ok", "Orders": "ok"})


def test_the_registry_is_compared_with_the_chosen_port():
    values = {(8, "ncaset_psync"): "1", (8, "nca_psync"): "31000"}

    def verdict(port, registry):
        return doctor.registry_finding(Address(sync_port=port, registry=lambda *key: registry.get(key))).verdict.label

    assert [verdict(None, values), verdict(32000, values), verdict(32000, {})] == ["ok", "warning", "skipped"]


def test_only_a_host_across_a_network_draws_the_warning():
    warned = [bool(list(doctor.network_findings(host))) for host in ("127.0.0.1", "::1", "localhost", "pc.invalid")]
    assert warned == [False, False, False, True]
