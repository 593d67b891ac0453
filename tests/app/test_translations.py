import ast
import gettext
import re
import subprocess
from pathlib import Path

import click
import pytest
from babel.messages.extract import extract_from_dir
from babel.messages.pofile import read_po

from app.cli import COMMANDS, arkusz
from app.dialogs import completion
from app.dialogs.help import _EXAMPLES
from app.translations import DECIMAL_MARKS, system_language, use_language
from arkusz.desk import commands
from arkusz.errors import InputError
from arkusz.language import _
from arkusz.model.orders import Side
from tests.support.pty_terminal import ARKUSZ
from tests.support.rig import Rig
from tests.support.screen import NARROW, trading
from tests.support.warp import warped

ROOT = Path(__file__).parents[2]
PACKAGES = ("app", "arkusz", "widgets")
TRANSLATED = sorted(DECIMAL_MARKS.keys() - {"en"})


@pytest.fixture(scope="module")
def messages():
    """Each with its context, as `pybabel extract` finds them."""
    return {(found[4], found[2]) for package in PACKAGES for found in extract_from_dir(ROOT / package)}


def fields(text):
    return set(re.findall(r"\{[^}]*\}", text))


@pytest.mark.parametrize("language", TRANSLATED)
def test_every_message_is_translated_with_its_fields_and_compiled(messages, language):
    folder = ROOT / "app" / "locales" / language / "LC_MESSAGES"
    with (folder / "arkusz.po").open("rb") as source, (folder / "arkusz.mo").open("rb") as binary:
        catalogue, compiled = [message for message in read_po(source) if message.id], gettext.GNUTranslations(binary)

    assert {(message.context, message.id) for message in catalogue} == messages
    for message in catalogue:
        english, forms = (message.id[0], message.string) if message.pluralizable else (message.id, [message.string])
        assert not message.fuzzy, english
        assert all(form and fields(form) == fields(english) for form in forms), english
        if message.pluralizable:
            found = {compiled.ngettext(*message.id, count) for count in range(200)}
        else:
            found = {compiled.pgettext(message.context, english) if message.context else compiled.gettext(english)}
        assert found == set(forms)


def test_no_message_hides_in_an_f_string(messages):
    """Before Python 3.12, Babel does not look inside them."""
    sources = [path.read_text(encoding="utf-8") for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    nodes = [node for source in sources if "arkusz.language" in source for node in ast.walk(ast.parse(source))]
    calls = [node for node in nodes if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "_"]
    literals = {call.args[0].value for call in calls if isinstance(call.args[0], ast.Constant)}
    assert "Help" in literals
    assert literals - {message for context, message in messages if context is None} == set()


@pytest.mark.parametrize(("setting", "language"), [("pl_PL.UTF-8", "pl"), ("de_DE", "en")])
def test_the_language_follows_the_system(monkeypatch, setting, language):
    monkeypatch.setenv("LANGUAGE", setting)
    assert system_language() == language


def reading(state, command):
    """What a command asks for, with 007 as the number of the one order."""
    (order,) = (each for each in state.blotter.open_orders() if each.terms.side is Side.BUY)
    intents = commands.parse(state, command.replace("007", order.number))
    plans = [each.exits and (each.exits.plan.stop, each.exits.plan.target, each.exits.plan.trail) for each in intents]
    return [(each.operation, each.terms) for each in intents], plans


@pytest.mark.parametrize("language", TRANSLATED)
@warped
async def test_translated_examples_mean_what_the_english_ones_do(tmp_path, messages, language):
    in_help = [example for example, _meaning in _EXAMPLES if not example.endswith("=")]
    in_sentences = [message for _context, message in messages if "as in: " in message or message == "Or: cancel all"]
    in_sentences = [each for each in in_sentences if "{" not in each and ", or: " not in each]
    assert in_help
    assert in_sentences
    async with Rig(tmp_path) as rig:
        await rig.place()
        rig.others("buy", 1, "280")
        rig.others("sell", 100, "280")
        rig.others("sell", 100, "120", "PKOBP")
        await rig.until(lambda: rig.state.quotes.quote(rig.state.catalog.require("PKO")).best(Side.SELL))
        use_language(language)
        for text in (*in_help, *in_sentences):
            english, translated = (each.rpartition(": ")[2] for each in (text, _(text)))
            assert reading(rig.state, translated) == reading(rig.state, english), translated


# Each list of words, and commands of which one takes any of them.
WORDS = {
    completion._VERBS: ("{} 10 KGHM 279", "{} 007 price=278", "{} 007", "{} PKOBP sl=100", "{} PZU"),
    completion._PRICES: ("buy 10 KGHM {} open",),
    completion._OPTIONS: ("buy 10 KGHM 279 {}", "buy 10 KGHM 279 sl=1% {}"),
    completion._LEVELS: ("protect KGHM {}", "protect KGHM sl=1% {}"),
    completion._CHANGES: ("amend 007 {}",),
    completion._ALL: ("cancel {}",),
    next(example for example, _meaning in _EXAMPLES if example.endswith("=")): ("buy 10 KGHM 279 {}",),
}
VALUES = {"until=": "16:30", "otp=": "p", "account=": "cash", "tp=": "2%"}


@pytest.mark.parametrize("language", TRANSLATED)
@warped
async def test_translated_completions_mean_what_the_english_ones_do(tmp_path, language):
    def readings(forms, word):
        for form in forms:
            try:
                yield form, reading(user.rig.state, form.format(word))
            except InputError:
                continue

    async with trading(Rig(tmp_path), NARROW) as user:
        await user.rig.place()
        await user.rig.do("protect PZU sl=70")
        await user.see("280.10")
        use_language(language)
        for words, forms in WORDS.items():
            for english, translated in zip(words.split(), _(words).split(), strict=True):
                value = VALUES.get(english, "20") if english.endswith("=") else ""
                meant = dict(readings(forms, english + value))
                assert meant, english
                assert dict(readings(forms, translated + value)) == meant, translated


@warped
async def test_polish_has_the_brokers_words_and_a_decimal_comma(tmp_path):
    use_language("pl")
    async with trading(Rig(tmp_path), NARROW) as user:
        await user.press("b")
        await user.see("Ważność")
        assert "…" not in user.text(), "a heading or a field is cut"
        await user.press("tab", "tab", "s", "s")
        for word in ("Papier", "K/S", "Ilość", "Limit", "LimAkt", "279,95", "100 000,00"):
            assert word in user.text()
        await user.press("escape")
        await user.order("kup 10 KGHM 279,5")
        await user.see("279,50", user.panels.working)
        for key, word, panel in (("3", "Wyciąg", user.panels.accounts), ("4", "Wizjer", user.panels.headlines)):
            await user.press(key)
            await user.see(word, panel)


@warped
async def test_a_polish_outcome_agrees_with_its_request(tmp_path):
    use_language("pl")
    async with Rig(tmp_path) as rig:
        order = await rig.place()
        await rig.do(f"zmień {order.number} cena=278")
        await rig.do(f"anuluj {order.number}")
        await rig.until(lambda: not order.state.is_open)
    history = "\n".join(note.text for note in order.history)
    for words in ("Zlecenie potwierdzone", "Modyfikacja potwierdzona", "Anulata wysyłana", "Anulata potwierdzona"):
        assert words in history


def help_texts(command):
    yield from filter(None, command.help.split("\n\n", 1) if command.name in COMMANDS else [command.help])
    yield from (each.help for each in command.params if isinstance(each, click.Option))
    for name in command.list_commands(None) if isinstance(command, click.Group) else ():
        yield from help_texts(command.get_command(None, name))


def test_every_command_and_flag_has_help_that_is_marked_for_translation(messages):
    texts = set(help_texts(arkusz))
    assert "Print one JSON array." in texts
    assert texts - {message for _context, message in messages} == set()


def said(*arguments):
    result = subprocess.run([*ARKUSZ, *arguments], capture_output=True, encoding="utf-8", check=False)
    return " ".join((result.stdout + result.stderr).split())


def test_help_and_usage_errors_follow_the_flag_or_else_the_system(monkeypatch):
    text = said("watch", "import", "--help", "--lang=pl")
    for words in ("Użycie:", "Opcje:", "Dodaj nazwy", "Zastąp listę"):
        assert words in text
    monkeypatch.setenv("LANGUAGE", "pl")
    assert said("quote") == "arkusz: Brak argumentu 'SYMBOL...'."
    assert said("quote", "--lang", "en") == "arkusz: Missing argument 'SYMBOL...'."


def test_the_paper_exchange_speaks_the_language_of_its_terminal():
    assert "Za mało środków: zlecenie wymaga" in said("--lang", "pl", "do", "kup 1000 KGHM pkc", "--yes")
    assert "[SIM] Witaj: ten rynek jest symulowany" in said("--lang", "pl", "news")
