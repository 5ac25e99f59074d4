"""Arguments as Python's callers give them."""

import inspect
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, partial, wraps
from numbers import Number, Real
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, cast, get_args, get_origin, get_type_hints

from monitor.errors import InputError, option

Item = TypeVar("Item")
_Reader = Callable[[str, Any], object]
"""Takes an argument's name and value, and gives the value that the function is to get."""

_PATH = os.PathLike[str]
UNSTORABLE = re.compile("[\0\ud800-\udfff]")
"""No database can hold these: a NUL, and the half character that stands for a byte which is not UTF-8."""


def as_list(given: Iterable[Item] | None) -> list[Item]:
    """One text or number will do for a list of them. Taken letter by letter, "12" would be areas 1 and 2."""
    if given is None:
        return []
    return [cast(Item, given)] if isinstance(given, str | Number) else list(given)


@cache
def with_checked_arguments(function: Callable[..., Item]) -> Callable[..., Item]:
    """This is a function as the package offers it. Its annotations say how each argument is read.

    Where a file is wanted, anything but a path is an InputError. Where text is wanted, a number will do.
    """
    names = list(inspect.signature(function).parameters)
    readers = {name: _reader_for(annotation) for name, annotation in get_type_hints(function).items()}

    def read(name: str, value: object) -> object:
        reader = readers.get(name)
        return reader(name, value) if reader else value

    @wraps(function)
    def checked(*positional: object, **keywords: object) -> Item:
        return function(
            *map(read, names, positional),
            *positional[len(names) :],
            **{name: read(name, value) for name, value in keywords.items()},
        )

    checked.__module__ = "monitor"  # pickle looks for it there, to send it to another process.
    return checked


def _reader_for(annotation: object) -> _Reader | None:
    allowed = set(get_args(annotation)) if get_origin(annotation) in (Union, UnionType) else {annotation}
    if Sequence[str | _PATH] in allowed:
        return partial(_one_or_several, _path)
    if _PATH in allowed:
        return _optional_path if NoneType in allowed else _path
    if Sequence[str] in allowed:
        return partial(_one_or_several, _text)
    return _text if str in allowed and allowed <= {str, NoneType} else None


def _one_or_several(read_one: _Reader, name: str, value: object) -> object:
    # A table, an open file and bytes can be looped over too, but do not give what was meant.
    is_one = isinstance(value, str | bytes | os.PathLike) or _is_table(value) or hasattr(value, "read")
    if is_one or not isinstance(value, Iterable):
        return read_one(name, value)
    return [read_one(name, item) for item in value]


def _is_table(value: object) -> bool:
    return hasattr(value, "columns")


def _optional_path(name: str, value: object) -> object:
    return None if value is None or value is False else _path(name, value)


def _path(name: str, value: object) -> object:
    if isinstance(value, str | os.PathLike) and isinstance(os.fspath(value), str):
        return value
    remedy = "Give it as text or as a Path."
    if _is_table(value) or isinstance(value, Mapping):
        remedy = 'Save the table first, as with `to_csv("table.csv", index=False)`, and give that name.'
    raise InputError(f"{option(name)} must be the name of a file or folder, but {_what(value)}. {remedy}")


def _text(name: str, value: object) -> object:
    """A column of ids in a data frame often holds 620 or 620.0 for "620"."""
    if isinstance(value, Real) and not isinstance(value, bool):
        return str(value).removesuffix(".0")
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        raise InputError(f"{option(name)} takes text or a number, but {_what(value)}. Give single values.")
    if isinstance(value, str) and UNSTORABLE.search(value):
        raise InputError(f"{option(name)} has a character that is not text. Type it again.")
    return value


def _what(value: object) -> str:
    """Only the type is named, since the value may be a patient's record."""
    return "it is None" if value is None else f"its type is {type(value).__name__}"
