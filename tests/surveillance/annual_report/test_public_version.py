"""No hidden count of a public annual report follows from the rest of it."""

import json

import numpy as np
import pytest

from monitor.errors import InputError
from monitor.reporting.annual_report.document import report_contents
from monitor.reporting.blocks import page_to_print
from monitor.results.annual_report import ReportedInvestigation, ReportedTrend, ReportedTrends
from monitor.results.disclosure import Disclosure
from monitor.results.quality_indicators import APPLIES_TO_NO_CASE
from monitor.surveillance.annual_report import public
from monitor.surveillance.annual_report.command import annual_report
from monitor.surveillance.annual_report.public import public_version
from monitor.surveillance.annual_report.safe_rounding import CountSum, safely_rounded
from tests.annual_reports import LIVE, STILL, TERMINATED, records, report_of
from tests.registries import YEARS, Home, births
from tests.support import ROOT, read_rows, write_table
from tests.surveillance.annual_report import outsider

CODES = ["Q000", "Q010", "Q050", "Q02", "Q793", "Q792", "Q900", "Q910", "Q774", "D821", "Q360"]
CODES += ["Q900 Q792", "Q910 Q050"]
SEEDS = range(3)
RULE = Disclosure()
SHORT_LIST = 'codes.subgroups = "subgroups.csv"'


def drawn(seed):
    """Draw a registry of 15 to 60 cases a year, in which every year has every outcome."""
    random = np.random.default_rng(seed)
    size, mix = random.integers(15, 60), random.dirichlet(np.ones(len(CODES)))
    for year in YEARS:
        outcomes = [LIVE, STILL, TERMINATED, *random.choice([1, 2, 4, 9], size, p=[0.62, 0.1, 0.25, 0.03])]
        rows = [
            (random.choice(CODES, p=mix), outcome, 30, random.choice([1, 6, 9], p=[0.5, 0.4, 0.1]), 1)
            for outcome in outcomes
        ]
        yield from records(year, rows, f"S{seed}")


def planted(centre, down_syndrome=11, spina_bifida=7):
    """Its 18 neural tube defects of 2024 are 4, 7 and 7. At least 18, of which at most 7 and 7, leaves 4."""
    usual = [("Q360", STILL, 30, 1, 2), ("Q360", TERMINATED, 20, 6, 2)] * 6
    by_year = {year: usual + [("Q900", LIVE, 40, 6, 1)] * 11 for year in YEARS}
    last = {"Q000": 4, "Q010": 7, "Q050": spina_bifida, "Q900": down_syndrome}
    by_year[2024] = usual + [(code, LIVE, 40, 1, 1) for code, count in last.items() for _case in range(count)]
    return [each for year, rows in by_year.items() for each in records(year, rows, centre)]


def with_short_list(folder, cases):
    home = Home(folder)
    kept = [
        row for row in read_rows(ROOT / "lookup_tables/subgroups.csv") if row["name"] in outsider.SUBGROUPS
    ]
    write_table(home.folder / "subgroups.csv", kept)
    home.configure(SHORT_LIST)
    centres = dict.fromkeys(case["centre"] for case in cases)
    return home.filled(cases, [row for centre in centres for row in births(centre=centre)])


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    cases = [case for seed in SEEDS for case in drawn(seed)] + planted("P")
    return with_short_list(tmp_path_factory.mktemp("public") / "home", cases)


def solved(home, registry, smallest=5, rounding=5, *, as_if_rounded_to=None):
    """Write the public workbook, and give the hidden count that an outsider recovers from it, if any."""
    home.configure(
        f"{SHORT_LIST}\n[report]\nsmallest_public_count = {smallest}\npublic_rounding = {rounding}"
    )
    path = home.folder / "public.xlsx"
    document = annual_report(year=2024, out=path, workspace=home.folder, registries=[registry], public=True)
    published = outsider.published_counts(path, document)
    hidden, fixed = outsider.recovered(published, smallest, as_if_rounded_to or rounding)
    assert hidden > 100
    return fixed


@pytest.mark.parametrize(
    ("registry", "smallest", "rounding"), [("S0", 5, 5), ("S1", 5, 5), ("S2", 10, 10), ("P", 5, 5)]
)
def test_an_integer_programme_recovers_no_hidden_count(network, registry, smallest, rounding):
    assert solved(network, registry, smallest, rounding) is None


def test_it_does_recover_one_if_small_counts_are_only_hidden(network, monkeypatch):
    monkeypatch.setattr(public, "safely_rounded", lambda counts, *_: [n if n >= 5 else None for n in counts])
    assert solved(network, "S0", as_if_rounded_to=1) is not None


def test_it_recovers_a_planted_count_if_all_are_only_rounded_to_the_nearest(network, monkeypatch):
    monkeypatch.setattr(public, "safely_rounded", lambda counts, *_: list(map(RULE.published, counts)))
    assert solved(network, "P") is not None


@pytest.mark.parametrize(
    ("counts", "figures"),
    [
        ([4, 4, 8], [None, None, 5]),
        ([4, 3, 7], [None, None, 5]),
        ([4, 5, 9], [None, 5, 10]),
        ([4, 0, 4], [None, None, None]),
    ],
)
def test_a_total_leaves_its_nearest_multiple_only_where_that_would_reveal_a_part(counts, figures):
    one, other, total = (CountSum(((place, 1),)) for place in range(3))
    assert safely_rounded(counts, [one + other - total, total - one - other], RULE) == figures


def test_a_hidden_zero_is_protected_too_and_what_cannot_be_is_refused():
    # Four parts of at least 8 would leave nothing of a total of at most 32.
    *parts, total = (CountSum(((place, 1),)) for place in range(6))
    figures = safely_rounded([0, 8, 8, 8, 8, 32], [total - sum(parts, CountSum())], RULE)
    assert figures[0] is None
    assert (
        sum(figure != nearest for figure, nearest in zip(figures[1:], [10, 10, 10, 10, 30], strict=True)) == 1
    )
    with pytest.raises(InputError, match="a hidden count would follow"):
        safely_rounded([4], [parts[0] - CountSum(number=4)], RULE)


def test_registries_whose_counts_round_alike_have_the_same_report(tmp_path):
    """So no rate, interval, sentence or figure comes from an exact count, in any form of the document."""
    seen = []
    for down_syndrome in 11, 12:
        home = with_short_list(tmp_path / str(down_syndrome), planted("A", down_syndrome, 2) + list(drawn(0)))
        exact, shown = (report_of(home, registries=["A"], public=flag) for flag in (False, True))
        seen.append((exact, shown.model_dump_json(), page_to_print(report_contents(shown))))
    assert [one == other for one, other in zip(*seen, strict=True)] == [False, True, True]


def whole_numbers(holder, name=""):
    if isinstance(holder, dict):
        return [found for key, value in holder.items() for found in whole_numbers(value, key)]
    if isinstance(holder, list):
        return [found for item in holder for found in whole_numbers(item, name)]
    return [(name, holder)] if type(holder) is int else []


@pytest.fixture(scope="module")
def exact(network):
    return report_of(network, registries=["P"])


def test_every_count_is_rounded_even_the_other_registries(exact):
    shown = public_version(exact, Disclosure(rounding=7)).model_dump(mode="json")
    shown["quality"] = [each for each in shown["quality"] if each["unit"] == "percent"]
    not_rounded = {name for name, number in whole_numbers(shown) if number % 7}
    assert not_rounded == {
        *("year", "years", "first_year", "last_year", "reference_years", "births", "reference_births"),
        *("data_version", "smallest", "number", "eurocat_cases", "eurocat_found_prenatally"),
    }
    assert "private" not in json.dumps(shown)


def test_an_indicator_does_not_give_away_that_it_has_no_case(exact):
    def with_reason(reason):
        lacking = exact.quality[9].model_copy(update={"reason": reason})
        quality = [lacking if each.number == 10 else each for each in exact.quality]
        return public_version(exact.model_copy(update={"quality": quality}), RULE).quality

    assert with_reason(APPLIES_TO_NO_CASE)[9].in_words == "hidden"
    quality = with_reason("Not recorded.")
    assert (quality[9].in_words, quality[16].in_words, quality[16].note) == ("Not recorded.", "4 of 11", None)
    assert "left out" in public_version(exact, Disclosure(smallest=15)).quality[16].in_words


@pytest.mark.parametrize(
    ("first_year", "cases", "shown"),
    [
        (2015, 47, []),
        (2015, 48, [(3, -2, 9)]),
        (2019, 48, [(None, None, None)]),
        (2020, 497, [(None, None, None)]),
        (2020, 498, [(3, -2, 9)]),
    ],
)
def test_a_trend_s_size_is_given_only_where_it_says_nothing_of_a_year(exact, first_year, cases, shown):
    fitted = {"change": 3.4, "lower": -1.2, "upper": 8.1, "verdict": "no-change", "rests_on_last_year": False}
    trends = ReportedTrends(
        run="1",
        years=list(range(first_year, 2025)),
        level=0.05,
        without_genetic=True,
        subgroups=[ReportedTrend(subgroup="spina-bifida", name="Spina bifida", cases=cases, **fitted)],
        notes=[],
    )
    report = public_version(exact.model_copy(update={"trends": trends}), RULE)
    found = report.trends.subgroups if report.trends else []
    assert [(each.change, each.lower, each.upper) for each in found] == shown
    assert "only the trends of at least about 50 cases" in page_to_print(report_contents(report))


@pytest.mark.parametrize(
    ("cases", "expected", "row"),
    [
        (4, 0.4, ("A congenital anomaly", None, None)),
        (5, 0.4, ("Valproate", 5, None)),
        (31, 8.7, ("Valproate", 30, 10)),
    ],
)
def test_an_investigation_of_few_cases_is_not_named(exact, cases, expected, row):
    found = ReportedInvestigation(
        **{"id": "1", "anomaly": "Valproate", "registries": ["P"], "years": [2024], "basis": "birth"},
        **{"tier": 1, "state": "open", "conclusion": None},
        is_opened_by_staff=False,
        is_conclusion_outdated=False,
        cases=cases,
        expected=expected,
    )
    report = public_version(exact.model_copy(update={"investigations": [found]}), RULE)
    (shown,) = report.investigations
    assert (shown.anomaly, shown.cases, shown.expected) == row
