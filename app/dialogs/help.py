"""The help: every action with its keys, the command line by example, and the validities."""

from functools import cache
from itertools import zip_longest

from textual.app import ComposeResult
from textual.binding import Binding

from app.actions import GROUPS, REPLAY
from app.bindings import QUIT_KEYS_IN_DIALOGS, bind, bindings_map
from app.keymap import key_label
from app.workspace import Workspace
from arkusz.language import N_, _
from widgets.dialog import BACK, SCROLLING, Dialog
from widgets.lines import Line, fit, wrap
from widgets.wrapped_text import WrappedText

_COLUMN = 56
_EXAMPLES = (
    (N_("buy 10 KGHM 276,05"), N_("A limit order for the day")),
    (N_("sell 2 FW20H2720 pkc wia"), N_("At any price, immediate or cancel")),
    (N_("buy 5000zł PKO ask+2"), N_("By value, two ticks above the ask")),
    (N_("sell 10 KGHM stop=270"), N_("STOP Loss; add a price for STOP Limit")),
    (N_("buy 10 PZU 70 until=16:30"), N_("Until a time, or a date")),
    (N_("buy 10 PZU 70 session=2027-03-19"), N_("For a later session, on a live account")),
    (N_("buy 10 KGHM ask sl=2% tp=4%"), N_("With a stop and a target")),
    (N_("buy risk=500 KGHM ask sl=40t"), N_("As many as would lose 500 PLN")),
    (N_("protect KGHM trail=2%"), N_("Exits for a position, or new ones")),
    (N_("amend 007 price=276,10"), N_("By any ending of the order's number")),
    (N_("cancel 007"), N_("Or: cancel all")),
    (N_("min= show= ddm= otp= account="), N_("Minimum, iceberg, DDM+, OTP, account")),
)


class Help(Dialog):
    fills_screen = True

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.style_cache, _("Help"))
        self.workspace, self.state = workspace, workspace.state
        closing = [each for name in ("help", "quit", "open") for each in bind(workspace.keymap, name, BACK.action)]
        self._bindings = bindings_map(
            [
                Binding("down", "scroll_rows(1)", N_("Scroll"), key_display="↑↓"),
                *SCROLLING,
                *(each for each in closing if each.key not in QUIT_KEYS_IN_DIALOGS),
                BACK,
            ]
        )

    def compose(self) -> ComposeResult:
        yield WrappedText(self._style_cache, cache(self.lines))

    def lines(self, width: int) -> list[Line]:
        keys, column = self.workspace.keymap.keys, width if width < 2 * _COLUMN else width // 2 - 1
        tables = {
            _(name): [(" ".join(map(key_label, keys[each.id][:2])), _(each.label)) for each in group]
            for name, group in GROUPS.items()
            if group[0].scopes != (REPLAY,) or REPLAY in self.workspace.scopes
        }
        tables[_("Commands")] = [(_(example), _(meaning)) for example, meaning in _EXAMPLES]
        abbreviated = (each for each in self.state.offer.validities if each.label.isupper())
        tables[_("Validity")] = [(each.label, each.meaning.capitalize()) for each in abbreviated]
        sections = [_section(title, rows, column) for title, rows in tables.items()]
        rule = _("Every order goes through a review, and only {key} there sends it.")
        intro = [*wrap([(rule.format(key=self.workspace.keymap.label("send")), "")], width), ()]
        if column == width:
            return [*intro, *(row for section in sections for row in section)][:-1]
        halves = ([*sections[:2], sections[-1]], sections[2:-1])
        left, right = ([row for section in half for row in section][:-1] for half in halves)
        return [*intro, *([*fit(one, column + 2), *other] for one, other in zip_longest(left, right, fillvalue=()))]


def _section(title: str, rows: list[tuple[str, str]], width: int) -> list[Line]:
    indent = max(14, *(len(keys) + 2 for keys, _label in rows))
    lines = [row for keys, label in rows for row in wrap([(keys.ljust(indent), "accent"), (label, "")], width, indent)]
    return [[(title, "strong")], *lines, ()]
