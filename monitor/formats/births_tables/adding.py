"""This module makes a plain table, with a row for each place and year, from a published one."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from itertools import chain

from monitor import wording
from monitor.errors import InputError
from monitor.formats.births_file import AGE_COLUMNS, MONTH_COLUMNS, has_counts_of_births
from monitor.formats.births_tables import sums
from monitor.formats.births_tables.axes import Shape, shape_of
from monitor.formats.births_tables.cells import count_in, is_mark, whole_number
from monitor.formats.births_tables.figures import Figure, TableSubject, read_figures
from monitor.formats.births_tables.grid import PublishedTable
from monitor.formats.births_tables.labels import NOT_STATED, PARTS, is_period
from monitor.formats.births_tables.places import PlaceAxes, places_of
from monitor.formats.place_file import AREA_COLUMNS
from monitor.formats.tabular.numbers import parse_number
from monitor.formats.tabular.table import Table, in_rows
from monitor.messages import gettext as _, joined
from monitor.registry.missing import is_missing
from monitor.registry.revising import scaled

_OUTCOMES = {"total": _("all births"), "live": _("live births"), "still": _("stillbirths")}
_OUR_COUNTS = ("births", *_OUTCOMES)
_FEWEST_COLUMNS_OF_PARTS = 4
_PART_NAMES = {"months": _("months"), "sex": _("sexes"), "age": _("mothers' ages")}
_MOST_IN_A_SUPPRESSED_CELL = 9
_SHARE_THAT_MAY_BE_SUPPRESSED = 0.05
_MOST_STILLBIRTHS_PER_LIVE_BIRTH = 0.2


def needs_adding_up(table: Table) -> bool:
    """Say whether a table is other than a row of plain numbers for each place and year."""
    if isinstance(table, PublishedTable):
        return True
    if not table.has("year"):
        return has_counts_of_births(table)
    return _has_marks(table) or _has_parts(table)


def _has_marks(table: Table) -> bool:
    """Say whether a year is more than a number, or a count has a flag or is marked as not available."""
    counts = {cell for column in _OUR_COUNTS for cell in table.peek(column) if not is_missing(cell)}
    odd_counts = [cell for cell in counts if parse_number(cell) is None]
    return any(is_mark(cell) or count_in(cell) != whole_number(cell) for cell in odd_counts) or any(
        is_period(cell) and whole_number(cell) is None for cell in set(table.peek("year"))
    )


def _has_parts(table: Table) -> bool:
    """Say whether the years are divided in some other way than by our own columns."""
    keys = ("centre", "year", *AREA_COLUMNS)
    subjects = list(zip(*map(table.peek, keys), strict=True))
    has_repeats = len(set(subjects)) < len(subjects)
    repeats_differ = len(set(subjects)) < len(set(zip(subjects, *map(table.peek, _OUR_COUNTS), strict=True)))
    for axis in shape_of(table).axes:
        meanings = [m for label, m in axis.meanings.items() if not label.lower().startswith("obs")]
        if axis.by_column:
            is_divided = sum(bool(m.parts.keys() - {"sex"}) for m in meanings) >= _FEWEST_COLUMNS_OF_PARTS
        elif axis.gives & {*PARTS, "outcome"}:
            is_divided = has_repeats or axis.kind in (*PARTS, "quarter", "outcome")
        else:
            is_divided = repeats_differ and any(m.is_whole or m.is_no_count for m in meanings)
        if is_divided and axis.column not in keys:
            return True
    return False


def added_up(table: Table, *, by_area: bool) -> Table:
    """Give the plain table. It shares the faults, warnings and readings of the published one."""
    if not table.rows:
        columns = ["id" if by_area else "centre", "year", "total"]
        return Table(table.name, columns, list(columns), format=table.format)
    shape = shape_of(table)
    places = places_of(table, shape.axes, by_area=by_area)
    figures = read_figures(table, shape, places)
    adder = _Adder(table, figures, keeps_ages=not shape.title.is_of_fathers)
    rows = {subject: row for subject in adder.by_subject if (row := adder.row(subject))}
    table.check()
    warnings = adder.warnings()
    if not rows:
        problem = _("{file} has no whole year of births.", file=table.name)
        raise InputError(joined([problem, *warnings]))
    table.warnings += [*warnings, *_doubts_of_title(table, shape)]
    table.readings += adder.readings(rows, shape.counts)
    used = {figure.index for subject in rows for figure in adder.flat(subject)}
    unused = {figure.index for figure in figures} - used
    table.note_passed_over([table.row_numbers[index] for index in sorted(unused)], _("of no whole year"))
    return _plain_table(table, places, adder, rows)


def _doubts_of_title(table: Table, shape: Shape) -> list[str]:
    narrowed = set(shape.title.narrows).difference(*(axis.gives for axis in shape.axes))
    if not narrowed:
        return []
    doubt = _(
        "{file}: its title seems to name only some {parts}. Check that it counts all the births.",
        file=table.name,
        parts=_named(narrowed),
    )
    return [doubt]


def _plain_table(
    table: Table, places: PlaceAxes, adder: "_Adder", rows: dict[TableSubject, dict[str, int]]
) -> Table:
    counts = [c for c in (*_OUTCOMES, *AGE_COLUMNS, *MONTH_COLUMNS) if any(c in row for row in rows.values())]
    axes = {"centre": places.registry, "id": places.area}
    sources = {
        name: table.sources.get(name, [table.header_of(axis.column) if axis.column else _("the headers")])
        for name, axis in axes.items()
        if axis
    }
    columns = [*sources, "year", *counts]
    cells = [
        {"centre": subject.registry, "id": subject.area, "year": subject.year, **row}
        for subject, row in rows.items()
    ]
    return Table(
        table.name,
        columns,
        list(columns),
        [[str(row.get(column, "")) for column in columns] for row in cells],
        [table.row_numbers[adder.flat(subject)[0].index] for subject in rows],
        faults=table.faults,
        warnings=table.warnings,
        format=table.format,
        sheet=table.sheet,
        sources=sources | {outcome: adder.headers_of(outcome) for outcome in _OUTCOMES if outcome in counts},
        passed_over=table.passed_over,
        unread_sheets=table.unread_sheets,
        readings=table.readings,
        known_ids=table.known_ids,
    )


class _Adder:
    """This adds up each place's years, and remembers what it must tell the user."""

    def __init__(self, table: Table, figures: Sequence[Figure], *, keeps_ages: bool) -> None:
        self.table, self.figures, self.keeps_ages = table, figures, keeps_ages
        self.by_subject: dict[TableSubject, dict[str, list[Figure]]] = defaultdict(lambda: defaultdict(list))
        self.parts_of_year: dict[tuple[int, str], set[range]] = defaultdict(set)
        for figure in figures:
            self.by_subject[figure.subject][figure.outcome].append(figure)
            for kind, span in figure.parts.items() if figure.count is not None else ():
                self.parts_of_year[figure.subject.year, kind].add(span)
        # A table of only some ages is doubted, but one with a gap among its ages is incomplete.
        spans = {figure.parts["age"] for figure in figures if "age" in figure.parts} - {NOT_STATED}
        ages = set(chain(*spans))
        listed = range(min(ages, default=0), max(ages, default=0) + 1)
        usual_ages = [band for band in sums.USUAL_PARTS["age"] if sums.is_within(band, listed)]
        self.expected = sums.USUAL_PARTS | {"age": usual_ages}
        self.lacks_ages = False
        self.has_only_stillbirths = all(figure.outcome == "still" for figure in figures)
        self.left_out: dict[tuple[str, str], list[TableSubject]] = defaultdict(list)
        self.withheld: list[Figure] = []
        self.added_over: set[str] = set()
        self.kept: set[str] = set()

    def flat(self, subject: TableSubject) -> list[Figure]:
        return [figure for figures in self.by_subject[subject].values() for figure in figures]

    def row(self, subject: TableSubject) -> dict[str, int]:
        """Give a year's counts by our columns, or nothing if they are not those of the whole year."""
        try:
            counts = {
                outcome: count
                for outcome in self.by_subject[subject]
                if (count := self._count(subject, outcome)) is not None
            }
            if counts.keys() <= {"still"}:
                return counts if self.has_only_stillbirths else {}
            self._check_stillbirths(subject, counts)
            return counts | self._breakdowns(subject, counts)
        except sums.ContradictionError as error:
            self._refuse(error)
            return {}

    def _count(self, subject: TableSubject, outcome: str) -> int | None:
        found = sums.add_up(self.by_subject[subject][outcome], self.expected)
        # A small place may lack a month by chance, but then another place has it.
        found.lacking |= {
            kind
            for kind in found.added_over - {"age"}
            if not sums.covers(self.parts_of_year[subject.year, kind], self.expected[kind])
        }
        at_most = _MOST_IN_A_SUPPRESSED_CELL * len(found.withheld)
        if not found.is_known:
            reason = _("the table gives no figure")
        elif found.lacking:
            reason = _("the table lacks some of the {parts}", parts=_named(found.lacking))
        elif at_most > _SHARE_THAT_MAY_BE_SUPPRESSED * found.count:
            reason = _("too many figures are withheld, in {rows}", rows=self._rows_of(found.withheld))
        else:
            self.withheld += found.withheld
            self.added_over |= found.added_over
            if "age" in found.added_over and outcome != "still":
                self.lacks_ages |= not sums.covers(
                    self.parts_of_year[subject.year, "age"], sums.AGE_SPANS[:-1]
                )
            return found.count
        self.left_out[outcome, reason].append(subject)
        return None

    def _check_stillbirths(self, subject: TableSubject, counts: dict[str, int]) -> None:
        live, still = counts.get("live"), counts.get("still", 0)
        if live is not None and still > max(_MOST_STILLBIRTHS_PER_LIVE_BIRTH * live, 20):
            figure = self.by_subject[subject]["still"][0]
            problem = _("this was read as stillbirths, but is too many beside the live births")
            self.table.fault(figure.index, figure.column, problem, _("Correct its label, or remove it"))

    def _breakdowns(self, subject: TableSubject, counts: dict[str, int]) -> dict[str, int]:
        """Give the months and ages of all the births, or else those of the live births."""
        found: dict[str, int] = {}
        total = counts.get("total", counts.get("live", 0) + counts.get("still", 0))
        for kind, spans, columns in (
            ("months", sums.MONTH_SPANS, MONTH_COLUMNS),
            ("age", sums.AGE_SPANS, AGE_COLUMNS),
        ):
            of = {o: sums.breakdown(self.by_subject[subject][o], kind, spans, counts[o]) for o in counts}
            parts, live, still = of.get("total"), of.get("live"), of.get("still")
            if live and not parts:
                parts = [sum(pair) for pair in zip(live, still, strict=True)] if still else live
            if parts and (kind != "age" or self.keeps_ages):
                found |= zip(columns, scaled(parts, min(total, sum(parts))), strict=True)
                self.kept.add(kind)
        return found

    def _refuse(self, error: sums.ContradictionError) -> None:
        problem = _("this overlaps another period or age group of the same year")
        if error.total is not None:
            problem = _(
                "this total is {total}, but its parts add up to {sum}",
                total=wording.number(error.total),
                sum=wording.number(error.parts),
            )
        self.table.fault(error.figure.index, error.figure.column, problem, _("Correct or remove one of them"))

    def _rows_of(self, figures: Sequence[Figure]) -> str:
        return in_rows(sorted({self.table.row_numbers[figure.index] for figure in figures}))

    def headers_of(self, outcome: str) -> list[str]:
        columns = dict.fromkeys(figure.column for figure in self.figures if figure.outcome == outcome)
        headers = list(map(self.table.header_of, columns))
        return headers if len(headers) < 4 else [wording.from_to(headers[0], headers[-1])]

    def warnings(self) -> list[str]:
        file, found = self.table.name, []
        has_places = len({subject[:2] for subject in self.by_subject}) > 1
        for (outcome, reason), subjects in self.left_out.items():
            years = [f"{s.area or s.registry} {s.year}" if has_places else s.year for s in subjects]
            found.append(
                _(
                    "{file}: {births} of {years} were left out, as {reason}.",
                    file=file,
                    births=_("the births") if outcome == "total" else _OUTCOMES[outcome],
                    years=wording.listed(years),
                    reason=reason,
                )
            )
        if self.withheld:
            found.append(
                _(
                    "{file}: {rows}: a figure is suppressed or not available, and was counted as 0. "
                    "So that year's births may be slightly too low.",
                    file=file,
                    rows=self._rows_of(self.withheld),
                )
            )
        if self.lacks_ages:
            found.append(_("{file} lacks some ages of mothers. Check that it has all the births.", file=file))
        year, left_out = date.today().year, set(chain(*self.left_out.values()))
        if any(subject.year == year and subject not in left_out for subject in self.by_subject):
            found.append(
                _(
                    "{file}: {year} is not over. Check that its figure is for the whole year.",
                    file=file,
                    year=year,
                )
            )
        return found

    def readings(self, subjects: Iterable[TableSubject], columns: Sequence[str]) -> list[str]:
        outcomes = [name for key, name in _OUTCOMES.items() if any(f.outcome == key for f in self.figures)]
        found = [_("the figures were read as {births}", births=joined(outcomes, ", "))]
        divided = {kind for subject in subjects for figure in self.flat(subject) for kind in figure.parts}
        if self.added_over:
            found.append(_("each year was added up over its {parts}", parts=_named(self.added_over)))
        if checked := divided - self.added_over:
            found.append(_("the table's own totals over {parts} were used", parts=_named(checked)))
        if self.kept:
            found.append(_("the births are also kept by {parts}", parts=_named(self.kept)))
        if lost := divided - self.kept - {"sex"}:
            found.append(
                _(
                    "the {parts} are not kept, as they are incomplete or not monitor's groups",
                    parts=_named(lost),
                )
            )
        used = {figure.column for figure in self.figures}
        if unread := [self.table.header_of(column) for column in columns if column not in used]:
            found.append(
                _("these columns of numbers were not read: {columns}", columns=wording.listed(unread))
            )
        return found


def _named(kinds: set[str]) -> str:
    return joined([name for kind, name in _PART_NAMES.items() if kind in kinds], _(" and "))
