"""Results on standard output, remarks on standard error."""

import errno
import json
import os
import sys
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal
from pathlib import Path
from typing import TextIO

import click
import msgspec

from arkusz.api import Notice, Order, Plan, Status, Topic
from arkusz.desk.plan_alarm import unprotected_words
from arkusz.errors import ArkuszError
from arkusz.language import _, ngettext
from arkusz.model.text import clean_line


def mode_word(*, live: bool) -> str:
    return _("LIVE") if live else _("PAPER")


def to_json(value: object) -> str:
    """On one line, and in ASCII, which no Windows code page can garble."""
    return json.dumps(msgspec.to_builtins(value, builtin_types=(Decimal,)), default=lambda number: f"{number:f}")


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], right: Collection[int] = ()) -> list[str]:
    """One line for each row, never wrapped or cut, so that grep and awk can read it."""
    lines = [headings, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return [
        "  ".join(f"{cell:{'>' if at in right else '<'}{widths[at]}}" for at, cell in enumerate(line)).rstrip()
        for line in lines
    ]


def write(*lines: str) -> bool:
    """False if the reader has gone, as `head` does."""
    try:
        click.echo("\n".join(lines))
    except OSError as error:
        _abandon(sys.stdout)
        if error.errno in (errno.EPIPE, errno.EINVAL):  # the second is Windows's word for it
            return False
        raise ArkuszError(_("Cannot write the output: {cause}").format(cause=error.strerror)) from error
    return True


def write_aside(*lines: str) -> None:
    """On standard error. If that is gone too, there is nobody to tell, and the exit status must stay true."""
    try:
        click.echo("\n".join(lines), err=True)
    except OSError:
        _abandon(sys.stderr)


def remark(text: str) -> None:
    write_aside(f"arkusz: {clean_line(text)}")


def pass_on(notices: Iterable[Notice]) -> None:
    """Those that no result shows. A price alert fires once, so it must be seen whichever command was running."""
    for notice in notices:
        of_no_one_order = notice.topic is Topic.UNKNOWN and notice.order_id is None
        if notice.topic in (Topic.WARNING, Topic.ALERT) or of_no_one_order:
            remark(notice.text)


def warn_of_unknown(orders: Iterable[Order]) -> None:
    if unknown := [order for order in orders if order.status is Status.UNKNOWN]:
        message = ngettext(
            "{count} earlier order is unknown and may be live. Check it with the broker: {orders}",
            "{count} earlier orders are unknown and may be live. Check them with the broker: {orders}",
            len(unknown),
        )
        remark(message.format(count=len(unknown), orders="; ".join(order.description for order in unknown)))


def warn_of_unprotected(plans: Iterable[Plan]) -> None:
    for plan in plans:
        if plan.unprotected:
            remark(unprotected_words(plan.name, plan.symbol, plan.unprotected))


def _abandon(stream: TextIO) -> None:
    """Or Python would try it again at exit, and change the exit status."""
    with Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())
