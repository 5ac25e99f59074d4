"""Naming a file that is no map which can be read."""

import re

from monitor.errors import InputError
from monitor.formats.maps.features import EXPORT_AGAIN
from monitor.formats.tabular import signatures
from monitor.formats.tabular.text import is_text

_HEAD_BYTES = 4096
_OTHER_MAPS = {
    rb"<(\w+:)?kml\b": "KML",
    rb"<(\w+:)?(Service)?ExceptionReport\b": "a map server's error message",
    rb"opengis\.net/(gml|wfs)": "GML",
    rb"<gpx\b": "GPX",
    rb"<osm\b|OSMHeader": "OpenStreetMap data",
    rb"<svg\b": "an SVG drawing",
    rb"<qgis\b": "a QGIS project, which only points to its maps",
    rb"\Afgb\x03": "FlatGeobuf",
    rb"\A\x1e\{": "a GeoJSON sequence",
    rb"(?i)\A(!table|version \d+\s+charset)": "a MapInfo file",
    rb"\AAC10\d\d|\A\s*0\s+SECTION": "a CAD drawing",
}
_ZIPPED_MAPS = {
    ".kml": "KML, zipped as in a KMZ file",
    ".gml": "zipped GML",
    ".gdbtable": "an Esri file geodatabase",
    ".tab": "a MapInfo file",
    ".qgs": "a QGIS project, which only points to its maps",
    ".dbf": "a shapefile without its .shp file",
}
_GIVE_THE_SHP = "Give the .shp file, with its .dbf and .prj beside it, or a zip of them all."
_TABLE_REMEDY = "Boundaries are polygons from a GIS. A table of areas' points is given as areas instead."


def refusal_of_file(data: bytes, name: str) -> InputError:
    head = data[:_HEAD_BYTES]
    if not head.strip():
        return InputError(f"{name} is empty. {EXPORT_AGAIN}")
    if re.match(rb"(PROJC|GEOGC)R?S\[", head):
        return InputError(f"{name} is only the coordinate system of a shapefile. {_GIVE_THE_SHP}")
    kind = signatures.identify(data)
    if kind == "dBase":
        return InputError(f"{name} is a dBase table, which holds a shapefile's fields only. {_GIVE_THE_SHP}")
    for pattern, other in _OTHER_MAPS.items():
        if re.search(pattern, head):
            return _not_read(name, other)
    if isinstance(kind, signatures.Unreadable):
        return _not_read(name, kind.what)
    if kind == "Parquet":
        return _not_read(name, "Parquet or GeoParquet")
    if kind == "CSV" and not is_text(data):
        return InputError(f"{name} is damaged, or in an unknown format. {EXPORT_AGAIN}")
    what = "a table or other plain text" if kind == "CSV" else f"a table ({kind})"
    return InputError(f"{name} is {what}, not a map. {_TABLE_REMEDY}")


def refusal_of_zip(members: list[str], name: str) -> InputError:
    if any(member.startswith("xl/") or member == "content.xml" for member in members):
        return InputError(f"{name} is a workbook, not a map. {_TABLE_REMEDY}")
    for suffix, other in _ZIPPED_MAPS.items():
        if any(member.lower().endswith(suffix) for member in members):
            return _not_read(name, other)
    return InputError(f"{name} is a zip archive with no map in it that can be read. {EXPORT_AGAIN}")


def _not_read(name: str, what: str) -> InputError:
    return InputError(f"{name} cannot be read as a map: it is {what}. {EXPORT_AGAIN}")
