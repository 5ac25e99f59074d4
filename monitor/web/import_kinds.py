"""This module lists what can be imported in the browser, and the choices that go with each kind."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace as with_fields
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from monitor.arguments import with_checked_arguments
from monitor.errors import InputError
from monitor.formats.layouts.layout import ColumnRule, Correction, Layout
from monitor.formats.tabular.dates import Order
from monitor.messages import gettext as _
from monitor.results.imports import ImportOutcome
from monitor.sentences.uploads import kind_of_data
from monitor.surveillance.data.file_preview import Reading, TableKind


@dataclass(frozen=True)
class ImportKind:
    name: str
    function: str
    """This names its function in surveillance/data/, as module:name, so that only an import loads it."""
    advice: str
    table_kind: TableKind | None
    """This is None for a file that is not a table."""
    choices: tuple[str, ...]
    """The pages offer these options of its function, besides the registry."""
    takes_several_files: bool = False

    @property
    def noun(self) -> str:
        return kind_of_data(self.name)

    @property
    def importer(self) -> Callable[..., ImportOutcome]:
        return with_checked_arguments(resolve_name(f"monitor.surveillance.data.{self.function}"))

    def argument(self, files: list[Path]) -> Path | list[Path]:
        if self.takes_several_files:
            return files
        # The other parts of a shapefile are found beside it.
        leading = [path for path in files if path.suffix.lower() == ".shp"] or files
        if len(leading) > 1:
            raise InputError(_("Choose one file of {data}, or the parts of one shapefile.", data=self.noun))
        return leading[0]


ENCODINGS = {
    "cp1252": _("Western European (Windows)"),
    "cp1250": _("Central European (Windows)"),
    "cp1257": _("Baltic (Windows)"),
    "cp1251": _("Cyrillic (Windows)"),
    "cp1253": _("Greek (Windows)"),
    "cp1254": _("Turkish (Windows)"),
    "cp850": _("Western European (DOS)"),
    "mac_roman": _("Western European (Macintosh)"),
}
_OF_BIRTHS = ("sheet", "date_order", "replace")
_OF_PLACES = ("sheet", "replace")
IMPORT_KINDS = {
    kind.name: kind
    for kind in (
        ImportKind(
            "cases",
            "import_cases:outcome_of_cases",
            _("A row for each baby, with its date of birth and diagnoses."),
            "cases",
            ("sheet", "date_order", "replace"),
            True,
        ),
        ImportKind(
            "births",
            "import_births:outcome_of_births",
            _("All the registry’s births, by year."),
            "births",
            _OF_BIRTHS,
            True,
        ),
        ImportKind(
            "boundaries",
            "import_maps:outcome_of_boundaries",
            _("A map of the areas: GeoJSON, TopoJSON, a GeoPackage, or a shapefile with its parts."),
            None,
            ("id_field", "layer", "replace"),
        ),
        ImportKind(
            "areas",
            "import_maps:outcome_of_areas",
            _("A point for each area. Boundaries can stand in for them."),
            "places",
            _OF_PLACES,
        ),
        ImportKind(
            "area-births",
            "import_births:outcome_of_area_births",
            _("Births in each area and year, for the spatial round."),
            "area-births",
            _OF_BIRTHS,
            True,
        ),
        ImportKind(
            "sources",
            "import_maps:outcome_of_sources",
            _("Landfills, factories and the like, each with its point."),
            "places",
            _OF_PLACES,
        ),
    )
}


@dataclass(frozen=True)
class ImportPlan:
    """A plan has all that has been chosen for an import."""

    kind: ImportKind
    registry: str | None = None
    reading: Reading = field(default_factory=Reading)
    date_order: Order | None = None
    id_field: str | None = None
    layer: str | None = None
    replace: bool = False
    layout: Layout | None = None
    layout_name: str | None = None
    """This is None while the layout is the user's own matching, and not yet saved."""
    corrections: tuple[Correction, ...] = ()
    """These hold patients' values, and are never saved with the layout."""
    text_columns: frozenset[str] = frozenset()
    """In these columns of diagnoses, words without a code are kept as descriptions."""

    @property
    def sheet(self) -> str | None:
        return self.reading.sheet

    def with_layout(self, layout: Layout, name: str | None) -> "ImportPlan":
        return with_fields(self, layout=layout, layout_name=name)

    def options(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("registry", *self.kind.choices)}

    def layout_to_apply(self, layout: Layout) -> Layout:
        """Add the choices that hold for these files alone."""
        lenient = {
            c: layout.rule(c).model_copy(update={"unreadable": "unknown"}) for c in sorted(self.text_columns)
        }
        return layout.model_copy(
            update={
                "columns": layout.columns | lenient,
                "corrections": (*layout.corrections, *self.corrections),
                "encoding": self.reading.encoding or layout.encoding,
                # In the browser, whatever the layout, a column is stored only if someone has asked for it.
                "keep": (layout.keep or ()) if self.kind.name == "cases" else layout.keep,
            }
        )

    def layout_to_keep(self) -> Layout:
        """Give the layout, with the choices that the next such file would otherwise need again."""
        assert self.layout is not None
        layout = self.layout_to_apply(self.layout)
        columns, centre = dict(layout.columns), layout.columns.get("centre")
        if self.registry and (centre is None or centre.constant):
            columns["centre"] = ColumnRule(constant=self.registry)
        order = self.date_order or layout.date_order
        return layout.model_copy(update={"columns": columns, "date_order": order, "corrections": ()})
