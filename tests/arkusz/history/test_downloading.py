import asyncio
import json
import ssl
from datetime import datetime
from pathlib import Path

import pytest

from arkusz.errors import InputError
from arkusz.history import fetching
from arkusz.history.downloading import download
from arkusz.history.fetching import DownloadError, Patience
from arkusz.model.clock import WARSAW
from tests.support.history import stored

KEY = "s3cret-key"
STOOQ = "Data,Otwarcie,Najwyzszy,Najnizszy,Zamkniecie,Wolumen\r\n2026-02-02,58.1,58.9,57.72,58.5,10.5\r\n"
HANG, CUT, SHORT = "hang", "cut", "short"


def yahoo(**figures):
    days = [int(datetime(2026, 2, 2 + day, 9, tzinfo=WARSAW).timestamp()) for day in range(len(figures["open"]))]
    return json.dumps({"chart": {"result": [{"timestamp": days, "indicators": {"quote": [figures]}}], "error": None}})


class Site:
    """Gives its answers in turn, and the last one again and again."""

    def __init__(self):
        self.answers, self.asked = [], []

    async def serve(self, reader, writer):
        self.asked.append((await reader.readuntil(b"\r\n\r\n")).split()[1].decode())
        answer = self.answers.pop(0) if len(self.answers) > 1 else self.answers[0]
        if answer == HANG:
            await reader.read()
        elif answer == SHORT:
            writer.write(f"HTTP/1.1 200 OK\r\nContent-Length: 999\r\n\r\n{STOOQ}".encode())
        elif answer != CUT:
            status, body = answer[0], answer[1].encode()
            writer.write(
                b"HTTP/1.1 %d X\r\nConnection: close\r\nContent-Length: %d\r\n\r\n%b" % (status, len(body), body)
            )
        writer.close()

    async def download(self, source, *answers, key=KEY, hour=18, name="PKOBP"):
        self.answers = list(answers)
        patience, now = Patience(0.1 if HANG in answers else 30, (0, 0)), datetime(2026, 2, 5, hour, tzinfo=WARSAW)
        return await download(name, source, key, address=self.address, patience=patience, clock=lambda: now)


@pytest.fixture
async def site():
    site = Site()
    async with await asyncio.start_server(site.serve, "127.0.0.1", 0) as site.server:
        site.address = f"http://127.0.0.1:{site.server.sockets[0].getsockname()[1]}"
        yield site


async def test_stooq_after_two_failures(site):
    await site.download("stooq", (503, ""), CUT, (200, STOOQ))
    assert site.asked == [f"/q/d/l/?s=pko&i=d&apikey={KEY}"] * 3
    assert stored("PKO") == ["02-02 58.1 58.9 57.72 58.5 10.5"]


async def test_yahoo_with_float_noise_nulls_and_a_day_that_is_not_over(site):
    prices = [276.04998779296875, None, 5, 280.0]
    answer = yahoo(open=prices, high=[16250.0, None, 4, 280], low=prices, close=prices, volume=[None, None, 1, 700])
    empty, bad = (await site.download("yahoo", (200, answer), hour=12)).omissions
    assert site.asked == ["/v8/finance/chart/PKO.WA?range=10y&interval=1d"]
    assert stored("PKO") == ["02-02 276.05 16250 276.05 276.05 NaN"]
    assert empty.endswith("Yahoo, 2026-02-03") and bad.endswith("2026-02-04: the high is below the low")
    await site.download("yahoo", (200, answer))
    assert stored("PKO")[1:] == ["02-05 280 280 280 280 700"]


NOT_FOUND = '{"chart": {"result": null, "error": {"code": "Not Found", "description": "Delisted\\u001b"}}}'


@pytest.mark.parametrize(
    ("source", "status", "body", "cause"),
    [
        ("stooq", 200, "<!DOCTYPE html><html>Verify</html>", "a web page"),
        ("stooq", 200, "", "an empty answer"),
        ("stooq", 200, "Brak danych", "no prices for pko"),
        ("stooq", 200, "No data", "no prices for pko"),
        ("stooq", 200, f"Uzyskaj apikey: {KEY}", "did not accept the key"),
        ("stooq", 200, "Get your apikey", "did not accept the key"),
        ("stooq", 200, "Przekroczony dzienny limit wywołań", "daily limit"),
        ("stooq", 200, "Exceeded the daily hits limit", "daily limit"),
        ("stooq", 200, "Przerwa techniczna", "something other than prices"),
        ("stooq", 200, STOOQ.splitlines()[0], "no prices for PKOBP"),
        ("stooq", 200, "Access denied", r"refused \(Access denied\). Download the file in a browser"),
        ("stooq", 200, "<html><h1>Access Denied</h1>", r"refused \(Access denied"),
        ("stooq", 403, "", r"refused \(HTTP 403\). Download the file in a browser"),
        ("yahoo", 404, NOT_FOUND, r"no prices for PKO.WA \(Delisted\)"),
        ("yahoo", 404, "<html>", r"no prices for PKO.WA \(HTTP 404"),
        ("yahoo", 429, "Too Many Requests", "too many requests"),
        ("yahoo", 302, "", r"refused \(HTTP 302"),
        ("yahoo", 200, "<html>", "something other than prices"),
        ("yahoo", 200, yahoo(open=[1], high=[1], low=[], close=[1]), "something other than prices"),
        ("yahoo", 200, '{"chart": {"result": [{"indicators": {"quote": [{}]}}]}}', "no prices for PKOBP"),
    ],
)
async def test_a_refusal_is_reported_and_not_repeated(site, home, source, status, body, cause):
    with pytest.raises(DownloadError, match=cause) as caught:
        await site.download(source, (status, body))
    assert KEY not in str(caught.value)
    assert len(site.asked) == 1 and not home.exists()


@pytest.mark.parametrize(("answer", "cause"), [((500, ""), "HTTP 500"), (HANG, "no whole answer"), (SHORT, "complete")])
async def test_a_failure_is_tried_three_times(site, home, answer, cause):
    with pytest.raises(DownloadError, match=f"Stooq failed 3 times .*{cause}") as caught:
        await site.download("stooq", answer)
    assert KEY not in str(caught.value)
    assert not home.exists()
    assert len(site.asked) == 3 or answer == HANG  # on a busy machine a short attempt may end before it is heard


async def test_too_long_an_answer(site, monkeypatch):
    monkeypatch.setattr(fetching, "_MOST_BYTES", 50)
    with pytest.raises(DownloadError, match="sent more than"):
        await site.download("stooq", (200, STOOQ))


@pytest.mark.parametrize("name", ["ETFBW20TR", "etfbw20tr.pl", "ETFBM40TR"])
async def test_stooq_knows_an_etf_by_its_country(site, name):
    await site.download("stooq", (200, STOOQ), name=name)
    assert f"s={name.lower()[:9]}.pl&" in site.asked[0]


async def test_a_socks_proxy_is_used(site, monkeypatch):
    async def proxy(reader, writer):
        await reader.readexactly(3)
        writer.write(b"\5\0")
        ports.append(int.from_bytes((await reader.readexactly(10))[-2:]))
        writer.write(b"\5\0\0\1" + bytes(6))
        await site.serve(reader, writer)

    ports = []
    async with await asyncio.start_server(proxy, "127.0.0.1", 0) as server:
        monkeypatch.setenv("ALL_PROXY", f"socks5://127.0.0.1:{server.sockets[0].getsockname()[1]}")
        await site.download("stooq", (200, STOOQ))
    assert stored("PKO") and site.address.endswith(f":{ports[0]}")


@pytest.mark.parametrize(
    ("setting", "value"),
    [
        ("ALL_PROXY", "socks4://hidden:hidden@127.0.0.1:{port}"),
        ("ALL_PROXY", "socks5://hidden:hidden@127.0.0.1:{port}"),
        ("HTTP_PROXY", "http://hidden:hidden@127.0.0.1:{port}"),
        ("HTTP_PROXY", "http://hidden:hidden@127.0.0.1:99999"),
        ("HTTP_PROXY", "http://127.0.0.1:hidden"),
        ("NO_PROXY", "[::1"),
        ("SSL_CERT_FILE", "absent.pem"),
        ("SSL_CERT_FILE", __file__),
    ],
    ids=lambda value: Path(value).name,
)
async def test_a_bad_setting_is_named_without_its_value(site, monkeypatch, setting, value):
    async def no_proxy(reader, writer):
        await reader.read(1000)
        writer.write(b"hello\r\n\r\n")
        writer.close()

    async with await asyncio.start_server(no_proxy, "127.0.0.1", 0) as server:
        monkeypatch.setenv(setting, value.replace("{port}", str(server.sockets[0].getsockname()[1])))
        with pytest.raises(DownloadError, match=setting) as caught:
            await site.download("stooq", (200, STOOQ))
    assert "hidden" not in str(caught.value) and KEY not in str(caught.value)


async def test_a_certificate_that_is_not_trusted(site):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(Path(__file__).with_name("untrusted.pem"))
    async with await asyncio.start_server(site.serve, "127.0.0.1", 0, ssl=context) as server:
        site.address = f"https://127.0.0.1:{server.sockets[0].getsockname()[1]}"
        with pytest.raises(DownloadError, match=r"certificate of Stooq is not trusted .*SSL_CERT_FILE"):
            await site.download("stooq", (200, STOOQ))


async def test_stooq_is_not_asked_without_a_key(site):
    with pytest.raises(InputError, match="set stooq_key"):
        await site.download("stooq", (200, STOOQ), key=None)
    assert site.asked == []
