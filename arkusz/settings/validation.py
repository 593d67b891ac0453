"""Turns a TOML table into a `Profile`, one key at a time, so that a mistake can be named in full."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from difflib import get_close_matches
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

import msgspec
from msgspec import Struct, inspect

from arkusz.desk.policy import Limits
from arkusz.errors import InputError
from arkusz.files.numerals import is_number, plain_number
from arkusz.gpw.fees import Fees
from arkusz.language import _
from arkusz.model.numbers import format_quantity
from arkusz.settings.profile import Profile

Key = tuple[str, ...]

_LARGEST = 10**12
_SECRET = re.compile(r"key$|password|secret|token|url")


class SettingError(Exception):
    """`cause` never holds a value from the file."""

    def __init__(self, key: Key, cause: str) -> None:
        self.key, self.cause = key, cause


def validated(table: dict[str, Any]) -> Profile:
    profile: Profile = _converted(table, Profile, ())
    return profile


def _converted(value: object, annotation: object, key: Key) -> Any:  # noqa: ANN401
    for option in _options(annotation):
        origin, arguments = get_origin(option), get_args(option)
        if isinstance(value, dict) and origin is dict:
            value = {name: _converted(each, arguments[1], (*key, name)) for name, each in value.items()}
        elif isinstance(value, dict) and isinstance(option, type) and issubclass(option, Struct):
            return _struct(value, option, key)
        elif isinstance(value, list) and (origin in (list, set, frozenset) or arguments[1:] == (...,)):
            value = [_converted(each, arguments[0], key) for each in value]
        elif option in (Decimal, float, int) and str not in _options(annotation):
            value = _number(value, option, key)
    try:
        return msgspec.convert(value, annotation)
    except msgspec.ValidationError:
        raise _not_allowed(value, annotation, key) from None


def _options(annotation: object) -> list[Any]:
    """The plain types that an annotation admits."""
    if get_origin(annotation) is Annotated:
        return _options(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [option for each in get_args(annotation) for option in _options(each)]
    return [annotation]


def _number(value: object, wanted: type, key: Key) -> object:
    """A float is never a whole number: `1.000` may have meant a thousand."""
    if isinstance(value, str) and is_number(value):
        try:
            text = plain_number(value, None)
            value = Decimal(text) if "." in text else int(text)
        except InputError:
            raise SettingError(key, _("it is ambiguous: write thousands as 50000, and a fraction as 1.125")) from None
    if isinstance(value, str):  # msgspec would take "NaN" for a Decimal
        raise _not_allowed(value, wanted, key)
    if not isinstance(value, Decimal):
        return value
    if not value.is_finite() or value.copy_abs() > _LARGEST:
        raise SettingError(key, _("allowed: a number up to {most}").format(most=format_quantity(_LARGEST)))
    return float(value) if wanted is float else value


def _struct(table: dict[str, Any], kind: type[Struct], key: Key) -> Struct:
    fields = {field.encode_name: field for field in msgspec.structs.fields(kind)}
    for name in table:
        if name not in fields:
            raise _unknown(name, list(fields), key)
    for name, field in fields.items():
        if field.required and name not in table:
            message = _("it is missing. Allowed: {allowed}").format(allowed=allowed(inspect.type_info(field.type)))
            raise SettingError((*key, name), message)
    values = {fields[name].name: _converted(value, fields[name].type, (*key, name)) for name, value in table.items()}
    try:
        made = kind(**values)
    except (ValueError, InputError) as error:
        cause = str(error)
        for name, value in table.items():
            cause = cause.replace(value, "…") if value and isinstance(value, str) and _SECRET.search(name) else cause
        raise SettingError(key, cause) from None
    if isinstance(made, Fees | Limits):
        _check_amounts(made, key)
    for name, multiplier in made.multipliers.items() if isinstance(made, Profile) else ():
        if not 0 < multiplier <= _LARGEST:
            raise SettingError((*key, "multipliers", name), _("allowed: a number above 0"))
    return made


def _check_amounts(amounts: Fees | Limits, key: Key) -> None:
    """msgspec cannot bound a Decimal."""
    for name, amount in msgspec.structs.asdict(amounts).items():
        most = 100 if name.endswith("_percent") else _LARGEST
        if amount is not None and not 0 <= amount <= most:
            raise SettingError(
                (*key, name), _("allowed: a number from 0 up to {most}").format(most=format_quantity(most))
            )
    if isinstance(amounts, Fees) and amounts.option_minimum > amounts.option_maximum:
        raise SettingError((*key, "option_minimum"), _("allowed: a number up to {most}").format(most="option_maximum"))


def _unknown(name: str, names: list[str], key: Key) -> SettingError:
    """A right name under the wrong heading is the usual slip, since a TOML table lasts until the next one."""
    everywhere = (*keys_within(inspect.type_info(Profile)), "version")
    if home := next((each for each in everywhere if each.rpartition(".")[2] == name), None):
        table = home.rpartition(".")[0]
        hint = " " + (_("It belongs under [{table}].") if table else _("It belongs above the tables.")).format(
            table=table
        )
    else:
        hint = did_you_mean(name, names if key else (*everywhere, "profiles"))
    message = _("no such setting.{hint} Allowed here: {names}")
    return SettingError((*key, name[:60]), message.format(hint=hint, names=", ".join(names)))


def _not_allowed(value: object, annotation: object, key: Key) -> SettingError:
    kind = inspect.type_info(annotation)
    hint = did_you_mean(value, map(str, choices(kind))) if isinstance(value, str) else ""
    return SettingError(key, _("allowed: {allowed}").format(allowed=allowed(kind)) + (hint and f".{hint}"))


def allowed(kind: inspect.Type) -> str:
    match kind:
        case inspect.Metadata():
            return allowed(kind.type)
        case inspect.UnionType():
            return _(", or ").join(allowed(each) for each in kind.types if not isinstance(each, inspect.NoneType))
        case inspect.LiteralType() | inspect.EnumType():
            return ", ".join(f'"{choice}"' if isinstance(choice, str) else str(choice) for choice in choices(kind))
        case inspect.BoolType():
            return _("true or false")
        case inspect.IntType():
            return _("a whole number") + _bounds(kind)
        case inspect.FloatType():
            return _("a number") + _bounds(kind)
        case inspect.DecimalType():
            return _("a number")
        case inspect.CollectionType():
            message = _("a [list] that is not empty, each {item}") if kind.min_length else _("a [list], each {item}")
            return message.format(item=allowed(kind.item_type))
        case inspect.DictType():
            return _("a table of names, each with {value}").format(value=allowed(kind.value_type))
        case inspect.StructType():
            return _("a table with {keys}").format(keys=", ".join(field.encode_name for field in kind.fields))
        case inspect.StrType():
            return _('a "text" in quotes') + _form(kind)
        case _:
            return type(kind).__name__.removesuffix("Type").lower()


def choices(kind: inspect.Type) -> list[object]:
    match kind:
        case inspect.UnionType():
            return [choice for each in kind.types for choice in choices(each)]
        case inspect.LiteralType():
            return list(kind.values)
        case inspect.EnumType():
            return [member.value for member in kind.cls]
        case _:
            return []


def keys_within(kind: inspect.Type) -> Iterator[str]:
    """Every setting's full key."""
    for option in kind.types if isinstance(kind, inspect.UnionType) else (kind,):
        for field in option.fields if isinstance(option, inspect.StructType) else ():
            yield field.encode_name
            yield from (f"{field.encode_name}.{key}" for key in keys_within(field.type))


def did_you_mean(typed: str, names: Iterable[str]) -> str:
    """A sentence to follow another, or nothing."""
    by_folded = {name.lower(): name for name in names}
    close = get_close_matches(typed.lower()[:100], by_folded, 1)
    return " " + _("Did you mean {names}?").format(names=by_folded[close[0]]) if close else ""


def _bounds(kind: inspect.IntType | inspect.FloatType) -> str:
    words = ((_("from {number}"), kind.ge), (_("above {number}"), kind.gt), (_("up to {number}"), kind.le))
    bounds = (*words, (_("below {number}"), kind.lt))
    return "".join(" " + text.format(number=_bound(bound)) for text, bound in bounds if bound is not None)


def _bound(bound: float) -> str:
    return format_quantity(int(bound)) if bound == int(bound) else str(bound)


def _form(kind: inspect.StrType) -> str:
    rules = (
        (_("of length {rule} or more"), kind.min_length),
        (_("of length {rule} or less"), kind.max_length),
        (_("of the form {rule}"), kind.pattern),
    )
    return "".join(", " + text.format(rule=rule) for text, rule in rules if rule)
