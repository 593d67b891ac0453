"""Phone notices: the desk's notices, posted as plain text from a thread that trading never waits for."""

import asyncio
import logging
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from itertools import accumulate
from urllib.parse import urlsplit

from msgspec.structs import replace

from arkusz.desk.desk import Desk
from arkusz.desk.policy import Mode
from arkusz.language import _, ngettext
from arkusz.model.notices import Notice, Topic
from arkusz.settings.profile import WebhookSettings
from arkusz.webhook.allowance import Allowance

log = logging.getLogger(__name__)

MOST_WAITING = 100
POST_SECONDS = 10.0
EXIT_SECONDS = 2.0
_LONGEST_LINE = 300
_LONGEST_BODY = 3800  # in bytes: ntfy turns a message of over 4096 into an attachment
_URGENT = (Topic.UNPROTECTED, Topic.UNKNOWN, Topic.LINK)
_TOO_MANY_REQUESTS = "HTTP 429"
_THREAD = "arkusz-webhook"
_LOGGERS_THAT_NAME_THE_URL = ("httpx", "httpcore.connection", "httpcore.http11", "httpcore.proxy")


@asynccontextmanager
async def phone_notices(settings: WebhookSettings, desk: Desk) -> AsyncIterator[None]:
    if settings.url is None:
        yield
        return
    webhook = _Webhook(settings.url, settings.topics, desk)
    desk.notices.posted.subscribe(webhook.hear)
    try:
        yield
    finally:
        await webhook.finish()
        desk.notices.posted.unsubscribe(webhook.hear)


class _Webhook:
    """One post at a time. What gathers meanwhile goes in the next, so a burst of fills is a few messages.

    Only a post that was refused for the rate is repeated. Any other may have arrived, and a fill that is told twice
    reads as two.
    """

    def __init__(self, url: str, topics: tuple[Topic, ...], desk: Desk) -> None:
        self._url = url
        self._topics = (*topics, Topic.UNPROTECTED)
        self._state, self._notices = desk.state, desk.notices
        self._loop = asyncio.get_running_loop()
        self._allowance = Allowance(has_daily_limit=urlsplit(url).hostname == "ntfy.sh")
        self._waiting: list[Notice] = []
        self._dropped = 0
        self._failure = ""
        self._timer: asyncio.TimerHandle | None = None
        self._is_posting = self._is_finishing = False
        self._idle = asyncio.Event()
        self._idle.set()
        for name in _LOGGERS_THAT_NAME_THE_URL:
            logging.getLogger(name).addFilter(_is_from_elsewhere)

    def hear(self, notice: Notice) -> None:
        if notice.topic not in self._topics or notice.text == self._failure:
            return
        mode = _("LIVE") if self._state.mode is Mode.LIVE else _("PAPER")
        text = notice.text if len(notice.text) <= _LONGEST_LINE else notice.text[:_LONGEST_LINE] + "…"
        self._keep([*self._waiting, replace(notice, text=f"{mode} {notice.time:%H:%M:%S} {text}")])
        self._idle.clear()
        self._schedule()

    async def finish(self) -> None:
        self._is_finishing = True
        self._schedule()
        try:
            async with asyncio.timeout(EXIT_SECONDS):
                await self._idle.wait()
        except TimeoutError:
            self._warn(_("no answer before arkusz ended"))
            self._waiting.clear()

    def _keep(self, notices: list[Notice]) -> None:
        """Urgent ones go first, and are the last to be left out."""
        urgent = [each for each in notices if each.topic in _URGENT][-MOST_WAITING:]
        others = [each for each in notices if each.topic not in _URGENT][-MOST_WAITING:]
        self._waiting = urgent + others
        self._dropped += len(notices) - len(self._waiting)

    def _schedule(self) -> None:
        if self._timer:
            self._timer.cancel()
        if self._is_posting:
            return
        if not self._waiting:
            self._idle.set()
            return
        wait = 0 if self._is_finishing else self._allowance.wait(urgent=self._waiting[0].topic in _URGENT)
        self._timer = self._loop.call_later(wait, self._post_next)  # with no wait, after the rest of the desk's batch

    def _post_next(self) -> None:
        sizes = accumulate(len(each.text.encode()) + 1 for each in self._waiting)
        count = sum(size <= _LONGEST_BODY for size in sizes)
        batch, self._waiting, self._is_posting = self._waiting[:count], self._waiting[count:], True
        # A daemon, unlike the loop's own threads, cannot hold up the exit.
        threading.Thread(target=self._deliver, args=[batch, self._dropped], name=_THREAD, daemon=True).start()

    def _deliver(self, batch: list[Notice], dropped: int) -> None:
        lines = [each.text for each in batch]
        if dropped:
            message = ngettext("({count} earlier notice left out)", "({count} earlier notices left out)", dropped)
            lines.append(message.format(count=dropped))
        problem = _post(self._url, "\n".join(lines))
        with suppress(RuntimeError):  # the loop has closed, and `finish` has given its warning
            self._loop.call_soon_threadsafe(self._posted, batch, dropped, problem)

    def _posted(self, batch: list[Notice], dropped: int, problem: str) -> None:
        self._is_posting, refused = False, problem == _TOO_MANY_REQUESTS
        self._allowance.count(refused=refused)
        if refused and not self._is_finishing:
            self._keep(batch + self._waiting)
        else:
            self._dropped -= dropped
        if problem:
            self._warn(problem)
        else:
            self._failure = ""
        self._schedule()

    def _warn(self, problem: str) -> None:
        """Once, until a post has gone through again."""
        if not self._failure:
            self._failure = _("Phone notices are not getting through ({reason})").format(reason=problem)
            log.warning("%s", self._failure)
            self._notices.post(Topic.WARNING, self._failure)


def _post(url: str, body: str) -> str:
    """Why it failed, or nothing. An error's own text may hold the URL, so it is never passed on."""
    import httpx

    headers = {"Content-Type": "text/plain; charset=utf-8", "Title": "arkusz"}
    try:
        with httpx.stream("POST", url, content=body.encode(), headers=headers, timeout=POST_SECONDS) as response:
            return "" if response.is_success else f"HTTP {response.status_code}"
    except httpx.TimeoutException:
        return _("no answer within {seconds:g} s").format(seconds=POST_SECONDS)
    except httpx.ConnectError:
        return _("no connection to the server")
    except Exception as error:  # noqa: BLE001 - a bad proxy or certificate setting can raise anything; the user is told
        return _("{kind}; check the proxy and certificate settings of your system").format(kind=type(error).__name__)


def _is_from_elsewhere(record: logging.LogRecord) -> bool:
    return threading.current_thread().name != _THREAD
