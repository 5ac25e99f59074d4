"""The features of a GeoJSON file or a shapefile, zipped or not, as they stand."""

import io
import json
import struct
import warnings
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from monitor import limits
from monitor.errors import InputError
from monitor.formats.tabular.text import decode, read_bytes

_SHAPEFILE_PARTS = (".shp", ".dbf", ".prj", ".cpg")
_EXPORT_AGAIN = "Export it again from your GIS, as GeoJSON or as a shapefile."


@dataclass(frozen=True)
class Features:
    properties: list[dict[str, Any]]
    geometries: list[Any]
    projected: bool
    """Whether the file itself says that its coordinates are planar."""
    warnings: tuple[str, ...] = ()


def read_features(path: Path) -> Features:
    data = read_bytes(path)
    if data.startswith(b"PK"):
        return _from_shapefile(_unzipped(data, str(path)), str(path))
    if path.suffix.lower() == ".shp":
        beside = (file for file in path.parent.iterdir() if file.stem == path.stem)
        parts = {f.suffix.lower(): read_bytes(f) for f in beside if f.suffix.lower() in _SHAPEFILE_PARTS}
        return _from_shapefile(parts, str(path))
    return _from_geojson(data, str(path))


def _from_geojson(data: bytes, name: str) -> Features:
    try:
        decoded = decode(data, name)
        collection = json.loads(decoded.text)
        features = [collection] if collection["type"] == "Feature" else collection["features"]
        properties = [
            ({"id": feature["id"]} if "id" in feature else {}) | dict(feature.get("properties") or {})
            for feature in features
        ]
        geometries = [feature.get("geometry") for feature in features]
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: this is not GeoJSON. {_EXPORT_AGAIN}") from None
    except (InputError, KeyError, TypeError, ValueError, AttributeError, RecursionError):
        raise InputError(f"{name} is not a GeoJSON collection of features. {_EXPORT_AGAIN}") from None
    return Features(properties, geometries, False, decoded.warnings)


def _unzipped(data: bytes, name: str) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = {
                PurePosixPath(member.filename.lower()): member
                for member in archive.infolist()
                if not member.filename.startswith("__MACOSX")
            }
            layers = [path for path in members if path.suffix == ".shp"]
            if len(layers) != 1:
                raise InputError(f"{name} holds {len(layers)} shapefiles. Zip just the one with the areas.")
            paths = (layers[0].with_suffix(suffix) for suffix in _SHAPEFILE_PARTS)
            wanted = {path.suffix: members[path] for path in paths if path in members}
            size = sum(member.file_size for member in wanted.values())
            limits.require_within(size, limits.FILE_BYTES, f"Unpacked bytes in {name}", "Simplify the shapes")
            return {suffix: archive.read(member) for suffix, member in wanted.items()}
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError):
        raise InputError(f"{name} is damaged or locked. Unzip it and give the .shp file.") from None


def _from_shapefile(parts: dict[str, bytes], name: str) -> Features:
    import shapefile

    if ".dbf" not in parts:
        raise InputError(
            f"{name}: the .dbf file, which holds the area ids, is missing. Put it beside the .shp."
        )
    try:
        with warnings.catch_warnings(action="ignore"):
            # Latin-1 keeps every byte, so that the text can be decoded below, all in one way.
            reader = shapefile.Reader(
                shp=io.BytesIO(parts[".shp"]), dbf=io.BytesIO(parts[".dbf"]), encoding="latin-1"
            )
            records = reader.iterRecords(deleted_as_None=True)
            kept = [pair for pair in zip(records, reader.iterShapes(), strict=True) if pair[0] is not None]
            properties = [record.as_dict() for record, _ in kept]
            geometries = [shape.__geo_interface__ if shape.points else None for _, shape in kept]
    except (shapefile.ShapefileException, struct.error, ValueError, KeyError, IndexError):
        raise InputError(f"{name} is not a whole shapefile. {_EXPORT_AGAIN}") from None
    texts = [(row, field) for row in properties for field, value in row.items() if isinstance(value, str)]
    joined = "\n".join(row[field].replace("\n", " ").replace("\0", "") for row, field in texts)
    decoded = decode(joined.encode("latin-1"), name, _code_page(parts.get(".cpg", b"")))
    for (row, field), text in zip(texts, decoded.text.split("\n"), strict=False):
        row[field] = text
    return Features(properties, geometries, b"PROJC" in parts.get(".prj", b"").upper(), decoded.warnings)


def _code_page(declared: bytes) -> str | None:
    name = declared.decode("ascii", "ignore").upper().replace("ANSI", "").strip()
    if name.startswith("8859"):
        return f"iso8859-{name[4:].lstrip('-')}"
    return f"cp{name}" if name.isdigit() and name != "65001" else name if name.startswith("ISO") else None
