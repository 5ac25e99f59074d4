"""The fields of a document or of a data file, at every depth, with their JSON types."""

import csv
import json
from collections import defaultdict

_TYPES = {type(None): "null", bool: "boolean", int: "number", float: "number", str: "string"}
_TYPES |= {list: "array", dict: "object"}


def shape_of(document):
    """Paths such as `/runs[]/kind`. A field that only some of a list's entries have is also "absent"."""
    values = defaultdict(list)
    parents = {}

    def visit(value, path):
        values[path].append(value)
        if isinstance(value, dict):
            for name, item in value.items():
                parents[f"{path}/{name}"] = path
                visit(item, f"{path}/{name}")
        elif isinstance(value, list):
            for item in value:
                visit(item, f"{path}[]")

    visit(document, "")
    shape = {path: {_TYPES[type(value)] for value in found} for path, found in values.items()}
    for path, parent in parents.items():
        if len(values[path]) < sum(isinstance(value, dict) for value in values[parent]):
            shape[path].add("absent")
    return {path: sorted(types) for path, types in shape.items()}


def shape_of_file(path):
    if path.suffix in (".json", ".geojson"):
        return shape_of(json.loads(path.read_bytes()))
    if path.suffix == ".csv":
        with path.open(newline="", encoding="utf-8-sig") as file:
            return shape_of(dict.fromkeys(next(csv.reader(file)), ""))
    return {"": ["file"]}


def losses(released, today):
    """What a reader of the released shape would miss, or not understand, in today's."""
    found = []
    for path, types in released.items():
        had, has = set(types) - {"null"}, set(today.get(path, ())) - {"null"}
        if path not in today:
            # A list of plain values, such as warnings, may have become empty.
            if not path.endswith("[]") or "object" in had:
                found.append(f"{path} is gone")
        elif "absent" in has - had:
            found.append(f"{path} is gone from some entries")
        elif had - {"absent"} and had - {"absent"} != has - {"absent"}:
            found.append(f"{path} was {' or '.join(types)}, and is {' or '.join(today[path])}")
    return found
