from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.stats import binomtest

from monitor.formats.lambda_table import shipped_table
from monitor.registry.period import birth_years, relevance, scan_period
from monitor.stats.simulation import temporal, thresholds
from monitor.stats.simulation.trials import exact_interval
from monitor.stats.temporal.scan import Method, Scan, Series

PERIOD = scan_period(birth_years(2023, 5), "conception")
DESIGN = temporal.ScanDesign(PERIOD.length, Method(shipped_table()), relevance(PERIOD, 18, 24))


def plain_windows(days, design):
    """Every significant window that passes the rules, from the formula."""
    total, critical = len(days), design.method.table.null(len(days), 1).critical(0.05)
    times = [(day + list(days[:case]).count(day) / 24) / design.length for case, day in enumerate(days)]
    for first in range(total):
        for last in range(first + 4, min(total, first + total - 2)):
            size, span = last - first + 1, times[last] - times[first]
            rest = total - size
            statistic = size * np.log(size / total / span) + rest * np.log(rest / total / (1 - span))
            in_rules = design.relevance.earliest_end <= days[last] <= design.relevance.latest_end[days[first]]
            if size / total > span and statistic > critical and in_rules:
                yield first, last


@given(st.integers(0, 2**32), st.integers(0, 1300), st.integers(5, 700), st.integers(0, 1500))
def test_reported_windows_and_their_overlap_match_the_formula(seed, start, span, asked):
    random = np.random.default_rng(seed)
    bunch = random.integers(start, min(start + span, DESIGN.length), 18)
    days = np.sort(np.append(random.integers(DESIGN.length, size=10), bunch))
    expected = set(plain_windows(days, DESIGN))
    trial = DESIGN.trial(days)
    assert set(zip(*trial.windows(trial.critical(), DESIGN.relevance), strict=True)) == expected
    for first_day, last_day in ((start, start + span), (asked, asked + 50)):
        overlap = any(days[first] <= last_day and days[last] >= first_day for first, last in expected)
        assert temporal.reports_overlap(DESIGN, days, first_day, last_day) == overlap


@pytest.mark.parametrize(
    "design",
    [
        DESIGN,
        replace(DESIGN, method=replace(DESIGN.method, calibrated=True)),
        replace(DESIGN, weights=np.linspace(1.3, 0.7, DESIGN.length)),
    ],
    ids=["protocol", "calibrated", "adjusted"],
)
def test_a_trial_keeps_the_windows_that_the_whole_scan_reports(design):
    random = np.random.default_rng(1)
    days = np.sort(np.append(random.integers(design.length, size=110), random.integers(1200, 1300, 30)))
    findings = Scan(Series(days, design.length, design.weights), design.method).findings(design.relevance)
    critical = temporal.EvenRisk(design, len(days)).critical_value()
    first, _ = design.trial(days).windows(critical, design.relevance)
    assert critical == findings.critical
    assert len(first) == sum(group.windows for group in findings.groups) > 0


def test_matching_is_stricter_than_overlapping_and_needs_a_real_rise():
    random = np.random.default_rng(2)
    assert temporal.matched(DESIGN, 100, 6, 30, random, 100).all()
    assert temporal.matched(DESIGN, 100, 6, 1, random, 300).mean() < 0.02
    # Two years' cases cannot be matched by a window of at most one.
    yearlong = replace(DESIGN, relevance=relevance(PERIOD, 12, 24))
    assert not temporal.matched(yearlong, 200, 24, 30, random, 20).any()
    assert temporal.overlapped(yearlong, 200, 24, 30, random, 20).all()


@pytest.mark.parametrize("cases", [7, 20, 60])
def test_the_longest_cluster_is_where_the_scan_stops_finding_one(cases):
    design = temporal.ScanDesign(1_000_000, DESIGN.method)
    critical = temporal.EvenRisk(design, cases).critical_value()

    def significant(share):
        bunch = np.linspace(0.5 - share / 2, 0.5 + share / 2, cases - 2) * design.length
        return design.trial(np.array([0, *bunch, design.length - 1], np.int64)).strongest() > critical

    longest = thresholds.longest_share(cases, critical)
    assert significant(longest - 0.001)
    assert not significant(longest + 0.001)


def test_the_growth_that_makes_a_cluster_is_near_teljeurs():
    growth = thresholds.growth_that_alarms(temporal.ScanDesign(1826, DESIGN.method), 5, 100)
    assert growth == pytest.approx(0.158, abs=0.005)


@pytest.mark.parametrize("hits", [0, 7, 40])
def test_intervals_are_exact(hits):
    exact = binomtest(hits, 40).proportion_ci()
    assert exact_interval(hits, 40) == pytest.approx((exact.low, exact.high))
