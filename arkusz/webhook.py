"""Phone notices: the desk's notices, posted as plain text from a thread that trading never waits for."""

import asyncio
import logging
import threading
from collections import deque
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from arkusz.desk.desk import Desk
from arkusz.desk.policy import Mode
from arkusz.language import _, ngettext
from arkusz.model.notices import Notice, Topic
from arkusz.settings.profile import WebhookSettings

log = logging.getLogger(__name__)

MOST_WAITING = 100
POST_SECONDS = 10.0
EXIT_SECONDS = 2.0
_LONGEST_LINE = 300
_LONGEST_BODY = 3800  # in bytes: ntfy turns a message of over 4096 into an attachment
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
        desk.notices.posted.subscribers.remove(webhook.hear)


class _Webhook:
    """One post at a time. What gathers meanwhile goes in the next, so a burst of fills is a few messages.

    A failed post is not repeated: it may have arrived, and a fill that is told twice reads as two.
    """

    def __init__(self, url: str, topics: tuple[Topic, ...], desk: Desk) -> None:
        self._url = url
        self._topics = topics
        self._state, self._notices = desk.state, desk.notices
        self._loop = asyncio.get_running_loop()
        self._waiting: deque[str] = deque(maxlen=MOST_WAITING)
        self._dropped = 0
        self._failure = ""
        self._idle = asyncio.Event()
        self._idle.set()
        for name in _LOGGERS_THAT_NAME_THE_URL:
            logging.getLogger(name).addFilter(_is_from_elsewhere)

    def hear(self, notice: Notice) -> None:
        if notice.topic not in self._topics or notice.text == self._failure:
            return
        live = self._state.mode is Mode.LIVE
        text = notice.text if len(notice.text) <= _LONGEST_LINE else notice.text[:_LONGEST_LINE] + "…"
        self._dropped += len(self._waiting) == MOST_WAITING
        self._waiting.append(f"{_('LIVE') if live else _('PAPER')} {notice.time:%H:%M:%S} {text}")
        if self._idle.is_set():
            self._idle.clear()
            self._loop.call_soon(self._post_next)  # after the rest of the desk's batch

    async def finish(self) -> None:
        try:
            async with asyncio.timeout(EXIT_SECONDS):
                await self._idle.wait()
        except TimeoutError:
            self._waiting.clear()
            self._warn(_("no answer before arkusz ended"))

    def _post_next(self) -> None:
        lines: list[str] = []
        size = 0
        while self._waiting and (size := size + len(self._waiting[0].encode()) + 1) <= _LONGEST_BODY:
            lines.append(self._waiting.popleft())
        if not lines:
            self._idle.set()
            return
        if dropped := self._dropped:
            message = ngettext("({count} earlier notice left out)", "({count} earlier notices left out)", dropped)
            lines.append(message.format(count=dropped))
            self._dropped = 0
        # A daemon, unlike the loop's own threads, cannot hold up the exit.
        threading.Thread(target=self._deliver, args=["\n".join(lines)], name=_THREAD, daemon=True).start()

    def _deliver(self, body: str) -> None:
        problem = _post(self._url, body)
        with suppress(RuntimeError):  # the loop has closed, and `finish` has given its warning
            self._loop.call_soon_threadsafe(self._posted, problem)

    def _posted(self, problem: str) -> None:
        if problem:
            self._warn(problem)
        else:
            self._failure = ""
        self._post_next()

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
