"""The arguments and options of the commands that read a table of areas."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from monitor.errors import InputError

Areas = Annotated[Path, Argument(help="Table with id, x,y or lon,lat, and the counts.")]
Cases = Annotated[str, Option(metavar="COLUMN", help="Column of cases.")]
Population = Annotated[
    str | None, Option(metavar="COLUMN", help="Column of births or people.", show_default="population")
]
Expected = Annotated[
    str | None, Option(metavar="COLUMN", help="Column of expected cases, instead of a population.")
]
Boundaries = Annotated[
    Path | None,
    Option(metavar="FILE", help="The areas' boundaries: GeoJSON, TopoJSON, a GeoPackage or a shapefile."),
]
IdField = Annotated[
    str | None, Option(metavar="FIELD", help="The boundaries' field that holds the area ids.")
]
Layer = Annotated[str | None, Option(metavar="NAME", help="The boundaries' layer, if the file has several.")]
GeoJson = Annotated[
    Path | None, Option(metavar="FILE", help="Also write the areas and their figures for a GIS.")
]
Rings = Annotated[str | None, Option(metavar="R1,R2,...", help="Outer radii of the rings.")]


def radii(text: str | None) -> list[float]:
    try:
        return [float(radius) for radius in text.split(",")] if text else []
    except ValueError:
        raise InputError(f"--rings is {text}. Give distances with commas between, such as 2,5,10.") from None
