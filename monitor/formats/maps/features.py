"""Features are what one layer of a map holds, as it stands."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from monitor import limits
from monitor.errors import InputError, option
from monitor.messages import gettext as _, joined

SIMPLIFY = _("Simplify the shapes")


@dataclass(frozen=True)
class Features:
    properties: list[dict[str, Any]]
    geometries: list[Any]
    """These are GeoJSON geometries or Shapely's, with None where there is none."""
    system: str | None = None
    """This is the coordinate system that the file declares, in its own words."""
    own_key: str | None = None
    """This field is the format's own key, and may be no more than a row number."""
    warnings: tuple[str, ...] = ()


Layers = dict[str, Callable[[], Features]]
"""These are a file's layers by title. Each is read only if it is wanted."""


def export_again(problem: str) -> InputError:
    return InputError(
        joined([problem, _("Export it again from your GIS, as GeoJSON, a GeoPackage or a shapefile.")])
    )


def require_few_enough(count: int, name: str) -> None:
    if count <= limits.AREAS:  # This is asked at every row, so the messages are made only when needed.
        return
    remedy = _(
        "Split the map or, if it has several layers, name the areas' with {option}", option=option("layer")
    )
    limits.require_within(count, limits.AREAS, _("Features in {file}", file=name), remedy)


def json_features(
    document: Mapping[str, Any],
    listed: Sequence[Mapping[str, Any]],
    geometries: list[Any],
    warnings: tuple[str, ...],
) -> Features:
    """GeoJSON and TopoJSON give ids, properties and a system alike."""
    given = [dict(feature.get("properties") or {}) for feature in listed]
    properties = [
        {"id": feature["id"], **fields} if "id" in feature else fields
        for feature, fields in zip(listed, given, strict=True)
    ]
    has_id_field = any(field.lower() == "id" for fields in given for field in fields)
    return Features(properties, geometries, _system(document), None if has_id_field else "id", warnings)


def _system(document: Mapping[str, Any]) -> str | None:
    crs = document.get("crs")
    if not isinstance(crs, dict):
        return str(crs) if crs else None
    properties = crs.get("properties") or {}
    if "code" in properties:
        return f"EPSG:{properties['code']}"
    return str(properties.get("name") or properties.get("urn") or properties.get("href") or "") or None
