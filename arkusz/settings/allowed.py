"""What a setting allows, in words, worked out from its type."""

from collections.abc import Iterable, Iterator
from difflib import get_close_matches

from msgspec import inspect

from arkusz.language import _
from arkusz.model.numbers import format_quantity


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
    return "".join(" " + text.format(number=_number(bound)) for text, bound in bounds if bound is not None)


def _number(bound: float) -> str:
    return format_quantity(int(bound)) if bound == int(bound) else str(bound)


def _form(kind: inspect.StrType) -> str:
    rules = (
        (_("of length {rule} or more"), kind.min_length),
        (_("of length {rule} or less"), kind.max_length),
        (_("of the form {rule}"), kind.pattern),
    )
    return "".join(", " + text.format(rule=rule) for text, rule in rules if rule)
