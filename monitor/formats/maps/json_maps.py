"""This module reads GeoJSON and TopoJSON."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from monitor.formats.maps.features import Features, Layers, export_again, json_features, require_few_enough
from monitor.formats.maps.topology import Topology
from monitor.formats.tabular.text import decode, without_controls
from monitor.messages import gettext as _

_LONE_SURROGATE = re.compile("[\ud800-\udfff]")


def json_layers(data: bytes, name: str, title: str) -> Layers:
    decoded = decode(data, name)
    with _blaming(name):
        document = json.loads(decoded.text, object_hook=_with_storable_text)
        is_geojson = "type" in document and document["type"] in ("FeatureCollection", "Feature")
        if not is_geojson and ("spatialReference" in document or "geometryType" in document):
            raise export_again(_("{file} is Esri JSON, not GeoJSON.", file=name))
        if document["type"] == "Topology":
            return {
                key: partial(_from_topojson, document, member, name, decoded.warnings)
                for key, member in document["objects"].items()
            }
    return {title: partial(_from_geojson, document, name, decoded.warnings)}


def _with_storable_text(members: dict[str, Any]) -> dict[str, Any]:
    """JSON's escapes can spell a control character, or half a character where a name was cut short.

    A table's ids have lost their control characters, and no database can hold half a character.
    """

    def storable(value: Any) -> Any:
        return _LONE_SURROGATE.sub("\ufffd", without_controls(value)) if isinstance(value, str) else value

    return {storable(key): storable(value) for key, value in members.items()}


def _from_geojson(document: Any, name: str, warnings: tuple[str, ...]) -> Features:
    with _blaming(name):
        listed = [document] if document["type"] == "Feature" else document["features"]
        require_few_enough(len(listed), name)
        return json_features(document, listed, [feature.get("geometry") for feature in listed], warnings)


def _from_topojson(document: Any, member: Any, name: str, warnings: tuple[str, ...]) -> Features:
    with _blaming(name):
        listed = member["geometries"] if member["type"] == "GeometryCollection" else [member]
        require_few_enough(len(listed), name)
        return json_features(document, listed, Topology(document, name).shapes(listed), warnings)


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    try:
        yield
    except json.JSONDecodeError as error:
        cause = _("the JSON is damaged or cut short")
        if error.msg == "Extra data":
            cause = _("a second JSON document starts, as in a GeoJSON sequence, which is not read")
        raise export_again(
            _("{file}, line {line}: {cause}.", file=name, line=error.lineno, cause=cause)
        ) from None
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError):
        raise export_again(
            _("{file} is JSON, but neither a GeoJSON collection of features nor whole TopoJSON.", file=name)
        ) from None
