"""Compares what a release printed with what is printed today."""

import pytest

# A later release may add a kind of entry to these lists.
_KEYED_LISTS = {"checks": "key", "completeness": "column", "leads": "topic", "jobs": "job"}


def changes(released, today, path=""):
    """Where today's document lacks a released value. Another processor may round a last digit otherwise."""
    if isinstance(released, dict) and isinstance(today, dict):
        for name, value in released.items():
            yield from changes(value, today.get(name, "no such field"), f"{path}/{name}")
    elif isinstance(released, list) and isinstance(today, list):
        if key := _KEYED_LISTS.get(path.rpartition("/")[2]):
            today = [entry for entry in today if entry[key] in {had[key] for had in released}]
        if len(today) != len(released):
            yield f"{path} had {len(released)} entries, and has {len(today)}"
        for place, (had, has) in enumerate(zip(released, today, strict=False)):
            yield from changes(had, has, f"{path}/{place}")
    elif today != (pytest.approx(released, rel=1e-9) if isinstance(released, float) else released):
        yield f"{path} was {released!r}, and is {today!r}"
