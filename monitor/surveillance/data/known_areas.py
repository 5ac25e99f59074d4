"""This module matches a file's areas to those that are stored."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace as with_fields
from pathlib import Path

from sqlalchemy.orm import Session

from monitor.arguments import as_list
from monitor.errors import Fault, InputError, option
from monitor.files import PathLike
from monitor.formats.axes import DEGREES, PLANAR
from monitor.formats.cases.identities import optional_registries
from monitor.formats.layouts.applying import lay_out_places, needed_for
from monitor.formats.layouts.catalogue import find_layout
from monitor.formats.layouts.layout import Layout
from monitor.formats.place_file import AREA_COLUMNS, area_column
from monitor.formats.tabular.ids import IdMatcher, as_number
from monitor.formats.tabular.reader import Table, TableSearch, find_tables
from monitor.formats.tabular.text import read_bytes
from monitor.messages import gettext as _, joined
from monitor.registry.places import ANY_REGISTRY, Place
from monitor.settings import ImportSettings
from monitor.store import births, places, versions
from monitor.store.versions import Saving
from monitor.surveillance.data.common import Sheets, known_ids, registry_spellings
from monitor.surveillance.workspace import Workspace

_IMPORTED_AREAS = _("the imported areas")


def map_table_settings(home: Workspace) -> ImportSettings:
    """The case file's mapping of headers applies, but for any that would hide the table's own id."""
    settings = home.settings.importing
    own = {"name", *AREA_COLUMNS}
    rename = {
        local: ours for local, ours in settings.columns.items() if local.lower() not in own or ours in own
    }
    return settings.model_copy(update={"columns": rename})


def read_map_tables(
    home: Workspace, file: PathLike, sheet: Sheets, layout: PathLike | None = None
) -> list[Table]:
    settings = map_table_settings(home)
    found = find_layout(layout, home.folder, relative_to=Path()) if layout else Layout()
    expected = ["name", *AREA_COLUMNS, *PLANAR, *DEGREES, *needed_for(found, "places")]
    search = TableSearch(
        expected,
        settings.columns,
        found.encoding or settings.encoding,
        as_list(sheet) or found.sheets,
        found.positions,
    )
    tables = find_tables(read_bytes(Path(file)), str(file), search)
    for table in tables:
        table.known_ids = known_ids(home)
        lay_out_places(table, found, str(layout))
    return tables


def row_registries(session: Session, table: Table, registry: str | None, keys: Sequence[str]) -> list[str]:
    given = [name or registry or ANY_REGISTRY for name in optional_registries(table, keys)]
    names, warnings = registry_spellings(session, given, table.name)
    table.warnings += warnings
    return [names[name] for name in given]


def areas_named_in(table: Table, registry: str | None) -> set[tuple[str, str]]:
    """Give the registries and ids as the table writes them."""
    rows = zip(table.peek("centre"), table.peek(area_column(table)), strict=True)
    return {(name or registry or ANY_REGISTRY, code) for name, code in rows}


class KnownAreas:
    """These are the stored areas, so that another file's spelling of an id does not make a second area."""

    def __init__(self, session: Session | None) -> None:
        self._located: set[tuple[str, str]] = set()
        self._with_births: set[tuple[str, str]] = set()
        self._registries: list[str] = []
        if session:
            version = versions.data_version(session)
            self._located = places.area_codes(session, version)
            self._with_births = set(births.areas_with_births(session, version))
            self._registries = versions.registry_names(session)
        self._notes: list[str] = []
        self._index()

    def _index(self) -> None:
        self._all = self._located | self._with_births
        self._owners: defaultdict[str, set[str]] = defaultdict(set)
        for registry, code in self._all:
            self._owners[code] |= {registry} - {ANY_REGISTRY}
        self._on_a_map = {registry for registry, _ in self._located}
        self._matchers: dict[str, IdMatcher] = {}

    def follow_ids_of(self, session: Session, named: Collection[tuple[str, str]], saving: Saving) -> None:
        """Give a map its other ids, if its field was a guess and the first table of its areas uses those.

        `named` are the table's registries and ids.
        """
        guessed = places.other_codes(session)
        if not guessed:
            return
        points = places.area_points(session, versions.data_version(session), None)
        in_use = {place.code for place in points}
        for owner, other_codes in guessed.items():
            if any(_may_be(name, owner) and code in other_codes for name, code in self._with_births):
                continue
            given = {as_number(code) for name, code in named if _may_be(name, owner)}
            now, otherwise = (
                len(given & set(map(as_number, ids))) for ids in (other_codes, other_codes.values())
            )
            if in_use.isdisjoint(other_codes) and otherwise > now and 2 * otherwise > len(given):
                places.take_other_codes(session, owner, saving)
                self._located -= {(owner, code) for code in other_codes}
                self._located |= {(owner, code) for code in other_codes.values()}
                code, other = next(iter(other_codes.items()))
                self._notes.append(
                    _(
                        "its ids are those of another field of the imported boundaries, which now go by "
                        "that field: area {code} is now {other}. Check that these are the same area.",
                        code=code,
                        other=other,
                    )
                )
        self._index()

    def has_births(self, registry: str, code: str) -> bool:
        return (registry, code) in self._with_births

    def codes(self, registry: str) -> list[str]:
        return [code for owner, code in self._all if ANY_REGISTRY in (owner, registry) or owner == registry]

    def _matcher(self, registry: str) -> IdMatcher:
        if registry not in self._matchers:
            self._matchers[registry] = IdMatcher(self.codes(registry))
        return self._matchers[registry]

    def warnings(self, file: str) -> list[str]:
        respelt = [warning for matcher in self._matchers.values() for warning in matcher.warnings(file)]
        return [*(joined([file, note], ": ") for note in self._notes), *respelt]

    def add_keyed(
        self,
        keyed: dict[tuple[str, str], Place],
        registries: Iterable[str],
        given: Iterable[Place],
        file: str,
        rows: Iterable[int],
        column: str,
    ) -> None:
        """Add the places to `keyed`, by registry and stored id."""
        faults = []
        for registry, place, row in zip(registries, given, rows, strict=True):
            matcher = self._matcher(registry)
            code = matcher.find(place.code) or place.code
            respelled = with_fields(place, code=code, name=code if place.name == place.code else place.name)
            if len(matcher.candidates(place.code)) > 1:
                faults.append(Fault(file, row, column, *matcher.why_not(place.code, _("the earlier file"))))
            elif keyed.setdefault((registry, code), respelled) != respelled:
                problem = _("{area} is given twice", area=place.code)
                faults.append(Fault(file, row, column, problem, _("Keep one row for it")))
        if faults:
            raise InputError.from_faults(faults)

    def spelling(self, registry: str, given: str) -> str:
        return self._matcher(registry).find(given) or given

    def is_off_the_map(self, registry: str, code: str) -> bool:
        """An area can be off the map only where its registry has one: births may be imported before it."""
        owners = {registry, ANY_REGISTRY}
        return bool(self._on_a_map & owners) and all((owner, code) not in self._located for owner in owners)

    def key_of_births(
        self, table: Table, index: int, column: str, registry: str, given: str
    ) -> tuple[str, str]:
        matcher = self._matcher(registry)
        code = matcher.find(given)
        if given and code is None and matcher.candidates(given):
            table.fault(index, column, *matcher.why_not(given, _IMPORTED_AREAS))
        elif not registry:
            possible = self._owners[code or given] or set(self._registries)
            if len(possible) != 1:
                problem = _("it is not clear which registry these births belong to")
                remedy = _("Add the column, or give {option}", option=option("registry"))
                table.fault(None, "centre", problem, remedy)
                table.check()
            registry = min(possible)
        return registry, code or given


def _may_be(registry: str, owner: str) -> bool:
    """Say whether a table's row can be of a map's registry. Either may name none."""
    return ANY_REGISTRY in (registry, owner) or as_number(registry) == as_number(owner)
