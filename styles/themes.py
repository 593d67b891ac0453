"""The themes. A widget names a tone, such as `up` or `muted`, and the theme says how it looks."""

from typing import NamedTuple

from textual.theme import Theme


class Colours(NamedTuple):
    dark: bool
    paper: str
    bar: str
    selected: str
    ink: str
    muted: str
    faint: str
    accent: str
    up: str
    up_soft: str
    up_wash: str
    down: str
    down_soft: str
    down_wash: str
    warning: str
    live: str = "#c4162a"
    on_live: str = "#ffffff"


_DARK = Colours(
    dark=True,
    paper="#0e1117",
    bar="#181d27",
    selected="#243046",
    ink="#d8dee9",
    muted="#8490a5",
    faint="#364052",
    accent="#6cb2ff",
    up="#45cf8c",
    up_soft="#2a7d58",
    up_wash="#17503a",
    down="#ff7079",
    down_soft="#98454e",
    down_wash="#612a33",
    warning="#f0bd52",
)
THEMES = {
    "dark": _DARK,
    "light": Colours(
        dark=False,
        paper="#fcfcfa",
        bar="#eceef1",
        selected="#d9e6f8",
        ink="#1d2330",
        muted="#5c677b",
        faint="#c0c6d1",
        accent="#0b5fc4",
        up="#08743f",
        up_soft="#6fbf93",
        up_wash="#b2e5c8",
        down="#c01f30",
        down_soft="#e68f97",
        down_wash="#f7c4c8",
        warning="#8d5a00",
    ),
    # Blue against orange stays apart in every common kind of colour blindness.
    "colour-blind": _DARK._replace(
        accent="#e6e9f0",
        up="#56b4e9",
        up_soft="#336e92",
        up_wash="#1b4560",
        down="#f0a020",
        down_soft="#93641a",
        down_wash="#5c4012",
        warning="#f0e442",
    ),
}


def tones(colours: Colours) -> dict[str, str]:
    """Rich style definitions, laid over `plain` in the order in which a span names them."""
    return {
        "plain": f"{colours.ink} on {colours.paper}",
        "strong": "bold",
        "muted": colours.muted,
        "faint": colours.faint,
        "accent": colours.accent,
        "up": colours.up,
        "down": colours.down,
        "warning": colours.warning,
        "error": f"bold {colours.down}",
        "up-soft": colours.up_soft,
        "down-soft": colours.down_soft,
        "up-flash": f"on {colours.up_wash}",
        "down-flash": f"on {colours.down_wash}",
        "falling": colours.down,
        "bar": f"on {colours.bar}",
        "selected": f"on {colours.selected}",
        "resting": f"on {colours.bar}",
        "caret": "reverse",
        "badge": f"bold {colours.paper} on {colours.accent}",
        "up-badge": f"bold {colours.paper} on {colours.up}",
        "down-badge": f"bold {colours.paper} on {colours.down}",
        "alarm": f"bold {colours.paper} on {colours.warning}",
        "live": f"bold {colours.on_live} on {colours.live}",
        "live-badge": f"bold {colours.live} on {colours.on_live}",
    }


COLOURLESS_TONES = {
    **dict.fromkeys(tones(_DARK), "none"),
    **dict.fromkeys(("strong", "accent", "warning", "error", "up-flash", "down-flash", "badge"), "bold"),
    **dict.fromkeys(("faint", "falling"), "dim"),
    **dict.fromkeys(("selected", "up-badge", "down-badge", "alarm", "live", "live-badge"), "reverse"),
    **dict.fromkeys(("up-soft", "down-soft"), "not reverse"),  # or a bar on the cursor's row would show its complement
    "caret": "underline reverse",
}


def textual_theme(name: str) -> Theme:
    colours = THEMES[name]
    variables = {each: getattr(colours, each) for each in ("bar", "selected", "muted", "faint", "up", "down")}
    return Theme(
        f"arkusz-{name}",
        colours.accent,
        accent=colours.accent,
        warning=colours.warning,
        foreground=colours.ink,
        background=colours.paper,
        dark=colours.dark,
        variables=variables,
    )
