"""Reading a form's fields."""

from flask import request

from monitor.errors import InputError


def text(name: str) -> str | None:
    return request.values.get(name, "").strip() or None


def year(name: str) -> int | None:
    given = text(name)
    if given and not (given.isdecimal() and len(given) == 4):
        raise InputError("Write a year with four digits, such as 2024.")
    return int(given) if given else None


def several(name: str) -> list[str]:
    return list(filter(None, request.values.getlist(name)))
