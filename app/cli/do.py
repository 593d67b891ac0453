"""`arkusz do`: one order command's review, the question, the sending and the exit status."""

import asyncio
import os
import sys
import threading
from collections.abc import Sequence
from concurrent.futures import Future
from contextlib import suppress

import click

from app.cli import output
from app.cli.options import Options, connection_options, json_option, pass_options
from app.cli.sessions import start_for
from app.crash import report_crash
from arkusz.api import ArkuszError, Operation, Outcome, Result, Review, Session
from arkusz.api.desk_calls import DeskCalls
from arkusz.desk import commands
from arkusz.files.console import discard_typed_ahead, has_keyboard
from arkusz.language import N_, _, ngettext
from arkusz.model.numbers import format_money, format_price, format_quantity

EXIT_REFUSED = 3
EXIT_UNKNOWN = 4


class OrderCommand:
    def __init__(self, options: Options, text: str, *, yes: bool, as_json: bool) -> None:
        self._options = options
        self._text = text
        self._yes = yes
        self._as_json = as_json
        self._live = False
        self._sent: list[Review] = []
        self._results: dict[Review, Result] = {}

    def run(self) -> int:
        """The exit status. Once anything may have left, only its outcome decides that, whatever else goes wrong."""
        finished = False
        try:
            asyncio.run(self._review_and_send())
            finished = True
        except KeyboardInterrupt:
            if not self._sent:
                raise
        except Exception as error:
            if not self._sent:
                raise
            output.remark(str(error) if isinstance(error, ArkuszError) else report_crash(error))
        for review in self._sent:
            if review not in self._results:
                reason = _("arkusz stopped before the answer came")
                self._tell(Result(outcome=Outcome.UNKNOWN, reason=reason, order=None, review=review, live=self._live))
        results = [self._results[review] for review in dict.fromkeys((*self._sent, *self._results))]
        if self._as_json:
            _write_if_possible(output.to_json(results))
        outcomes = {result.outcome for result in results}
        if commands.is_cancel_all(self._text) and not finished:
            outcomes.add(Outcome.UNKNOWN)  # there may be orders that it never came to
        return EXIT_UNKNOWN if Outcome.UNKNOWN in outcomes else 0 if outcomes <= {Outcome.CONFIRMED} else EXIT_REFUSED

    async def _review_and_send(self) -> None:
        is_cancel = commands.is_cancel(self._text)
        async with start_for(self._options, to_cancel=is_cancel) as (session, desk, _holder):
            await (desk.reconciled() if is_cancel else desk.connected())  # a cancel needs no quotes
            self._live = session.live
            if session.link.ready:
                output.warn_of_unknown(desk.open_orders())
            if commands.is_cancel_all(self._text):
                await self._cancel_all(desk, session)
            else:
                await self._offer(session, await session.review_command(self._text))
            if is_cancel and (error := desk.journal_error()):
                output.remark(_("The journal cannot be written. {reason}").format(reason=error))
            self._warn_of_plans(session)
        told = [result.reason for result in self._results.values() if result.reason]
        output.pass_on(notice for notice in session.notices if not any(reason in notice.text for reason in told))

    def _warn_of_plans(self, session: Session) -> None:
        with suppress(ArkuszError):  # the holder has gone, which the result has said
            output.warn_of_unprotected(session.plans())

    async def _cancel_all(self, desk: DeskCalls, session: Session) -> None:
        """Orders that the broker lists late are reviewed in their turn."""
        async for orders in desk.cancel_all_rounds():
            reviews = [await session.review_cancel(order) for order in orders]
            await self._offer(session, reviews)
            if any(self._results[review].outcome is Outcome.NOT_SENT for review in reviews):
                return
        if self._yes or self._sent:
            await desk.end_plans()
        if not self._results:
            await self._offer(session, [])

    async def _offer(self, session: Session, reviews: Sequence[Review]) -> None:
        asking = not self._yes and has_keyboard()
        # The review stands beside the question, wherever the output goes.
        show = output.write_aside if self._as_json or asking else output.write
        show(*_review_lines(reviews, live=session.live))
        if reviews and all(review.denials for review in reviews):
            self._hold_back(session, reviews, Outcome.DENIED, ". ".join(reviews[0].denials))
        elif not reviews or self._yes or (asking and await _agrees()):
            self._sent += reviews
            await asyncio.gather(*(self._send(session, review) for review in reviews))
        else:
            reason = _("the answer was not y") if asking else _("there is no terminal to ask on; add --yes")
            self._hold_back(session, reviews, Outcome.NOT_SENT, reason)

    async def _send(self, session: Session, review: Review) -> None:
        self._tell(await session.send(review))

    def _hold_back(self, session: Session, reviews: Sequence[Review], outcome: Outcome, reason: str) -> None:
        for review in reviews:
            order = session.order(review.number) if review.number else None
            self._results[review] = Result(outcome=outcome, reason=reason, order=order, review=review, live=self._live)
        output.remark(f"{reviews[0].operation.label} {outcome.label_for(reviews[0].operation)} ({reason})")

    def _tell(self, result: Result) -> None:
        self._results[result.review] = result
        progress = f"[{len(self._results)}/{len(self._sent)}] " if len(self._sent) > 1 else ""
        line = progress + _result_line(result)
        if result.outcome is not Outcome.CONFIRMED:
            output.remark(line)
        elif self._as_json:
            output.write_aside(line)
        else:
            _write_if_possible(line)


def _write_if_possible(line: str) -> None:
    try:
        output.write(line)
    except ArkuszError as error:
        output.remark(str(error))


def _review_lines(reviews: Sequence[Review], *, live: bool) -> list[str]:
    mode = output.mode_word(live=live)
    if not reviews:
        return [f"{mode}  " + _("There is no working order to cancel")]
    first, count = reviews[0], len(reviews)
    if count > 1:
        title = ngettext("Cancel {count} order", "Cancel {count} orders", count).format(count=count)
        lines = [f"{mode}  {title}", *(review.description for review in reviews)]
    else:
        amounts = ((_("Value"), first.value, "≈ " if first.estimated else ""), (_("Fee"), first.fee, "≈ "))
        facts = [
            f"{label} {_('not known')}" if amount is None else f"{label} {about}{format_money(amount)} PLN"
            for label, amount, about in amounts
            if first.operation is not Operation.CANCEL and not first.denials and (first.value or not first.exits)
        ]
        if first.multiplier:
            facts.append(_("Multiplier") + f" {format_price(first.multiplier, 0)}")
        lines = [f"{mode}  {first.description}", "   ".join([*facts, f"{_('Account')} {first.terms.account}"])]
        lines += first.exits.description if first.exits else ()
    return [*lines, *dict.fromkeys(f"! {warning}" for review in reviews for warning in review.warnings)]


def _result_line(result: Result) -> str:
    order, review = result.order, result.review
    number = (order.number if order else None) or review.number
    line = " ".join(filter(None, (review.operation.label, number, result.outcome.label_for(review.operation))))
    line = f"{order.plan}: {line}" if order and order.plan else line
    line += f" ({result.reason})" if result.reason else ""
    if result.outcome is Outcome.UNKNOWN:
        return _("{result}. It may have taken effect: check with the broker before you repeat it").format(result=line)
    if order and result.outcome is Outcome.CONFIRMED:
        filled = _("{filled} of {quantity} filled").format(
            filled=format_quantity(order.filled), quantity=format_quantity(order.quantity)
        )
        return f"{line}: {order.status.label}, {filled}"
    return line


async def _agrees() -> bool:
    """The desk keeps running while the user thinks. A daemon thread on the bare descriptor lets Ctrl+C end the wait."""
    discard_typed_ahead()
    click.echo(_("Send? [y/N]") + " ", nl=False, err=True)
    answer: Future[bytes] = Future()
    answer.set_running_or_notify_cancel()

    def read() -> None:
        try:
            answer.set_result(os.read(sys.stdin.fileno(), 1024))
        except OSError as error:
            answer.set_exception(ArkuszError(_("Cannot read the answer: {cause}").format(cause=error.strerror)))

    threading.Thread(target=read, daemon=True).start()
    return (await asyncio.wrap_future(answer)).strip().lower() in (b"y", b"yes")


@click.command(
    help=N_(
        "\b\n"
        'arkusz do "buy 10 KGHM 276,05"\n'
        'arkusz do "amend 007 price=ask-1 qty=20"\n'
        'arkusz do "cancel all" --yes\n\n'
        "\b\n"
        "Exit status:\n"
        "  0  confirmed\n"
        "  1  an error; nothing was sent\n"
        "  2  wrong usage; nothing was sent\n"
        "  3  refused, denied locally, not sent, or had no effect\n"
        "  4  unknown: it may have taken effect, so check before you repeat it"
    )
)
@click.argument("order", nargs=-1, required=True, metavar="ORDER")
@click.option("--yes", is_flag=True, help=N_("Send without asking, whatever the warnings."))
@json_option
@connection_options
@pass_options
def do(options: Options, order: tuple[str, ...], yes: bool, as_json: bool) -> int:
    return OrderCommand(options, " ".join(order), yes=yes, as_json=as_json).run()
