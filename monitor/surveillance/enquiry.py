"""`monitor enquiry` asks whether there is an excess in a town, or near a source."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime

import numpy as np

from monitor.analyses.focused import Focus, focused_result
from monitor.arguments import as_list
from monitor.documents import Document
from monitor.errors import InputError, option, require_known
from monitor.files import PathLike, safe_name
from monitor.formats.sources import Source, parse_source
from monitor.formats.tabular.ids import IdMatcher
from monitor.messages import gettext as _
from monitor.registry.period import birth_years
from monitor.registry.titles import title_of
from monitor.results.enquiry import AskedAreas, DiagnosisCount, EnquiryResult
from monitor.results.small_areas import FocusedResult
from monitor.sentences.enquiries import enquiry_chosen_afterwards, enquiry_in_areas, enquiry_near_source
from monitor.stats.arrays import Ints
from monitor.stats.montecarlo import MonteCarlo
from monitor.stats.rates.ratios import standardised_ratios
from monitor.stats.spatial.task import scan_map
from monitor.stats.workers import Progress, start_workers
from monitor.store.enquiries import StoredEnquiry
from monitor.surveillance import coding, enquiry_pages
from monitor.surveillance.runs.kinds import SPATIAL
from monitor.surveillance.runs.plan import plan_round
from monitor.surveillance.snapshot import Snapshot
from monitor.surveillance.spatial.placing import CasesOnMap, NoMapError, Placed
from monitor.surveillance.spatial.scans import MapScans
from monitor.surveillance.workspace import REPORT_LOCK, locked, open_workspace


def enquiry(
    registry: str,
    subgroup: str,
    *,
    areas: Sequence[str] = (),
    source: str | None = None,
    place: str | Sequence[float] | None = None,
    rings: Sequence[float] = (),
    year: int | None = None,
    html: PathLike | None = None,
    workspace: PathLike | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Document:
    """Compare some `areas` (ids or names), or those near a `source` or a `place`, with the rest."""
    if [bool(areas), source is not None, place is not None].count(True) != 1:
        one, two, three = map(option, ("areas", "source", "place"))
        raise InputError(
            _("Say where to look, with one of {one}, {two} and {three}.", one=one, two=two, three=three)
        )
    # An erasure or a restore must not come between reading the cases and writing the page.
    with locked(open_workspace(workspace), REPORT_LOCK) as home:
        plan = plan_round(home, SPATIAL, year, [registry], [subgroup], seed)
        with start_workers(jobs, progress=progress) as workers:
            snapshot = Snapshot(home.database, plan.data_version, plan.settings, home.classifier(), workers)
            question = _Question(registry, subgroup, plan.year, areas, source, place, rings)
            result, counts = _answer(snapshot, question)
        page = f"output/enquiry-{safe_name(f'{registry} {subgroup} {result.where} {plan.year}')}.html"
        if html:
            page = str(home.checked_output(html).resolve())
        result = result.model_copy(update={"report": str(home.folder / page)})
        centre, document = snapshot.centre_of(registry), result.as_stored()
        stored = StoredEnquiry(page, bool(html), centre, datetime.now(UTC), document, counts)
        with home.database.writing() as session:
            enquiry_pages.draw(session, home, stored)
    return result.model_dump(mode="json")


@dataclass(frozen=True)
class _Question:
    registry: str
    subgroup: str
    year: int
    areas: Sequence[str]
    source: str | None
    place: str | Sequence[float] | None
    rings: Sequence[float]


def _answer(snapshot: Snapshot, question: _Question) -> tuple[EnquiryResult, list[tuple[str, float, float]]]:
    """Give the result, which has no page yet, and each area with its observed and expected cases."""
    registry, subgroup = question.registry, question.subgroup
    years = birth_years(question.year, snapshot.settings.annual.years)
    try:
        on_map = CasesOnMap.load(snapshot, registry, years)
    except NoMapError as error:
        raise InputError(_("{registry}: {reason}", registry=registry, reason=error.reason)) from None
    definition = snapshot.classifier.subgroups[subgroup]
    if uncountable := coding.why_uncountable(on_map.cohort, definition, years):
        asked_about = f"{registry}, {definition.name}"
        raise InputError(
            _("{subject}: {reason} Ask about a wider subgroup.", subject=asked_about, reason=uncountable)
        )
    placed, chosen = on_map.place(subgroup), _find_areas(on_map, question.areas)
    focused = None if question.areas else _focused(snapshot, question, on_map, placed)
    asked = _asked_areas(on_map, placed, chosen) if chosen else None
    where = enquiry_near_source(focused.source) if focused else enquiry_in_areas(asked.names if asked else [])
    scans = MapScans(on_map)
    whole_map = scans.plan("circular", placed)
    left_out = on_map.cohort.ids(np.concatenate([placed.unplaced, placed.unknown_year]))
    result = EnquiryResult(
        registry=registry,
        **snapshot.describe(definition),
        **dict(coding.limits(on_map.cohort, definition, years)),
        where=where,
        years=(years[0], years[-1]),
        made=date.today(),
        data_version=snapshot.version,
        cases=len(placed.positions),
        genetic_left_out=placed.born - len(placed.positions) - len(left_out),
        fetal_deaths_left_out=on_map.cohort.count_left_out(years, subgroup),
        unplaced_ids=left_out,
        adjusted_for_age=on_map.births_on_map.by_age,
        areas=asked,
        diagnoses=_diagnoses(on_map, subgroup, _cases_in(placed, chosen) if chosen else placed.positions),
        focused=focused,
        whole_map=scans.summary(whole_map, scan_map(whole_map.task)) if len(placed.positions) else None,
        report="",
        warnings=[
            enquiry_chosen_afterwards(),
            *on_map.notes,
            *coding.of_registry(on_map.cohort, years)["coding_doubts"],
            *(focused.warnings if focused else ()),
        ],
    )
    counts = zip(
        on_map.births_on_map.map.ids, placed.observed.tolist(), placed.expected.tolist(), strict=True
    )
    return result, list(counts)


def _focused(snapshot: Snapshot, question: _Question, on_map: CasesOnMap, placed: Placed) -> FocusedResult:
    if question.place:
        centre = parse_source(question.place, on_map.births_on_map.map.on_globe, "place")
    else:
        centre = _find_source(on_map, question.source or "")
    rules = snapshot.settings.spatial
    monte_carlo = MonteCarlo(rules.replicates, snapshot.settings.seed, snapshot.workers)
    focus = Focus(rings=question.rings or rules.rings)
    return focused_result(on_map.areas(placed), [centre], monte_carlo, focus)


def _find_areas(on_map: CasesOnMap, wanted: Sequence[str]) -> list[int]:
    registry_map = on_map.births_on_map.map
    matcher, found = IdMatcher(registry_map.ids), []
    for text in as_list(wanted):
        code = matcher.find(text)
        named = [
            place for place, area in enumerate(registry_map.areas) if area.name.casefold() == text.casefold()
        ]
        if code is None and not named:
            require_known(_("area"), [text], {area.name for area in registry_map.areas})
        found += named if code is None else [registry_map.ids.index(code)]
    return list(dict.fromkeys(found))


def _find_source(on_map: CasesOnMap, name: str) -> Source:
    sources = {source.name: source for source in on_map.sources.tested}
    require_known(_("source on this map called"), [name], sources)
    return sources[name]


def _diagnoses(on_map: CasesOnMap, subgroup: str, positions: Ints) -> list[DiagnosisCount]:
    """Count the codes by which these cases are in the subgroup, commonest first."""
    classifier = on_map.cohort.classifier
    counts = Counter(
        (code, title_of(code, classifier.system_of(case), classifier))
        for case in (on_map.cohort.cases[position] for position in positions)
        for code in classifier.codes_named_by(subgroup, case) or case.codes
    )
    return [
        DiagnosisCount(code=code, title=title, cases=cases) for (code, title), cases in counts.most_common()
    ]


def _cases_in(placed: Placed, areas: list[int]) -> Ints:
    return placed.positions[np.isin(placed.areas, areas)]


def _asked_areas(on_map: CasesOnMap, placed: Placed, chosen: list[int]) -> AskedAreas:
    observed, expected = (counts[chosen].sum(keepdims=True) for counts in (placed.observed, placed.expected))
    ratios = standardised_ratios(observed, expected)
    registry_map = on_map.births_on_map.map
    return AskedAreas(
        ids=[registry_map.ids[area] for area in chosen],
        names=[registry_map.areas[area].name for area in chosen],
        births=on_map.births_on_map.totals[chosen].sum(),
        observed=observed.item(),
        expected=expected.item(),
        sir=ratios.ratio.item(),
        lower=ratios.lower.item(),
        upper=ratios.upper.item(),
        p_value=ratios.p_value.item(),
        case_ids=on_map.cohort.ids(_cases_in(placed, chosen)),
    )
