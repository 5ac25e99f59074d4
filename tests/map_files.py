"""Small synthetic maps in each format. Features are pairs of fields and a GeoJSON polygon."""

import io
import json
import sqlite3
import struct
import zipfile
from contextlib import closing

import shapefile
import shapely
from shapely.geometry import shape

# As ArcGIS writes them.
BRITISH_GRID = (
    'PROJCS["British_National_Grid",GEOGCS["GCS_OSGB_1936",DATUM["D_OSGB_1936",'
    'SPHEROID["Airy_1830",6377563.396,299.3249646]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],'
    'PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",400000.0],'
    'PARAMETER["False_Northing",-100000.0],PARAMETER["Central_Meridian",-2.0],'
    'PARAMETER["Scale_Factor",0.9996012717],PARAMETER["Latitude_Of_Origin",49.0],UNIT["Meter",1.0]]'
)


def square(x, y, side=1):
    ring = [[x, y], [x, y + side], [x + side, y + side], [x + side, y], [x, y]]
    return {"type": "Polygon", "coordinates": [ring]}


def geojson(features, crs=None):
    listed = [{"type": "Feature", "properties": fields, "geometry": shape} for fields, shape in features]
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return json.dumps({"type": "FeatureCollection", **named, "features": listed}).encode()


def shapefile_parts(features, encoding="utf-8", stem="map", **texts):
    """By file name; `texts` are the likes of prj and cpg."""
    shp, shx, dbf = io.BytesIO(), io.BytesIO(), io.BytesIO()
    with shapefile.Writer(shp=shp, shx=shx, dbf=dbf, encoding=encoding) as writer:
        for field in features[0][0]:
            writer.field(field, "C", 12)
        for fields, polygon in features:
            writer.poly(polygon["coordinates"])
            writer.record(*fields.values())
    parts = {"shp": shp.getvalue(), "shx": shx.getvalue(), "dbf": dbf.getvalue()}
    parts |= {suffix: text.encode() for suffix, text in texts.items()}
    return {f"{stem}.{suffix}": data for suffix, data in parts.items()}


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return packed.getvalue()


def geopackage(layers, system=("EPSG", 4326, "undefined"), script=""):
    with closing(sqlite3.connect(":memory:")) as database:
        database.executescript(
            "CREATE TABLE gpkg_spatial_ref_sys (srs_id, organization, organization_coordsys_id, definition);"
            "CREATE TABLE gpkg_geometry_columns (table_name, column_name, geometry_type_name, srs_id);"
        )
        database.execute("INSERT INTO gpkg_spatial_ref_sys VALUES (7, ?, ?, ?)", system)
        for title, features in layers.items():
            columns = ", ".join([*features[0][0], "Geom"])
            database.execute(f'CREATE TABLE "{title}" (fid INTEGER PRIMARY KEY, {columns})')
            database.execute("INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', 'GEOMETRY', 7)", [title])
            for fields, geometry in features:
                west, south, east, north = shape(geometry).bounds
                header = struct.pack("<2sBBi4d", b"GP", 0, 0b11, 7, west, east, south, north)
                row = [*fields.values(), header + shapely.to_wkb(shape(geometry), flavor="iso")]
                marks = ", ".join("?" for _ in row)
                database.execute(f'INSERT INTO "{title}" ({columns}) VALUES ({marks})', row)
        database.executescript(script)
        return database.serialize()


def saved(folder, files):
    """Writes them all, and gives the path of the first."""
    for name, data in files.items():
        (folder / name).write_bytes(data)
    return folder / next(iter(files))
