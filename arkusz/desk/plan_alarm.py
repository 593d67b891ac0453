"""Says that a plan is unprotected, and keeps saying so until it is not."""

from msgspec import Struct

from arkusz.exits.book import PlanBook, PlanStatus
from arkusz.exits.decision import TARGET_TRIES_A_DAY, target_tries
from arkusz.exits.exposure import exposure
from arkusz.exits.facts import Facts
from arkusz.language import _
from arkusz.model.notices import Notices, Topic
from arkusz.model.plans import Ending, Plan

_FIRST_REMINDER_SECONDS = 60.0
_LONGEST_REMINDER_SECONDS = 900.0


class _Spell(Struct):
    """A stretch of time without a stop."""

    began: float
    told_at: float | None = None
    pause: float = _FIRST_REMINDER_SECONDS / 2


class PlanAlarm:
    def __init__(self, plans: PlanBook, notices: Notices) -> None:
        self._plans = plans
        self._notices = notices
        self._spells: dict[int, _Spell] = {}

    def follow(self, plan: Plan, facts: Facts, now: float) -> None:
        found, reason = exposure(plan, facts), ""
        if found:
            spell = self._spells.setdefault(plan.number, _Spell(now))
            reason = found.reason if spell.told_at is not None or now - spell.began >= found.grace else ""
            if reason and (spell.told_at is None or now - spell.told_at >= spell.pause):
                spell.told_at, spell.pause = now, min(2 * spell.pause, _LONGEST_REMINDER_SECONDS)
                self._notices.post(Topic.UNPROTECTED, unprotected_words(plan.name, plan.instrument.symbol, reason))
        elif not plan.ending and (over := self._spells.pop(plan.number, None)) and over.told_at is not None:
            self._notices.post(Topic.UNPROTECTED, _("{plan} is protected again").format(plan=_title(plan)))
        self._plans.set_status(plan, PlanStatus(reason, _why_paused(plan, facts)))

    def on_end(self, plan: Plan) -> None:
        """One that leaves a position without its stop, and not at the user's word here, is an alert."""
        was_told = (spell := self._spells.pop(plan.number, None)) and spell.told_at is not None
        topic = Topic.ALERT if plan.ending is Ending.STOP_CANCELLED else Topic.INFO
        text = _("{plan} has ended: {reason}").format(
            plan=_title(plan), reason=plan.ending.label if plan.ending else ""
        )
        self._notices.post(Topic.UNPROTECTED if was_told else topic, text)


def unprotected_words(name: str, symbol: str, reason: str) -> str:
    return _("Plan {name} on {symbol} is unprotected: {reason}").format(name=name, symbol=symbol, reason=reason)


def _title(plan: Plan) -> str:
    return _("Plan {name} on {symbol}").format(name=plan.name, symbol=plan.instrument.symbol)


def _why_paused(plan: Plan, facts: Facts) -> str:
    if plan.ending or not (plan.target or plan.trail):
        return ""
    if plan.target and len(target_tries(plan, facts)) >= TARGET_TRIES_A_DAY:
        return _("The target has been tried {count} times today").format(count=TARGET_TRIES_A_DAY)
    if facts.allowance.protective and facts.allowance.optional <= 0:
        return _("The rest of the day's operations are kept for you and for stops")
    return facts.obstacle or facts.prices.pause
