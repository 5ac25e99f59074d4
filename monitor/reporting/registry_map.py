"""A registry's map, made ready for drawing."""

from monitor.registry.places import RegistryMap
from monitor.reporting.maps import Geography


def geography_of(where: RegistryMap) -> Geography:
    return Geography(
        where.ids,
        [area.name for area in where.areas],
        where.points.positions(),
        lonlat=where.on_globe,
        geometries=where.geometries,
        geometries_lonlat=where.boundaries_on_globe,
    )
