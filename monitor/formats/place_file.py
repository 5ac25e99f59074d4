"""Tables of areas or sources, each with its coordinates."""

from monitor import limits
from monitor.formats.areas import off_the_globe
from monitor.formats.tabular.reader import Table
from monitor.registry.places import Place

AREA_COLUMNS = ("id", "area", "residmo", "area_id", "code")
"""What the column of area ids may be called."""


def area_column(table: Table) -> str:
    return next(filter(table.has, AREA_COLUMNS), AREA_COLUMNS[0])


def places_in(table: Table, code_column: str) -> list[Place]:
    """One for each row; faults are recorded in the table."""
    limits.require_within(len(table), limits.AREAS, f"Rows in {table.name}", "Split the map")
    planar, globe = table.has("x", "y"), table.has("lon", "lat")
    if not planar and not globe:
        table.fault(None, None, "there are no coordinates", "Add columns x and y, or lon and lat")
    absent = [None] * len(table)
    x, y, lon, lat = (
        table.numbers(column) if given else absent
        for column, given in (("x", planar), ("y", planar), ("lon", globe), ("lat", globe))
    )
    for index, (east, north) in enumerate(zip(lon, lat, strict=True)):
        if east is not None and north is not None and (fault := off_the_globe(north, east)):
            table.fault(index, "lat" if abs(north) > 90 else "lon", *fault)
    codes = table.texts(code_column)
    names = [name or code for name, code in zip(table.cells("name"), codes, strict=True)]
    return list(map(Place, codes, names, x, y, lon, lat))
