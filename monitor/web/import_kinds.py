"""What can be imported in the browser, and the choices that go with each kind."""

from dataclasses import dataclass, replace as with_fields
from pathlib import Path
from typing import Any

from monitor.errors import InputError
from monitor.formats.layouts.layout import ColumnRule, Layout
from monitor.formats.tabular.dates import Order
from monitor.surveillance.data.file_preview import TableKind


@dataclass(frozen=True)
class ImportKind:
    name: str
    noun: str
    advice: str
    table_kind: TableKind | None
    """None for what is no table."""
    choices: tuple[str, ...]
    """The options of its function that the pages offer, beside the registry."""
    takes_several_files: bool = False

    @property
    def function(self) -> str:
        return f"import_{self.name.replace('-', '_')}"

    def argument(self, files: list[Path]) -> Path | list[Path]:
        if self.takes_several_files:
            return files
        # The other parts of a shapefile are found beside it.
        leading = [path for path in files if path.suffix.lower() == ".shp"] or files
        if len(leading) > 1:
            raise InputError(f"Choose one file of {self.noun}, or the parts of one shapefile.")
        return leading[0]


_OF_BIRTHS = ("sheet", "date_order", "replace")
_OF_PLACES = ("sheet", "replace")
IMPORT_KINDS = {
    kind.name: kind
    for kind in (
        ImportKind(
            "cases",
            "cases",
            "A row for each baby, with its date of birth and diagnoses.",
            "cases",
            ("sheet", "date_order"),
            True,
        ),
        ImportKind("births", "births", "All the registry’s births, by year.", "births", _OF_BIRTHS, True),
        ImportKind(
            "boundaries",
            "boundaries",
            "A map of the areas: GeoJSON, TopoJSON, a GeoPackage, or a shapefile with its parts.",
            None,
            ("id_field", "layer", "replace"),
        ),
        ImportKind(
            "areas", "areas", "A point for each area. Boundaries can stand in for them.", "places", _OF_PLACES
        ),
        ImportKind(
            "area-births",
            "births by area",
            "Births in each area and year, for the spatial round.",
            "area-births",
            _OF_BIRTHS,
            True,
        ),
        ImportKind(
            "sources",
            "sources of exposure",
            "Landfills, factories and the like, each with its point.",
            "places",
            _OF_PLACES,
        ),
    )
}


@dataclass(frozen=True)
class ImportPlan:
    """All that has been chosen for an import."""

    kind: ImportKind
    registry: str | None = None
    sheet: str | None = None
    date_order: Order | None = None
    id_field: str | None = None
    layer: str | None = None
    replace: bool = False
    layout: Layout | None = None
    layout_name: str | None = None
    """None while the layout is the user's own matching, and not yet saved."""

    def with_layout(self, layout: Layout, name: str | None) -> "ImportPlan":
        return with_fields(self, layout=layout, layout_name=name)

    def options(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("registry", *self.kind.choices)}

    def layout_to_keep(self) -> Layout:
        """With the choices that the next such file would otherwise need again."""
        assert self.layout is not None
        columns, centre = dict(self.layout.columns), self.layout.columns.get("centre")
        if self.registry and (centre is None or centre.constant):
            columns["centre"] = ColumnRule(constant=self.registry)
        return self.layout.model_copy(
            update={"columns": columns, "date_order": self.date_order or self.layout.date_order}
        )
