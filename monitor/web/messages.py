"""Messages in the browser's words: a field or a page, where the terminal has an option or a command."""

import re

from markupsafe import Markup, escape

_FIELDS = {
    "registry": "Registry",
    "sheet": "Sheet",
    "date_order": "Order of dates",
    "id_field": "Field of the areas’ codes",
    "layer": "Layer",
    "year": "Last birth year",
    "as_of": "Replay a past day",
    "areas": "Areas",
    "source": "Source",
    "place": "Point",
    "by": "Break down by",
    "layout": "Layout",
}
_OPTION = re.compile(rf"`({'|'.join(_FIELDS)})(?:=['\"]?(.*?)['\"]?)?`")
_COMMANDS = [
    (r"Run `monitor import ([a-z-]+) FILE`", r"Import \1"),
    (r"(?:run )?`monitor import ([a-z-]+) FILE`", r"import \1"),
    (r"let `monitor layout draft FILE` match", "match"),
    (r"say in a layout what it is \(`monitor layout draft` writes one\)", "say in the matching what it is"),
    (r"in a layout: \w+ = \{ unit = \S+ \}", "in the matching"),
    (r"([Mm])ap the (values?) in (?:a|the) layout", r"\1atch the \2"),
    (r"name it in a layout", "name it in the matching"),
    (r"write gather_rows = true in a layout", "tick “A case may have several rows” in the matching"),
    (
        r"write numloc = \{ restarts_each_year = true \} in a layout",
        "tick “Case numbers start again each year” in the matching",
    ),
    (r'set codes\.system = "[\w-]+"', "choose that coding in the matching"),
    (r"; a layout can name the zone, as time_zone = \S+\"", ""),
    (r"`sheet='NAME'`", "`sheet`"),
    (r"Put it beside the \.shp", "Choose it together with the .shp"),
    (r"There is no layout (.+?)\. Give .*", r"monitor.toml names the layout \1, but there is none such."),
    (r"(?:correct )?the layout of your matching", "change the matching"),
    (r"`monitor check`", "a report’s page of data quality"),
    (r" `monitor (?:runs|clusters) list` shows them\.", ""),
]


def for_browser(message: str) -> Markup:
    for pattern, words in _COMMANDS:
        message = re.sub(pattern, words, message)
    message = _OPTION.sub(
        lambda match: f"“{_FIELDS[match[1]]}{f': {match[2]}' if match[2] else ''}”", message
    )
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(message))))
