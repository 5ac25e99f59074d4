"""This module reads the places to test or scan round, from a file or from the command line."""

from collections.abc import Sequence
from dataclasses import dataclass

from monitor import limits
from monitor.arguments import as_list
from monitor.errors import InputError, option
from monitor.files import PathLike
from monitor.formats.areas import as_points, off_the_globe, read_positions
from monitor.formats.axes import read_with_axes
from monitor.formats.tabular.numbers import parse_number
from monitor.messages import gettext as _
from monitor.stats.spatial.geometry import Points


@dataclass(frozen=True)
class Source:
    name: str
    point: tuple[float, float]
    """The point is x and y, or longitude and latitude, as the areas have."""


def parse_source(given: str | Sequence[float], lonlat: bool, argument: str = "source") -> Source:
    """Read a source from `X,Y` or `NAME=X,Y`, or from two numbers. An error blames `argument`."""
    text = ",".join(map(str, as_list(given)))
    name, _equals, place = text.rpartition("=")
    parts = [parse_number(part.strip()) for part in place.split(",")]
    x, y = parts if len(parts) == 2 else (None, None)
    if x is None or y is None or max(abs(x), abs(y)) > 1e15:
        raise InputError(
            _(
                "{option} is {text}. Give two numbers with decimal points, such as 12.5,48.25.",
                option=option(argument),
                text=text,
            )
        )
    if lonlat and (fault := off_the_globe(y, x)):
        problem, _remedy = fault
        raise InputError(
            _(
                "{option} is {text}: {problem}. Give longitude, then latitude, in degrees.",
                option=option(argument),
                text=text,
                problem=problem,
            )
        )
    return Source(name.strip() or f"{x:.10g}, {y:.10g}", (x, y))


def read_sources(path: PathLike, lonlat: bool) -> tuple[list[Source], list[str]]:
    """Read rows of `name`, with `x` and `y` or `lon` and `lat` as the areas have, and give any warnings."""
    table, axes = read_with_axes(path, ["name"], lonlat=lonlat)
    if not table.rows:
        table.fault(None, None, "there are no sources under the header", "Add a row for each")
    points = read_positions(table, axes, lonlat=lonlat).tolist()
    names = table.texts("name")
    table.check()
    return [Source(name, (x, y)) for name, (x, y) in zip(names, points, strict=True)], table.warnings


def read_grid(path: PathLike, *, lonlat: bool) -> tuple[Points, list[str]]:
    """Read the centres of a scan's windows, and give any warnings."""
    table, axes = read_with_axes(path, [], lonlat=lonlat)
    limits.require_within(len(table), limits.AREAS, f"Points in {table.name}", "Use a coarser grid")
    if not table.rows:
        table.fault(None, None, "there are no points under the header", "Add a row for each centre")
    positions = read_positions(table, axes, lonlat=lonlat)
    table.check()
    return as_points(positions, lonlat=lonlat), table.warnings
