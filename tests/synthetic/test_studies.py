"""The studies that run whole rounds on synthetic registries."""

from collections import defaultdict
from datetime import date
from itertools import zip_longest

import numpy as np
import pytest

import monitor
from monitor.formats.cases.values import CODINGS
from monitor.reporting.csv_files import write_rows
from monitor.stats.montecarlo import generator
from monitor.synthetic.studies import network
from monitor.synthetic.studies.registries import NAME, PlantedEvent, StudyRegistry, known_on
from monitor.synthetic.studies.rounds import annual_day, annual_round
from tests.support import run

YEARS = range(2019, 2024)
SMALL = 21  # A seed whose first two registries are small, and so quick.


@pytest.fixture(scope="module")
def registry():
    return StudyRegistry(generator(SMALL, 0), YEARS)


def test_the_signals_study_finds_the_drug_on_any_workers(tmp_path):
    page = tmp_path / "signals.html"
    found = monitor.simulate_study("signals", replicates=2, seed=SMALL, jobs=1, html=page)
    assert found == monitor.simulate_study("signals", replicates=2, seed=SMALL, jobs=2)
    thalidomide, valproate = found["with_event"]
    assert valproate["medication"]["share"] > 0
    assert thalidomide["medication"] == {"share": 0, "low": 0, "high": pytest.approx(1 - 0.025**0.5)}
    assert "Valproate-like" in page.read_text(encoding="utf-8")


def test_the_monthly_study_follows_each_event_in_each_round(tmp_path):
    page = tmp_path / "monthly.html"
    found = monitor.simulate_study("monthly", replicates=1, seed=SMALL, jobs=1, html=page)
    months = {(row["event"], row["warning"]): row["median_months"] for row in found["detection"]}
    assert months["Thalidomide-like", "Monthly"] < months["Thalidomide-like", "Annual, tier 1"] < 12
    assert months["Zika-like", "Monthly"] is None
    assert "None found" in page.read_text(encoding="utf-8")


def test_the_coding_study_shows_what_the_rechecks_take_out_of_tier_1(tmp_path):
    page = tmp_path / "coding.html"
    found = monitor.simulate_study("coding", replicates=1, seed=SMALL, jobs=1, html=page)
    unchanged, longer, *_ = found["changes_of_coding"]
    assert [row[tier]["share"] for row in (unchanged, longer) for tier in ("any_tier", "tier_1")] == [
        0,
        0,
        1,
        0,
    ]
    assert "Heart codes are provisional" in page.read_text(encoding="utf-8")


def test_the_network_study_cuts_each_network_into_smaller_ones(tmp_path, monkeypatch):
    monkeypatch.setattr(network, "SIZES", (3, 6))
    page = tmp_path / "network.html"
    found = monitor.simulate_study("network", replicates=1, seed=SMALL, jobs=1, html=page)
    assert [(row["registries"], row["years"]) for row in found["alarmed_networks"]] == [(3, 2), (6, 1)]
    named = [row["within_12_months"]["share"] for row in found["network_detection"] if row["registries"] == 6]
    assert named == [1, 1]
    assert "Isotretinoin-like" in page.read_text(encoding="utf-8")


def test_with_own_delays_a_diagnosis_is_slow_or_quick_in_every_year():
    def spread(registry):
        waits = defaultdict(list)
        for each in registry.background:
            waits[each.case.codes[0]].append(np.log(1 + (each.registered - each.born).days))
        return np.std([np.mean(own) for own in waits.values() if len(own) >= 30])

    plain, own = (StudyRegistry(generator(SMALL, 0), YEARS, own_delays=flag) for flag in (False, True))
    assert spread(plain) < 0.25 < 0.4 < spread(own)


def test_the_zika_like_event_has_its_excess_in_one_region():
    registry = StudyRegistry(generator(SMALL, 0), YEARS)
    events = [registry.zika(date(2021, 1, 1)) for _ in range(100)]
    # A fifth of the births, at 2.6 in 10,000. The excess is 19 times that, or half while it climbs.
    expected = 0.2 * registry.births[2021] * 2.6 / 10_000 * 19 * 0.75
    assert np.mean([len(event.extra) for event in events]) == pytest.approx(expected, rel=0.12)
    assert max(len({each.case.residence for each in event.extra}) for event in events) < 15


def test_too_many_registries_are_refused():
    assert "Give a number from 1 to 1,000" in run("simulate", "study", "signals", "--replicates", 1001).err


def test_a_round_in_memory_finds_what_a_workspace_does(registry, tmp_path):
    cases = registry.background + registry.valproate(date(2021, 1, 1)).extra
    rows = [as_row(each) for each in known_on(annual_day(2023), cases, YEARS)]
    write_rows(tmp_path / "cases.csv", [], rows)
    births = [{"centre": NAME, "year": year, "total": total} for year, total in registry.births.items()]
    write_rows(tmp_path / "births.csv", [], births)
    home = monitor.init(tmp_path / "home")["workspace"]
    monitor.import_cases(tmp_path / "cases.csv", workspace=home)
    monitor.import_births(tmp_path / "births.csv", workspace=home)
    stored = monitor.run_annual(year=2023, seed=1, workspace=home, jobs=1)

    found = annual_round(cases, registry.births, 2023, seed=1)
    (result,) = stored["registries"]
    clusters = [(c["case_ids"], c["p_value_joint"]) for s in result["subgroups"] for c in s["clusters"]]
    assert clusters
    assert clusters == [(c.case_ids, c.joint_p) for s in found.registries[0].subgroups for c in s.found()]
    signals = [(signal["name"], signal["p_value"]) for signal in stored["signals"]]
    assert signals
    assert signals == [(signal.name, signal.p_value) for signal in found.overall.found_signals]


def as_row(registration):
    case = registration.case
    return {
        "centre": NAME,
        "birth_date": registration.born,
        "numloc": case.numloc,
        "residmo": case.residence,
        "drugs1": " ".join(sorted(registration.drugs)),
        **{column: getattr(case, coding.case_field) for column, coding in CODINGS.items()},
        **dict(zip_longest(("malfo1", "malfo2", "malfo3"), case.codes)),
    }


def test_the_last_year_is_short_on_the_day_of_its_round(registry):
    last = range(2023, 2024)
    arrived, in_the_end = (known_on(day, registry.background, last) for day in (annual_day(2023), date.max))
    assert 0.8 < len(arrived) / len(in_the_end) < 0.99


@pytest.mark.parametrize(("own", "others", "detected"), [(3, 12, True), (3, 13, False), (2, 0, False)])
def test_an_event_is_detected_by_three_of_its_cases_that_make_a_fifth(registry, own, others, detected):
    event = PlantedEvent(registry.background[:own])
    assert event.is_detected_by(each.case.numloc for each in registry.background[: own + others]) is detected
