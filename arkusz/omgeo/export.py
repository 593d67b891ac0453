"""Writes a day's trades as files, each of them once.

A message is recorded before its file appears, and marked as written afterwards. If a run dies in between and the file
is not there, the gateway may have taken it or it may never have come, so the next run writes it again as a duplicate.
"""

import os
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from enum import Enum, auto
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from arkusz.errors import InputError, StoreError
from arkusz.files.private import write_whole
from arkusz.language import _
from arkusz.model.numbers import quoted
from arkusz.model.records import Order
from arkusz.omgeo import ctm
from arkusz.omgeo.envelope import Quality, write_envelope
from arkusz.omgeo.trades import Candidate, Source, candidates
from arkusz.omgeo.wrapping import addressed, processing_hash, required
from arkusz.settings.profile import OmgeoSettings
from arkusz.store.post_trade import Handover, PostTrade, Trade, sole_writer


class Action(Enum):
    WRITTEN = auto()
    RESENT = auto()
    DONE_BEFORE = auto()
    SKIPPED = auto()


class Entry(Struct, frozen=True):
    """What became of one order. One that was skipped has no `handover`, and its `remark` says why."""

    order: Order
    action: Action
    handover: Handover | None = None
    remark: str = ""


def export_day(
    source: Source,
    day: date,
    settings: OmgeoSettings,
    out: Path,
    now: datetime,
    *,
    numbers: Sequence[str] = (),
    resend: bool = False,
) -> Iterator[Entry]:
    """Each entry comes as soon as it is true. `numbers`, or endings of them, leave out the other orders."""
    sender, broker = required(settings.sender, "sender"), required(settings.broker, "broker")

    def message(handover: Handover) -> bytes:
        reference, sequence = handover.trade.reference, handover.sequence
        body = ctm.trade_level(handover.trade, sender, settings.owner or sender, broker)
        quality = Quality(transport_id(reference, sequence), processing_hash(reference), sequence, handover.duplicate)
        return write_envelope(replace(addressed(body, "CTM", settings), client_reference=reference, quality=quality))

    chosen = _chosen(candidates(source, day, now), numbers, day)
    with sole_writer() as store:
        for candidate in chosen:
            order, trade, remark = candidate.order, candidate.trade, candidate.remark
            if trade is None:
                yield Entry(order, Action.SKIPPED, remark=remark)
                continue
            earlier = _recovered(store, trade.reference)
            if earlier and (change := _change(earlier, trade, resend=resend)):
                yield Entry(order, Action.SKIPPED, remark=change)
            elif earlier and earlier.written and not resend:
                yield Entry(order, Action.DONE_BEFORE, earlier, remark)
            else:
                if earlier and not earlier.written:
                    remark = (
                        _("An export was cut short, so its file may have gone out already.") + f" {remark}".rstrip()
                    )
                handover = _next_handover(store, trade, earlier, out)
                _publish(store, handover, earlier, message(handover))
                yield Entry(order, Action.RESENT if earlier else Action.WRITTEN, handover, remark)


def transport_id(reference: str, sequence: int) -> str:
    return f"{reference}-{sequence % 10_000_000:07}"


def _chosen(found: list[Candidate], numbers: Sequence[str], day: date) -> list[Candidate]:
    wanted = set()
    for number in numbers:
        named = {each.order.number for each in found if number and each.order.number.lower().endswith(number.lower())}
        named = {each for each in named if len(each) == len(number)} or named
        if not named:
            message = _("No order that traded on {day} has a number that ends in {ending}")
            raise InputError(message.format(day=day, ending=quoted(number)))
        if len(named) > 1:
            message = _("Several orders end in {ending}: {numbers}")
            raise InputError(message.format(ending=quoted(number), numbers=", ".join(sorted(named))))
        wanted |= named
    return [each for each in found if not numbers or each.order.number in wanted]


def _recovered(store: PostTrade, reference: str) -> Handover | None:
    handover = store.by_reference(reference)
    if handover and not handover.written and _has_appeared(handover):
        handover.written = True
        store.save(handover)
    return handover


def _change(earlier: Handover, trade: Trade, *, resend: bool) -> str:
    """Other figures cannot go out under the same reference, unless Omgeo is known to have refused the first."""
    stated = earlier.trade
    refused = bool(earlier.rejection) and not earlier.accepted
    if (stated.quantity, stated.value) == (trade.quantity, trade.value) or (refused and resend):
        return ""
    change = _("{reference} was exported as {before}, and its fills now come to {after}").format(
        reference=trade.reference, before=stated.figures, after=trade.figures
    )
    return f"{change}: " + (_("it was rejected, so use --resend") if refused else _("amend it at Omgeo"))


def _next_handover(store: PostTrade, trade: Trade, earlier: Handover | None, out: Path) -> Handover:
    sequence = store.take_sequence()
    path = str(out.absolute() / f"{sequence:010}-{trade.reference}.xml")
    if earlier is None:
        return Handover(trade=trade, sequence=sequence, path=path)
    return replace(earlier, trade=trade, sequence=sequence, path=path, duplicate=True, written=False, rejection="")


def _publish(store: PostTrade, handover: Handover, earlier: Handover | None, content: bytes) -> None:
    path = Path(handover.path)
    store.save(handover)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)  # with the usual rights, since the gateway must get in
        write_whole(path, content)
    except OSError as error:
        if not _has_appeared(handover):
            store.withdraw(handover, earlier)
        message = _("Cannot write to {path}: {cause}")
        raise StoreError(message.format(path=path.parent, cause=error.strerror or error)) from error
    handover.written = True
    store.save(handover)


def _has_appeared(handover: Handover) -> bool:
    return os.path.isfile(handover.path)  # noqa: PTH113 - Path.is_file raises if the folder cannot be entered
