"""What the user is looking at: the screen, the panel that has the keys, the open dialogs and the selection."""

from collections.abc import Callable, Coroutine
from typing import Any, Protocol

from app.actions import ACCOUNT, ANYWHERE, CHART, ORDERS, PAGES, REPLAY, TRADE
from app.keymap import Keymap
from app.panels import Panels
from arkusz.desk.desk import Desk
from arkusz.desk.policy import TERMINAL, Mode
from arkusz.errors import InputError
from arkusz.language import _
from arkusz.model.accounts import Account
from arkusz.model.instruments import Instrument
from arkusz.model.notices import Notice, Topic
from arkusz.model.records import Order
from arkusz.orders.events import OrderEvent, Submitted
from arkusz.settings.profile import Profile
from widgets.dialog import Dialog
from widgets.notices import NoticeBar
from widgets.style_cache import StyleCache
from widgets.tile import Tile

CLICKED = float("-inf")
"""The time of a key that was not pressed, but clicked in the footer."""


class Host(Protocol):
    """What the workspace needs from the application around it."""

    def leave(self) -> None: ...

    def next_theme(self) -> str: ...

    def act(self, act: Callable[[], None]) -> None: ...

    def copy_to_clipboard(self, text: str) -> None: ...

    def in_background(self, work: Coroutine[Any, Any, object]) -> None: ...


class Workspace:
    def __init__(self, desk: Desk, profile: Profile, keymap: Keymap, style_cache: StyleCache, host: Host) -> None:
        self.desk, self.state = desk, desk.state
        self.profile, self.keymap, self.host = profile, keymap, host
        self.panels = Panels(desk, style_cache, keymap.label, self.preset)
        self.notice_bar = NoticeBar(style_cache)
        self.style_cache = style_cache
        self.dialogs: list[Dialog] = []
        self.shown_dialog: Dialog | None = None
        """The top one, once it has been mounted."""
        self.reusable_dialogs: dict[type[Dialog], Dialog] = {}
        self.key_time = CLICKED
        """When the key that is being handled was read, by Textual's clock."""
        self.page = TRADE
        self.maximised: Tile | None = None
        self._focus = {page: self.panels.rings[page][0] for page in PAGES}
        self._preset_steps: dict[tuple[int, ...], int] = {}
        self._halt_key = f"guests_halted:{profile.venue}"
        desk.halt_guests(halted=bool(desk.preferences.recall(self._halt_key)))
        self.focus(self.focused)
        for notice in desk.notices.latest:
            self.notice_bar.show(notice)
        desk.notices.posted.subscribe(self.notice_bar.show)
        desk.publisher.order_events.subscribe(self._select_new_order)

    @property
    def scopes(self) -> tuple[str, ...]:
        place = CHART if self.maximised is self.panels.chart else self.page
        return (place, ANYWHERE, REPLAY) if self.state.policy.mode is Mode.REPLAY else (place, ANYWHERE)

    @property
    def focused(self) -> Tile:
        return self.maximised or self._focus[self.page]

    @property
    def dialog(self) -> Dialog | None:
        return self.dialogs[-1] if self.dialogs else None

    def show_page(self, page: str) -> None:
        self.page, self.maximised = page, None
        self.focus(self.focused)

    def maximise(self, panel: Tile) -> None:
        """Or go back, if one has the whole screen already."""
        if self.maximised:
            self.show_page(self.page)
        else:
            self.maximised = panel
            self._activate(panel)

    def focus(self, panel: Tile) -> None:
        if panel in self.panels.rings[self.page]:
            self._focus[self.page], self.maximised = panel, self.maximised and panel
            self._activate(panel)

    def _activate(self, panel: Tile) -> None:
        if panel is not self.panels.book:
            self.panels.book.forget_cursor()
        self.panels.chart.follow_newest()
        for each in self.panels.all():
            each.active = each is panel

    def open(self, dialog: Dialog) -> None:
        self.dialogs.append(dialog)

    def go_back(self) -> None:
        """To the dialog underneath, as it was left."""
        self.dialogs.pop()

    def close_dialogs(self) -> None:
        self.dialogs.clear()

    def say(self, text: str, topic: Topic = Topic.INFO) -> None:
        """An answer to a key. It is shown, and not kept."""
        self.notice_bar.show(Notice(self.state.now(), topic, text))

    def halt_guests(self, *, halted: bool) -> None:
        """It holds over a restart of the terminal."""
        self.desk.halt_guests(halted=halted)
        self.desk.preferences.remember(self._halt_key, "yes" * halted)

    def preset(self, instrument: Instrument) -> int:
        presets = self.profile.sizes.presets(instrument)
        return presets[self._preset_steps.get(presets, 0) % len(presets)]

    def next_preset(self, instrument: Instrument) -> None:
        presets = self.profile.sizes.presets(instrument)
        self._preset_steps[presets] = self._preset_steps.get(presets, 0) + 1

    def _select_new_order(self, events: list[OrderEvent]) -> None:
        for event in events:
            if isinstance(event, Submitted) and event.order.origin == TERMINAL:  # a script must not move the selection
                self.panels.book.let_go_of_order()
                self.panels.working.select(event.order.client_order_id)
                self.panels.orders.select(event.order.client_order_id)

    def selected_instrument(self) -> Instrument:
        panels = self.panels
        if self.page == ORDERS and panels.orders.selected:
            return panels.orders.selected.terms.instrument
        if self.page == ACCOUNT and panels.positions.selected:
            return panels.positions.selected.position.instrument
        if panels.filter.selected is None:
            raise InputError(
                _("No instrument is selected. Press {key} to find one").format(key=self.keymap.label("find"))
            )
        return panels.filter.selected

    def selected_account(self) -> str | None:
        """That of the selected order or position, on the screens that list them."""
        order, held = self.panels.orders.selected, self.panels.positions.selected
        if self.page == ORDERS and order:
            return order.terms.account if self.state.accounts.get(order.terms.account) else None
        return held.account if self.page == ACCOUNT and held else None

    def selected_order(self) -> Order:
        """While the book has the keys, only one at its cursor."""
        panels = self.panels
        if self.focused is panels.book:
            if (order := panels.book.follow_order_at_cursor()) is None:
                raise InputError(_("There is no order of yours at this price"))
            return order
        table = panels.orders if self.page == ORDERS else panels.working
        if (order := table.selected) is None or self.maximised not in (None, table, panels.details):
            raise InputError(_("There is no order to act on"))
        return order

    def shown_account(self) -> Account | None:
        """The one that the next order would use."""
        accounts, instrument = self.state.accounts, self.panels.filter.selected
        if self.shown_dialog and (number := self.shown_dialog.account):
            return accounts.get(number)
        try:
            return (
                accounts.default_for(instrument, self.state.policy.accounts)
                if instrument
                else next(iter(accounts.all), None)
            )
        except InputError:
            return next(iter(accounts.all), None)  # the ticket explains it, if the user gets that far
