import re
from decimal import Decimal
from importlib.resources import files

import pytest
from msgspec import inspect

from app.keymap import Keymap
from arkusz.errors import InputError
from arkusz.gpw.fees import Fees
from arkusz.settings.loading import load_profile, settings_path
from arkusz.settings.profile import Profile
from arkusz.settings.validation import keys_within
from tests.support.saving import ENCODINGS

CLEAN = """\
# Moje ustawienia
version = 1

[fees]
share_percent = 0.29

[limits]
max_value = 50000.5
max_quantity = 1000

[profiles."główny"]
venue = "nol3"
limits.max_quantity = 7
"""
EXAMPLE = files("arkusz.settings").joinpath("example.toml").read_text(encoding="utf-8")


@pytest.fixture
def load(home):
    def load(content, name=None):
        home.mkdir(exist_ok=True)
        settings_path().write_bytes(content.encode() if isinstance(content, str) else content)
        return load_profile(name)

    return load


def test_no_file_is_needed(home):
    assert load_profile() == Profile()
    assert not home.exists()


def test_a_profile_is_merged_over_the_defaults_and_floats_are_exact(load):
    profile = load(CLEAN, "główny")
    assert (profile.venue, profile.limits.max_quantity, str(profile.limits.max_value)) == ("nol3", 7, "50000.5")
    assert profile.fees == Fees(share_percent=Decimal("0.29"))
    assert (load(CLEAN).venue, load(CLEAN).limits.max_quantity) == ("paper", 1000)
    assert str(load("fees.etf_percent = 0.12345678901234567891").fees.etf_percent) == "0.12345678901234567891"


FORMS = {name: encode(CLEAN) for name, encode in ENCODINGS.items()} | {
    "decimal commas": CLEAN.replace("0.29", "0,29  # rabat").replace("50000.5", "50000,5"),
    "spaces in numbers": CLEAN.replace("50000.5", "50 000,5").replace("1000", "1\xa0000"),
    "numbers in quotes": CLEAN.replace("0.29", '"0,29"').replace("1000", '"1 000"'),
    "tabs and empty rows": CLEAN.replace(" = ", "\t=\t").replace("\n", "  \n\n\t"),
    "reversed tables": "\n\n".join([(parts := CLEAN.split("\n\n"))[0], *parts[:0:-1]]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same(load, form):
    assert [load(FORMS[form], name) for name in (None, "główny")] == [load(CLEAN, name) for name in (None, "główny")]


MISTAKES = {
    "[limits]\nmax_valeu = 1": "limits.max_valeu: no such setting. Did you mean max_value? Allowed here: max_value, ",
    "[profiles.other.limits]\nmaxvalue = 1": "profiles.other.limits.maxvalue: no such setting. Did you mean max_value?",
    "[Limits]\nmax_value = 1": "Limits: no such setting. Did you mean limits?",
    "[limity]\nmax_value = 1": "limity: no such setting. Did you mean limits?",
    "[profile.live]": "Did you mean profiles?",
    "[fees]\nmax_value = 1": "fees.max_value: no such setting. It belongs under [limits].",
    "[fees]\nread_only = true": "It belongs above the tables.",
    'theme = "drak"': 'theme: allowed: "colour-blind", "dark", "light". Did you mean dark?',
    'read_only = "yes"': "read_only: allowed: true or false",
    "limits = 5": "limits: allowed: a table with max_value, max_quantity, far_percent",
    "limits.max_value = -1": "limits.max_value: allowed: a number from 0",
    "limits.max_value = nan": "limits.max_value: allowed: a number",
    'limits.max_value = "NaN"': "limits.max_value: allowed: a number",
    'limits.max_value = "Infinity"': "limits.max_value: allowed: a number",
    "limits.max_value = true": "limits.max_value: allowed: a number",
    "limits.max_value = 50,000": "limits.max_value: it is ambiguous",
    "limits.max_value = 2026-02-03": "limits.max_value: allowed: a number",
    "limits.max_quantity = 1.5": "limits.max_quantity: allowed: a whole number",
    "limits.max_quantity = 1.000": "limits.max_quantity: allowed: a whole number",
    "limits.max_quantity = -1": "limits.max_quantity: allowed: a number from 0",
    "fees.order_minimum = inf": "fees.order_minimum: allowed: a number",
    "fees.share_percent = 101": "fees.share_percent: allowed: a number from 0 up to 100",
    "fees.option_minimum = 10": "fees.option_minimum: allowed: a number up to option_maximum",
    "tick_bands.KGHM = 7": "tick_bands.KGHM: allowed: a whole number from 1 up to 6",
    "sizes.symbols.LPP = []": "sizes.symbols.LPP: allowed: a [list] that is not empty, each a whole number from 1",
    "accounts.cash = 800001": 'accounts.cash: allowed: a "text" in quotes',
    'webhook.topics = ["fil"]': "Did you mean fill?",
    'omgeo.sender.type = "BIC"': "omgeo.sender.value: it is missing",
    'venue = "nol3"': "venue: real money is never a default",
    "version = 2\nnew = 1": "version: the file is for a newer arkusz",
    "version = true": "version: allowed: 1",
    "[profiles]\nvenue = 1": "profiles.venue: allowed: tables such as [profiles.live]",
    "Moje ustawienia\n[fees]": "line 1: Expected '=' after a key in a key/value pair. A setting is written as",
    "[limits]\nmax_value;5": "line 2: limits: Expected '='",
    "[limits]\nmax_value = 03.02.2026": "line 2: limits.max_value: ",
    "[limits]\nmax_value = 1\nmax_value = 2\n": "line 3: limits.max_value: it is given twice",
    "theme = „dark”": "line 1: theme: Invalid value. Use straight quotation marks",
    'theme = "dark': "line 1: theme: Unterminated string",
    "a = " + "[" * 5000: "far too large",
}


@pytest.mark.parametrize("text", MISTAKES, ids=lambda text: text[:50])
def test_a_mistake_names_the_file_the_key_and_what_is_allowed(load, text):
    with pytest.raises(InputError) as caught:
        load(text)
    assert str(caught.value).startswith(str(settings_path()))
    assert MISTAKES[text] in str(caught.value)


@pytest.mark.parametrize(
    "text",
    ['history.stooq_ky = "s3cret"', "history.stooq_key = s3cret", 'history = "s3cret"', 'webhook.url = "s3cret"'],
)
def test_a_secret_is_not_repeated(load, text):
    with pytest.raises(InputError) as caught:
        load(text)
    assert "s3cret" not in str(caught.value).replace(str(settings_path()), "")


def test_an_unknown_profile(load):
    with pytest.raises(InputError, match=r"has no profile 'live'\. There are: główny"):
        load(CLEAN, "live")


def test_a_file_that_notepad_misnamed_is_not_ignored(home):
    home.mkdir()
    (home / "settings.toml.txt").write_text(CLEAN, encoding="utf-8")
    with pytest.raises(InputError, match=r"rename it to settings\.toml"):
        load_profile()


def test_the_example_changes_nothing_and_every_line_of_it_works(load):
    assert load(EXAMPLE) == Profile()
    live = load(re.sub(r"(?m)^#(?=\S)", "", EXAMPLE), "live")
    assert (live.venue, live.limits.max_value, live.limits.max_quantity, live.fees) == ("nol3", 20000, 5000, Fees())
    assert Keymap(live.keys).keys["buy"] == ("b", "f2")


def test_the_example_has_every_setting():
    names = {key.rpartition(".")[2] for key in keys_within(inspect.type_info(Profile))}
    assert {name for name in names if not re.search(rf"\b{name} = |\[{name}\]", EXAMPLE)} == set()
