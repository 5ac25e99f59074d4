"""This module says what a file is, when it is no map that can be read."""

import re

from monitor.errors import InputError
from monitor.formats.maps.features import export_again
from monitor.formats.tabular import signatures
from monitor.formats.tabular.contents import format_name
from monitor.formats.tabular.text import is_text
from monitor.messages import gettext as _, joined

_HEAD_BYTES = 4096
_OTHER_MAPS = {
    rb"<(\w+:)?kml\b": "KML",
    rb"<(\w+:)?(Service)?ExceptionReport\b": _("a map server's error message"),
    rb"opengis\.net/(gml|wfs)": "GML",
    rb"<gpx\b": "GPX",
    rb"<osm\b|OSMHeader": _("OpenStreetMap data"),
    rb"<svg\b": _("an SVG drawing"),
    rb"<qgis\b": _("a QGIS project, which only points to its maps"),
    rb"\Afgb\x03": "FlatGeobuf",
    rb"\A\x1e\{": _("a GeoJSON sequence"),
    rb"(?i)\A(!table|version \d+\s+charset)": _("a MapInfo file"),
    rb"\AAC10\d\d|\A\s*0\s+SECTION": _("a CAD drawing"),
}
_ZIPPED_MAPS = {
    ".kml": _("KML, zipped as in a KMZ file"),
    ".gml": _("zipped GML"),
    ".gdbtable": _("an Esri file geodatabase"),
    ".tab": _("a MapInfo file"),
    ".qgs": _("a QGIS project, which only points to its maps"),
    ".dbf": _("a shapefile without its .shp file"),
}
GIVE_THE_SHP = _("Give the .shp file, with its .dbf and .prj beside it, or a zip of them all.")
_TABLE_REMEDY = _("Boundaries are polygons from a GIS. A table of areas' points is given as areas instead.")


def refusal_of_file(data: bytes, name: str) -> InputError:
    head = data[:_HEAD_BYTES]
    if not head.strip():
        return export_again(_("{file} is empty.", file=name))
    if re.match(rb"(PROJC|GEOGC)R?S\[", head):
        problem = _("{file} is only the coordinate system of a shapefile.", file=name)
        return InputError(joined([problem, GIVE_THE_SHP]))
    kind = signatures.identify(data)
    if kind == "dBase":
        problem = _("{file} is a dBase table, which holds a shapefile's fields only.", file=name)
        return InputError(joined([problem, GIVE_THE_SHP]))
    for pattern, other in _OTHER_MAPS.items():
        if re.search(pattern, head):
            return _not_read(name, other)
    if isinstance(kind, signatures.Unreadable):
        return _not_read(name, kind.what)
    if kind == "Parquet":
        return _not_read(name, _("Parquet or GeoParquet"))
    if kind == "CSV" and not is_text(data):
        return export_again(_("{file} is damaged, or in an unknown format.", file=name))
    what = (
        _("a table or other plain text") if kind == "CSV" else _("a table ({kind})", kind=format_name(kind))
    )
    return InputError(joined([_("{file} is {what}, not a map.", file=name, what=what), _TABLE_REMEDY]))


def refusal_of_zip(members: list[str], name: str) -> InputError:
    if any(member.startswith("xl/") or member == "content.xml" for member in members):
        return InputError(joined([_("{file} is a workbook, not a map.", file=name), _TABLE_REMEDY]))
    for suffix, other in _ZIPPED_MAPS.items():
        if any(member.lower().endswith(suffix) for member in members):
            return _not_read(name, other)
    return export_again(_("{file} is a zip archive with no map in it that can be read.", file=name))


def _not_read(name: str, what: str) -> InputError:
    return export_again(_("{file} cannot be read as a map: it is {what}.", file=name, what=what))
