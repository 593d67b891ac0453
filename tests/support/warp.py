"""An event loop that skips the time in which nothing happens, so that real timeouts pass at once on real sockets."""

import asyncio
import functools
import selectors
import sys
import time
from contextlib import contextmanager
from datetime import datetime, timedelta
from importlib.util import find_spec
from unittest import mock

from arkusz.model.clock import WARSAW

START = datetime(2027, 1, 12, 10, 0, tzinfo=WARSAW)

# Linux delivers on loopback before `send` returns. Other systems are given a moment, by polling, since Windows
# would round a sleep up to 16 ms.
_DELIVERY_SECONDS = 0 if sys.platform == "linux" else 0.0005


class _Selector(selectors.DefaultSelector):
    elapsed = 0.0
    in_the_orb = 0
    """CORBA calls that threads are carrying, for which time stands still."""

    def select(self, timeout=None):
        if self.in_the_orb > 0:
            return super().select(0 if timeout == 0 else 0.01)
        deadline = time.perf_counter() + (0 if timeout == 0 else _DELIVERY_SECONDS)
        while not (ready := super().select(0)) and time.perf_counter() < deadline:
            pass
        if not ready and timeout:
            self.elapsed += timeout
        return ready

    def read_clock(self):
        self.elapsed += 1e-6
        return self.elapsed


class _Loop(asyncio.SelectorEventLoop):
    def __init__(self, selector):
        super().__init__(selector)
        self._clock_resolution = 1e-9  # or on Windows a timer would fire 16 ms before this clock reaches it

    def run_in_executor(self, executor, function, *arguments):
        """At once, since the loop would not wait for a thread."""
        future = self.create_future()
        try:
            future.set_result(function(*arguments))
        except Exception as error:  # noqa: BLE001
            future.set_exception(error)
        return future


class wall:  # noqa: N801 - used like a module
    """Seconds by which the calendar has been moved on, and by which this machine's clock is wrong on top of that."""

    skipped = wrong_by = 0.0


def is_warped():
    return isinstance(asyncio.get_running_loop(), _Loop)


def true_time():
    return datetime.fromtimestamp(time.time() - wall.wrong_by, WARSAW)


def skip_to(days, clock="10:00"):
    """That many days after the start. No timer fires on the way."""
    hour, minute = map(int, clock.split(":"))
    wall.skipped += (START.replace(hour=hour, minute=minute) + timedelta(days=days) - true_time()).total_seconds()


@contextmanager
def _counting_corba_calls():
    """A call is in the ORB from its start to its end, except while its servant runs on the loop."""
    if not find_spec("omniORB"):
        yield
        return
    from arkusz.venues.cboe import corba

    start_call, on_loop = corba.start_call, corba.on_loop

    def count(loop, change):
        if isinstance(loop, _Loop):
            loop._selector.in_the_orb += change

    def counted_call(function):
        future = start_call(function)
        count(future.get_loop(), 1)
        future.add_done_callback(lambda done: count(done.get_loop(), -1))
        return future

    async def served(loop, work):
        count(loop, -1)
        try:
            return await work
        finally:
            count(loop, 1)

    with mock.patch.multiple(
        corba, start_call=counted_call, on_loop=lambda loop, work: on_loop(loop, served(loop, work))
    ):
        yield


@contextmanager
def warped_runner():
    selector = _Selector()
    with (
        _counting_corba_calls(),
        mock.patch("textual._time.win_sleep", asyncio.sleep, create=True),  # on Windows its timers wait in real time
        mock.patch.object(time, "monotonic", lambda: 1000 + selector.read_clock()),
        mock.patch.object(
            time, "time", lambda: START.timestamp() + wall.skipped + wall.wrong_by + selector.read_clock()
        ),
        asyncio.Runner(loop_factory=lambda: _Loop(selector)) as runner,
    ):
        try:
            yield runner
        finally:
            wall.skipped = wall.wrong_by = 0.0


def warped(test):
    @functools.wraps(test)
    def run(*arguments, **keywords):
        with warped_runner() as runner:
            runner.run(test(*arguments, **keywords))

    return run
