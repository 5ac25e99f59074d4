"""A message is a key with values, which is put into words when a page or a mail is made.

A `Message` is also a `str`, whose own text is the English that the terminal, the logs and the JSON show.
Joining or formatting one as text therefore gives English alone. To keep it translatable, give it as a value
to another message, or to `joined`.
"""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cache, wraps
from gettext import NullTranslations
from typing import Any, ParamSpec

Values = ParamSpec("Values")


@dataclass(frozen=True)
class Reader:
    """A reader is whom messages are worded for."""

    translations: NullTranslations = field(default_factory=NullTranslations)
    locale: str | None = None
    """Babel's name for the locale of dates and numbers. None stands for monitor's own English forms."""
    in_browser: bool = False
    """This says whether the reader has forms and pages, where the terminal has options and commands."""


_ENGLISH = Reader()
_reader = ContextVar("reader", default=_ENGLISH)
_being_worded_for = ContextVar[Reader | None]("being_worded_for", default=None)
_WORDINGS: dict[str, Callable[..., str]] = {}


class Message(str):
    """A message is its English text, with the key and the values from which it can be worded again."""

    key: str
    arguments: tuple[Any, ...]
    keywords: dict[str, Any]

    def __html__(self) -> str:
        """Templates call this, so a page has the message in its reader's words, escaped."""
        from markupsafe import escape

        return escape(worded(self))


def message(wording: Callable[Values, str]) -> Callable[Values, str]:
    """Make a function that words something give a `Message`, whose key is the function's name.

    Its values may be text, numbers, dates, other messages, and lists or dictionaries of those. Inside the
    function every message is already in the reader's words. Results store the key and the values' names, so
    neither may be renamed once it is released.
    """
    key = wording.__name__
    if key in _WORDINGS:
        raise ValueError(f"Two messages have the key {key}.")
    _WORDINGS[key] = wording

    @wraps(wording)
    def make(*arguments: Any, **keywords: Any) -> str:
        if reader := _being_worded_for.get():
            return _word(key, arguments, keywords, reader)
        return _new_message(key, tuple(map(_fact, arguments)), _fact(keywords))

    return make


def _new_message(key: str, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Message:
    made = Message(_word(key, arguments, keywords, _ENGLISH))
    made.key, made.arguments, made.keywords = key, arguments, keywords
    return made


def _fact(value: Any) -> Any:
    """Copy a value into types that can be stored, and sent to another process."""
    if value is None or type(value) in (str, Message, int, float, bool, date, datetime):
        return value
    if hasattr(value, "tolist"):  # It is one of NumPy's.
        return value.tolist()
    if isinstance(value, Mapping):
        return {name: _fact(item) for name, item in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return list(map(_fact, value))
    return str(value)


def _word(key: str, arguments: tuple[Any, ...], keywords: dict[str, Any], reader: Reader) -> str:
    token = _being_worded_for.set(reader)
    try:
        if reader is not _ENGLISH:
            arguments, keywords = _in_words(arguments, reader), _in_words(keywords, reader)
        return str(_in_words(_WORDINGS[key](*arguments, **keywords), reader))
    finally:
        _being_worded_for.reset(token)


def _in_words(value: Any, reader: Reader) -> Any:
    if isinstance(value, Message):
        return value if reader is _ENGLISH else _word(value.key, value.arguments, value.keywords, reader)
    if isinstance(value, list | tuple | Iterator):
        return [_in_words(item, reader) for item in value]
    if isinstance(value, dict):
        return {name: _in_words(item, reader) for name, item in value.items()}
    return value


def current_reader() -> Reader:
    return _being_worded_for.get() or _reader.get()


@contextmanager
def reading_as(**changes: Any) -> Iterator[None]:
    """Word the pages and mail that are made within the block for a reader who differs in these fields."""
    token = _reader.set(replace(_reader.get(), **changes))
    try:
        yield
    finally:
        _reader.reset(token)


def worded(text: str) -> str:
    """Give a message in the current reader's words. Any other text is given as it is."""
    return str(_in_words(text, current_reader()))


@message
def gettext(template: str, /, **values: object) -> str:
    """Mark text for translation. It is imported as `_`, as in `_("There is no run {run}.", run=run)`."""
    return current_reader().translations.gettext(template).format_map(values)


@message
def ngettext(singular: str, plural: str, count: int, /, **values: object) -> str:
    """Mark text whose form depends on a count, which it may show as `{count}`."""
    template = current_reader().translations.ngettext(singular, plural, count)
    return template.format_map({"count": local_digits(f"{count:,}"), **values})


@message
def joined(parts: Iterable[object], separator: str = " ") -> str:
    """Join messages, or any other values, leaving out those that are blank."""
    return separator.join(str(part) for part in parts if part is not None and part != "")


@message
def by_audience(*, terminal: str, browser: str) -> str:
    """Choose between advice that names a command or a setting, and advice that names a page or a field."""
    return browser if current_reader().in_browser else terminal


def local_digits(english: str) -> str:
    """Give a figure such as "1,234.5" the separators of the current reader's locale."""
    locale = current_reader().locale
    return english.translate(_separators(locale)) if locale else english


@cache
def _separators(locale: str) -> dict[int, str]:
    from babel.numbers import get_decimal_symbol, get_group_symbol

    return {ord(","): get_group_symbol(locale), ord("."): get_decimal_symbol(locale)}


def to_stored(value: Any) -> Any:
    """Give a message as JSON's own types, with no wording in it: its key, and its values by name."""
    if isinstance(value, Message):
        given = _signature(value.key).bind(*value.arguments, **value.keywords).arguments
        return {"message": value.key, "values": {name: to_stored(item) for name, item in given.items()}}
    if isinstance(value, date):
        return {"time" if isinstance(value, datetime) else "date": value.isoformat()}
    if isinstance(value, dict):
        return {"entries": [[name, to_stored(item)] for name, item in value.items()]}
    return list(map(to_stored, value)) if isinstance(value, list) else value


def is_stored_message(stored: object) -> bool:
    return isinstance(stored, dict) and stored.keys() == {"message", "values"}


def from_stored(stored: Any) -> Any:
    """Make a message again from what `to_stored` gave. The module that words it must have been imported."""
    match stored:
        case {"message": key, "values": values}:
            given = {name: from_stored(item) for name, item in values.items()}
            bound = inspect.BoundArguments(_signature(key), given)
            return _new_message(key, bound.args, bound.kwargs)
        case {"date": day}:
            return date.fromisoformat(day)
        case {"time": moment}:
            return datetime.fromisoformat(moment)
        case {"entries": entries}:
            return {name: from_stored(item) for name, item in entries}
        case list():
            return list(map(from_stored, stored))
    return stored


@cache
def _signature(key: str) -> inspect.Signature:
    return inspect.signature(_WORDINGS[key])
