import asyncio
import logging
import re
import time
from contextlib import asynccontextmanager
from types import SimpleNamespace

import pytest

from arkusz import InputError, Topic, webhook
from arkusz.session.opening import open_desk, open_recording
from arkusz.settings.loading import load_profile
from arkusz.webhook import allowance
from tests.support.scripting import (  # noqa: F401
    broker,
    closed_port,
    connect,
    eventually,
    first,
    impatience,
    write_settings,
)
from tests.support.warp import warped

# ruff: noqa: F811 - the fixtures above

SECRET = "s3cret-topic"


@pytest.fixture
async def phone(home):
    """An HTTP server that keeps what is posted, and answers with `status` while `answering` is set."""
    phone = SimpleNamespace(heads=[], bodies=[], taken=[], refusals=0, status=200, answering=asyncio.Event())
    phone.answering.set()

    async def serve(reader, writer):
        head = (await reader.readuntil(b"\r\n\r\n")).decode()
        body = await reader.readexactly(int(re.search(r"(?i)content-length: (\d+)", head)[1]))
        phone.heads.append(head)
        phone.bodies.append(body.decode())
        await phone.answering.wait()
        status = 429 if len(phone.bodies) <= phone.refusals else phone.status
        phone.taken += [body.decode()] * (status == 200)
        writer.write(f"HTTP/1.1 {status} X\r\nLocation: /{SECRET}\r\nContent-Length: 0\r\n\r\n".encode())
        writer.close()

    server = await asyncio.start_server(serve, "127.0.0.1", 0)
    phone.url = f"http://user:pass@127.0.0.1:{server.sockets[0].getsockname()[1]}/{SECRET}"
    write_settings(home, f'[webhook]\nurl = "{phone.url}"\n')
    yield phone
    phone.answering.set()
    server.close()
    await asyncio.sleep(0)


@asynccontextmanager
async def live_desk(home, url, topics='["fill", "warning"]'):
    """It is never run, so it connects nowhere."""
    with closed_port() as port:
        broker = f'[profiles.live]\nvenue = "nol3"\nnol3 = {{sync_port = {port}, async_port = {port}}}\n'
        write_settings(home, f'{broker}[webhook]\nurl = "{url}"\ntopics = {topics}\n')
        async with open_desk(load_profile("live")) as desk:
            yield desk.notices


def warnings(notices):
    return [each.text for each in notices if each.topic is Topic.WARNING]


async def test_fills_and_link_loss_reach_the_phone_and_the_url_reaches_no_log(phone, broker, caplog):
    caplog.set_level(logging.DEBUG)
    async with connect(broker.ports) as session:
        await session.buy("KGHM", 10, "ask")
        await eventually(lambda: phone.bodies)
        broker.server.cut_link()
        await first(session.streams.link(), lambda each: each.state == "offline")
    assert re.fullmatch(r"PAPER \d\d:\d\d:\d\d BUY 10 KGHM: Filled 10 at 280\.10.*", phone.bodies[0])
    assert "The link is lost" in phone.bodies[1]
    assert phone.heads[0].startswith(f"POST /{SECRET} ")
    assert "text/plain; charset=utf-8" in phone.heads[0]
    assert "Authorization: Basic" in phone.heads[0]
    assert SECRET not in caplog.text + repr(load_profile())


async def test_a_server_that_hangs_holds_up_neither_orders_nor_the_exit(phone, broker, monkeypatch):
    monkeypatch.setattr(webhook, "EXIT_SECONDS", 0.01)
    phone.answering.clear()
    async with connect(broker.ports) as session:
        await session.buy("KGHM", 1, "ask")
        await eventually(lambda: phone.bodies)
        assert (await session.buy("KGHM", 2, "ask")).order.status == "filled"
    assert warnings(session.notices) == ["Phone notices are not getting through (no answer before arkusz ended)"]


async def test_a_burst_is_bounded_and_says_what_it_left_out(phone, home):
    async with live_desk(home, phone.url) as notices:
        notices.post(Topic.ALERT, "not a chosen topic")
        for number in range(webhook.MOST_WAITING + 7):
            notices.post(Topic.FILL, f"fill {number} " + "ż" * 20 * (number % 30))
        await eventually(lambda: any("fill 106" in body for body in phone.bodies))
    text = "\n".join(phone.bodies)
    assert re.findall(r"LIVE \S+ fill (\d+)", text) == [str(number) for number in range(7, 107)]
    assert "(7 earlier notices left out)" in text
    assert "chosen" not in text
    assert max(len(body.encode()) for body in phone.bodies) <= 4096


async def test_a_failure_is_one_warning_which_is_not_itself_posted(phone, home, caplog):
    async with live_desk(home, phone.url) as notices:
        for posts, status in enumerate((500, 500, 200, 302), 1):
            phone.answering.clear()
            notices.post(Topic.FILL, "filled")
            await eventually(lambda posts=posts: len(phone.bodies) == posts)
            phone.status = status
            phone.answering.set()
            await asyncio.sleep(0)
    assert warnings(notices.latest) == [f"Phone notices are not getting through (HTTP {code})" for code in (500, 302)]
    assert len(phone.bodies) == 4
    assert SECRET not in caplog.text


async def test_no_server_and_a_slow_one_are_told_apart(phone, home, monkeypatch):
    phone.answering.clear()
    with closed_port() as port:
        for url, seconds, words in ((f"http://127.0.0.1:{port}", 10, "no connection"), (phone.url, 0.05, "no answer")):
            monkeypatch.setattr(webhook, "POST_SECONDS", seconds)
            async with live_desk(home, url) as notices:
                notices.post(Topic.FILL, "filled")
                await eventually(lambda notices=notices: warnings(notices.latest))
            assert words in warnings(notices.latest)[0]


@pytest.mark.parametrize(("scheme", "words"), [("socks5", "no connection"), ("socks4", "check the proxy")])
async def test_a_proxy_that_does_not_work_is_a_warning_that_says_so(phone, home, monkeypatch, scheme, words):
    with closed_port() as port:
        monkeypatch.setenv("ALL_PROXY", f"{scheme}://127.0.0.1:{port}")
        async with live_desk(home, phone.url) as notices:
            notices.post(Topic.FILL, "filled")
            await eventually(lambda: warnings(notices.latest))
    assert words in warnings(notices.latest)[0]


async def test_a_recording_posts_nothing(phone, broker, tmp_path):
    async with connect(broker.ports, record=tmp_path / "day"):
        pass
    async with open_recording(tmp_path / "day", load_profile()) as desk:
        desk.notices.post(Topic.FILL, "filled")
        assert desk.notices.posted.subscribers == []
    assert phone.bodies == []


@pytest.mark.parametrize("url", ["ntfy.invalid/{}", "ftp://a.invalid/{}", "https://a.invalid:x/{}", "https:///{}"])
def test_a_bad_url_is_refused_without_being_repeated(home, url):
    write_settings(home, f'[webhook]\nurl = "{url.format(SECRET)}"\n')
    with pytest.raises(InputError, match="http:// or https://") as raised:
        load_profile()
    assert SECRET not in str(raised.value)


@warped
async def test_a_steady_stream_stays_within_ntfys_limits_and_an_urgent_notice_never_waits():
    pace, tokens, posts = allowance.Allowance(has_daily_limit=True), 60, 0
    start = last = time.monotonic()
    while last - start < 9 * 3600:
        await asyncio.sleep(pace.wait(urgent=False))
        now = time.monotonic()
        tokens, last, posts = min(tokens + (now - last) / 5, 60) - 1, now, posts + 1
        pace.count(refused=False)
        assert (tokens > 9, pace.wait(urgent=True)) == (True, 0)
    assert 200 < posts < 230


async def test_what_a_429_refused_is_kept_and_an_unknown_order_goes_first(phone, home, monkeypatch):
    monkeypatch.setattr(allowance, "REFILL_SECONDS", 0.01)
    phone.refusals = 2
    async with live_desk(home, phone.url, '["fill", "unknown"]') as notices:
        notices.post(Topic.UNKNOWN, "unknown order")
        for number in range(webhook.MOST_WAITING + 20):
            notices.post(Topic.FILL, f"fill {number}")
        notices.post(Topic.UNKNOWN, "unknown cancel")
        await eventually(lambda: phone.taken)
    (delivered,) = phone.taken
    assert len(phone.bodies) == 3
    fills = [f"fill {number}" for number in range(20, 120)]
    assert re.findall(r"LIVE \S+ (.*)", delivered) == ["unknown order", "unknown cancel", *fills]
    assert delivered.endswith("(20 earlier notices left out)")
