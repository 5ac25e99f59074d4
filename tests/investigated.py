"""Synthetic cases by month of birth, and investigations of them that need no round."""

from datetime import UTC, date, datetime
from itertools import count

from monitor.results.evidence import Evidence, Find, Look
from monitor.results.history import History, Sighting
from monitor.results.investigations import Investigation, by_registry
from monitor.store import investigations
from monitor.surveillance.investigations.details import load_details
from monitor.surveillance.workspace import open_to_read

HEART, EAR, LIMB = "Q210", "Q161", "Q712"
_numbers = count(1000)


def born(month, cases=1, code="Q793", **columns):
    """So many cases in a month such as "2023-04", each on a day of its own and at 40 weeks."""
    usual = {"centre": "A", "type": 1, "gestlength": 40, "malfo1": code}
    return [
        usual | {"numloc": f"k{next(_numbers)}", "birth_date": f"{month}-{1 + day:02}"} | columns
        for day in range(cases)
    ]


def monthly(first_year, last_year, cases=1, code=HEART, months=range(1, 13), **columns):
    years = range(first_year, last_year + 1)
    return [row for y in years for m in months for row in born(f"{y}-{m:02}", cases, code, **columns)]


def found(rows, first=None, last=None, *, registry="A", signal=None, **facts):
    """A round's find of these cases, between two months of birth if they are given."""
    months = {}
    if first:
        days = [date.fromisoformat(f"{month}-01") for month in (first, last)]
        months = {"basis": "birth", "first_month": days[0], "last_month": days[1]}
    usual = {"name": "Gastroschisis", "subgroups": ["gastroschisis"], "broader_subgroups": [], "tier": 1}
    find = Find(**usual | {"observed": len(rows), "expected": 1, "p_value": 0.0042} | months | facts)
    cases = by_registry((row["centre"], row["numloc"]) for row in rows)
    sighting = Sighting(
        run="1",
        year=2024,
        position=0,
        state="new",
        description="",
        last_date=None,
        case_ids=[],
        cases_by_registry=cases,
    )
    history = History(
        id=str(next(_numbers)),
        kind="annual",
        registry=registry,
        subgroup=find.subgroups[0],
        signal=signal,
        sightings=[sighting],
        assessments=[],
    )
    return Evidence(history, [Look(run="1", standing="official", outcome="found", find=find)])


def investigation_of(*evidence, **fields):
    return Investigation("1", datetime(2025, 1, 1, tzinfo=UTC), None, evidence, **fields)


def details_of(home, investigation=None):
    """Those of the investigation given, or else of the first that is stored."""
    workspace = open_to_read(home.folder)
    with workspace.database.reading() as session:
        investigation = investigation or investigations.load(session)[0]
        return load_details(session, investigation, workspace.settings, workspace.classifier())


def excess_of(home, *evidence):
    (excess,) = details_of(home, investigation_of(*evidence) if evidence else None).excesses
    return excess
