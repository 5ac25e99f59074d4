"""What one layer of a map holds, as it stands."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from monitor import limits
from monitor.errors import option

EXPORT_AGAIN = "Export it again from your GIS, as GeoJSON, a GeoPackage or a shapefile."


@dataclass(frozen=True)
class Features:
    properties: list[dict[str, Any]]
    geometries: list[Any]
    """GeoJSON geometries or Shapely's; None where there is none."""
    system: str | None = None
    """The coordinate system that the file declares, in its own words."""
    own_key: str | None = None
    """The field that is the format's own key, and may be no more than a row number."""
    warnings: tuple[str, ...] = ()


Layers = dict[str, Callable[[], Features]]
"""A file's layers by title. Each is read only if it is wanted."""


def require_few_enough(count: int, name: str) -> None:
    remedy = f"Split the map or, if it has several layers, name the areas' with {option('layer')}"
    limits.require_within(count, limits.AREAS, f"Features in {name}", remedy)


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
