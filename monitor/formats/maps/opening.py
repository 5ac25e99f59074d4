"""This module knows a map by its content, and opens its layers."""

import re
import zipfile
from functools import partial
from pathlib import Path, PurePosixPath

from monitor.errors import InputError
from monitor.formats.maps import other_formats, shapefiles
from monitor.formats.maps.features import SIMPLIFY, Features, Layers
from monitor.formats.tabular import archives
from monitor.formats.tabular.contents import require_unpacked_size
from monitor.formats.tabular.text import read_bytes
from monitor.messages import gettext as _, joined

_GZIP, _ZIP, _SQLITE, _SHAPES = b"\x1f\x8b", b"PK", b"SQLite format 3\0", b"\0\0\x27\x0a"
# After any byte-order mark, and whatever the width of the letters.
_JSON = re.compile(rb"[\xef\xbb\xbf\xfe\xff\0\s]*[{\[]")
_MAP_JSON = re.compile(rb'"(Feature|FeatureCollection|Topology|features|arcs)"')
_HEAD_BYTES = 1 << 16


def open_layers(path: Path) -> Layers:
    data, name = read_bytes(path), str(path)
    if data.startswith(_GZIP):
        data = archives.gunzip(data, name)
    if data.startswith(_ZIP):
        return _zipped_layers(data, name)
    if data.startswith(_SHAPES) or path.suffix.lower() == ".shp":
        return {path.stem: partial(shapefiles.read_shapefile, _loose_parts(path, data), name)}
    pending = path.with_name(f"{path.name}-wal")
    if pending.is_file() and pending.stat().st_size:
        raise InputError(
            _("{file} has changes that a GIS has not finished saving. Close it there first.", file=name)
        )
    return _layers(data, name, path.stem)


def read_features(path: Path) -> Features:
    """Read the features of a file that must have just one layer."""
    layers = list(open_layers(path).values())
    if len(layers) != 1:
        raise InputError(f"{path} holds {len(layers)} layers. Give a file with just the one that is wanted.")
    return layers[0]()


def holds_map(path: Path) -> bool:
    """Say whether a file is in one of the formats that are read, whole or not."""
    try:
        data = read_bytes(path)
        if data.startswith(_GZIP):
            data = archives.gunzip(data, str(path))
        if data.startswith(_ZIP):
            with archives.opened_zip(data, str(path)) as archive:
                return any(_is_map(_head(archive, member)) for member in _members(archive).values())
    except InputError:
        return False
    return _is_map(data[:_HEAD_BYTES])


def companions(path: Path) -> list[Path]:
    """List the other files of a shapefile, if this is its .shp."""
    if path.suffix.lower() != ".shp":
        return []
    suffixes = (*shapefiles.PARTS, ".shx", ".sbn", ".sbx", ".qix", ".qpj", ".qmd", ".shp.xml")
    names = {f"{path.stem.lower()}{suffix}" for suffix in suffixes} - {path.name.lower()}
    return sorted(file for file in path.parent.iterdir() if file.name.lower() in names)


def _is_map(head: bytes) -> bool:
    is_map_json = _JSON.match(head) and _MAP_JSON.search(head.replace(b"\0", b""))
    return head.startswith((_SQLITE, _SHAPES)) or bool(is_map_json)


def _layers(data: bytes, name: str, title: str) -> Layers:
    # Shapely is slow to load, and the inbox only asks whether a file is a map.
    from monitor.formats.maps.geopackage import geopackage_layers
    from monitor.formats.maps.json_maps import json_layers

    if data.startswith(_SQLITE):
        return geopackage_layers(data, name)
    if _JSON.match(data):
        return json_layers(data, name, title)
    raise other_formats.refusal_of_file(data, name)


def _loose_parts(path: Path, shapes: bytes) -> dict[str, bytes]:
    if path.suffix.lower() != ".shp":
        raise InputError(
            joined([_("{file} is one part of a shapefile.", file=path), other_formats.GIVE_THE_SHP])
        )
    beside = {file.suffix.lower(): file for file in companions(path)}
    others = {suffix: read_bytes(file) for suffix, file in beside.items() if suffix in shapefiles.PARTS}
    return {**others, ".shp": shapes}


def _members(archive: zipfile.ZipFile) -> dict[PurePosixPath, zipfile.ZipInfo]:
    return {
        PurePosixPath(member.filename.lower().replace("\\", "/")): member
        for member in archive.infolist()
        if not member.is_dir() and "__MACOSX" not in member.filename
    }


def _head(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with archive.open(member) as file:
        return file.read(_HEAD_BYTES)


def _zipped_layers(data: bytes, name: str) -> Layers:
    """Open an archive's shapefiles or, if it has none, its other maps."""
    with archives.opened_zip(data, name) as archive:
        members = _members(archive)
        shapes = [path for path in members if path.suffix == ".shp"]
        if shapes:
            parts = (path.with_suffix(suffix) for path in shapes for suffix in shapefiles.PARTS)
            wanted = [path for path in parts if path in members]
        else:
            wanted = [
                path for path in members if path.suffix != ".shx" and _is_map(_head(archive, members[path]))
            ]
        if not wanted:
            raise other_formats.refusal_of_zip(archive.namelist(), name)
        size = sum(members[path].file_size for path in wanted)
        require_unpacked_size(size, name, SIMPLIFY)
        files = {path: archives.read_member(archive, members[path]) for path in wanted}
    layers: Layers = {}
    for path in shapes or wanted:
        inner = f"{name} ({members[path].filename})"
        if shapes:
            own = {part.suffix: files[part] for part in files if part.with_suffix(".shp") == path}
            found: Layers = {path.stem: partial(shapefiles.read_shapefile, own, inner)}
        else:
            found = _layers(files[path], inner, path.stem)
        layers |= {f"{path}/{title}" if title in layers else title: read for title, read in found.items()}
    return layers
