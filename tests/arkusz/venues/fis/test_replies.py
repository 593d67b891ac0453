"""The desk against an SLE whose every word is written here, for what the simulator never does."""

import asyncio
from contextlib import asynccontextmanager

import pytest

from arkusz.model.orders import Status
from arkusz.model.records import Outcome
from arkusz.venues.network import send_at_once
from tests.arkusz.simulator.fis.wire import Peer, fields_of, reply
from tests.support.rig import Rig
from tests.support.warp import warped

ORDER = {0: "0", 1: "10", 2: "L", 3: "279", 4: "J", 10: "SIM", 13: "N1", 30: "O", 44: "0", 261: "501"}
EMPTY = b"000001O 00000000000"


def fill(total, number="9"):
    return ORDER | {44: str(total), 48: "279", 49: "2", 51: number}


class ScriptedSle:
    """`answers` are, by request, the messages that it is answered with, or a function of its data that gives them."""

    def __init__(self, answers):
        self.answers = {2004: [(2004, EMPTY)], 2008: [(2008, EMPTY)], 5108: [(5108, b"000000")]} | answers
        self.answers[1000] = [(1044, b" ")]
        self.answers[1100] = [(1100, b"001" + b" " * 17 + b"$9000&arkusz")]

    async def serve(self, reader, writer):
        send_at_once(writer.transport)
        peer = Peer(reader, writer)
        await reader.readexactly(16)
        while message := await peer.read():
            if message.called == 200:
                self.sle = peer
            answer = self.answers.get(message.request, [])
            for request, data in answer(message.data) if callable(answer) else answer:
                peer.send(request, data, 7)
        writer.close()


@asynccontextmanager
async def scripted(folder, answers):
    rig, script = Rig(folder, "fis", watch=()), ScriptedSle(answers)
    async with await asyncio.start_server(script.serve, "127.0.0.1", 0) as server:
        rig.broker.ports, rig.script = (server.sockets[0].getsockname()[1],), script
        try:
            await rig.start()
            yield rig
        finally:
            await rig.stop()
            await asyncio.sleep(0.1)


@warped
async def test_real_time_replies_inside_a_consultation_count_once_and_are_not_undone(tmp_path):
    modified = fill(4) | {1: "20", 13: "N2", 56: "N1"}
    answers = {
        2004: [(2019, reply("R", 2, fill(2))), (2019, reply("A", 4, modified)), (2004, reply(" ", 1, ORDER))],
        2008: [
            (2008, reply("R", 2, fill(2), more=True)),
            (2008, reply("R", 3, fill(4))),
            (2019, reply("R", 3, fill(4))),
        ],
    }
    async with scripted(tmp_path, answers) as rig:
        for _ in range(2):
            (order,) = rig.state.blotter
            assert (len(order.fills), order.filled, order.terms.quantity, order.venue_order_id) == (2, 4, 20, "N2")
            await asyncio.sleep(11)
            rig.desk.reconcile()
            await rig.until(lambda: rig.desk.ready)


@warped
async def test_an_entry_of_the_book_yields_to_a_reply_that_overtook_it(tmp_path):
    modified = reply("A", 2, ORDER | {3: "278", 13: "N2", 56: "N1", 59: "2"})
    async with scripted(tmp_path, {2004: [(2019, modified), (2004, reply(" ", 1, ORDER))]}) as rig:
        assert [(order.terms.price, order.venue_order_id) for order in rig.state.blotter] == [(278, "N2")]


@warped
async def test_an_sle_with_no_order_id_that_lists_replaced_versions_still_gives_one_order(tmp_path):
    first = ORDER | {261: ""}
    second, third = first | {13: "N2", 56: "N1", 3: "278"}, first | {13: "N3", 56: "N2", 3: "277"}
    answers = {
        2004: [(2004, reply(" ", 2, second | {30: "A"}, more=True)), (2004, reply(" ", 3, third))],
        2008: [(2008, reply("A", n, each, more=n < 3)) for n, each in enumerate((first, second, third), 1)],
    }
    async with scripted(tmp_path, answers) as rig:
        (order,) = rig.state.blotter
        assert (order.order_id, order.venue_order_id, order.terms.price, order.state) == (
            "N1",
            "N3",
            277,
            Status.WORKING,
        )


@warped
async def test_the_exchange_rejects_what_the_sle_had_taken(tmp_path):
    def answer(data):
        ours = ORDER | {12: fields_of(data)[12]}
        return [(2019, reply("A", 1, ours | {30: "E", 59: "0"})), (2019, reply("C", 2, ours | {65: "2045", 67: "0"}))]

    async with scripted(tmp_path, {2000: answer}) as rig:
        order = (await rig.do("buy 10 KGHM 279")).order
        await rig.until(lambda: order.state is Status.REJECTED)
        assert "the exchange: code 2045" in rig.notices()


@warped
async def test_a_bare_acknowledgement_and_a_bare_rejection_are_enough(tmp_path):
    answers = iter([reply("G", 2, {13: "N1", 67: "2"}), reply("A", 3, {13: "N1", 59: "1"})])
    script = {2004: [(2004, reply(" ", 1, ORDER))], 2000: lambda data: [(2019, next(answers))]}
    async with scripted(tmp_path, script) as rig:
        refused, cancelled = await rig.do("amend 501 qty=5"), await rig.do("cancel 501")
        assert (refused.outcome, refused.reason) == (Outcome.REFUSED, "the SLE: no reason given")
        assert (cancelled.outcome, cancelled.order.state) == (Outcome.CONFIRMED, Status.CANCELLED)


@pytest.mark.parametrize("data", [b"", reply("R", 2, fill(2) | {49: "two"}), reply("A", 2, ORDER)[:-2]])
@warped
async def test_an_unreadable_reply_is_reported_and_brings_a_reconciliation(tmp_path, data):
    async with scripted(tmp_path, {}) as rig:
        rig.script.answers[2004] = [(2004, reply(" ", 1, ORDER))]
        rig.script.sle.send(2019, data, 7)
        await rig.until(lambda: rig.state.blotter.find("501"))
        assert "could not be read" in rig.notices()


@warped
async def test_unknown_messages_statuses_and_the_exchanges_words_are_shown(tmp_path):
    async with scripted(tmp_path, {}) as rig:
        rig.script.sle.send(2040, b"?", 7)
        rig.script.sle.send(2019, reply("G", 1, {12: "NOT OURS", 67: "0"}), 7)
        rig.script.sle.send(2019, reply("J", 2, {81: "[b]Late\x1b open"}), 7)
        rig.script.sle.send(2019, reply("A", 3, ORDER | {30: "Z"}), 7)
        await rig.until(lambda: rig.state.blotter.find("501"))
        assert (rig.state.blotter.find("501").state, rig.state.frames.problems) == (Status.UNKNOWN, 1)
        assert "[b]Late open" in rig.notices()
        assert "not known here" not in rig.notices()


@warped
async def test_a_consultation_that_never_ends_is_not_taken_for_an_empty_book(tmp_path):
    async with scripted(tmp_path, {2004: [(2004, reply(" ", 1, ORDER))]}) as rig:
        rig.script.answers[2004] = [(2004, reply(" ", 1, ORDER | {261: "502", 13: "M1"}, more=True))]
        rig.desk.reconcile()
        await rig.until(lambda: rig.state.link.detail)
        assert [order.state for order in rig.state.blotter] == [Status.WORKING]
        assert not rig.desk.ready
