"""What programs were written against keeps working. A released list is never edited; a new release adds its own."""

import enum
import importlib
import inspect
from pathlib import Path

import click
import pytest
from msgspec import Struct
from msgspec import inspect as type_inspection

import arkusz
from app import cli
from app.actions import ACTIONS
from arkusz.api.streams import Streams
from arkusz.settings.profile import Profile
from arkusz.settings.validation import keys_within

RELEASED = sorted(Path(__file__).parent.glob("surface-*.txt"))
SIMULATOR = {
    "arkusz.simulator.exchange": "Exchange",
    "arkusz.simulator.faults": "Fault",
    "arkusz.simulator.nol3.server": "Nol3Server",
    "arkusz.simulator.fis.server": "FisServer",
}


def arguments(name, function):
    """A line for each, with its place if it has one. Another that is required would change the first line."""
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    required = [each.name for each in parameters if each.default is each.empty]
    yield f"{'async ' * inspect.iscoroutinefunction(function)}{name}({', '.join(required)})"
    for place, each in enumerate(parameters):
        default = "" if each.default is each.empty or callable(each.default) else f"={each.default!r}"
        yield f"{name} takes {each.name}{default}" + ("" if each.kind is each.KEYWORD_ONLY else f" at {place}")


def members(name, value):
    yield name
    if not inspect.isclass(value):
        yield from arguments(name, value)
    elif issubclass(value, enum.Enum):
        yield from (f"{name}.{each.name}" + f" = {each.value}" * isinstance(each, str) for each in value)
    elif issubclass(value, Struct):
        yield from (f"{name}.{field}" for field in value.__struct_encode_fields__)
    elif issubclass(value, Exception):
        yield f"{name} is a {value.__base__.__name__}"
    else:
        for member, each in vars(value).items():
            if member == "__init__" and value.__module__ in SIMULATOR:
                yield from arguments(name, each)
            elif not member.startswith("_"):
                yield from arguments(f"{name}.{member}", each) if callable(each) else [f"{name}.{member}"]


def flags(name, command):
    yield name
    for parameter in command.params:
        spellings = parameter.opts if isinstance(parameter, click.Option) else [parameter.human_readable_name]
        for spelling in spellings:
            yield f"{name} {spelling}"
            yield from (f"{name} {spelling} {choice}" for choice in getattr(parameter.type, "choices", ()))
    for below in command.list_commands(None) if isinstance(command, click.Group) else ():
        yield from flags(f"{name} {below}", command.get_command(None, below))


def surface():
    for name in arkusz.__all__:
        yield from members(f"arkusz.{name}", getattr(arkusz, name))
    yield from members("streams", Streams)
    for module, name in SIMULATOR.items():
        yield from members(f"{module}.{name}", getattr(importlib.import_module(module), name))
    yield from members("app.cli.main", cli.main)
    yield from flags("$ arkusz", cli.arkusz)
    yield from (f"setting {key}" for key in keys_within(type_inspection.type_info(Profile)))
    yield from (f"key {key} is {action.id}" for action in ACTIONS.values() for key in action.keys)


@pytest.mark.parametrize("released", RELEASED, ids=lambda path: path.stem)
def test_every_released_name_argument_and_flag_is_still_there(released):
    lines = released.read_text(encoding="utf-8").splitlines()

    assert len(lines) > 500
    assert set(lines) - set(surface()) == set()
