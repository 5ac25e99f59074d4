from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.stats import binomtest

from monitor.formats.lambda_table import shipped_table
from monitor.registry.period import birth_years, relevance, scan_period
from monitor.stats.simulation import temporal, thresholds
from monitor.stats.simulation.trials import share_of
from monitor.stats.temporal.scan import Method, Scan, Series

PERIOD = scan_period(birth_years(2023, 5), "conception")
WATCH = temporal.Watch(PERIOD.length, Method(shipped_table()), relevance(PERIOD, 18, 24))


def plain_windows(days, watch):
    """Every significant window that passes the rules, from the formula."""
    total, critical = len(days), watch.method.table.null(len(days), 1).critical(0.05)
    times = [(day + list(days[:case]).count(day) / 24) / watch.length for case, day in enumerate(days)]
    for first in range(total):
        for last in range(first + 4, min(total, first + total - 2)):
            size, span = last - first + 1, times[last] - times[first]
            rest = total - size
            statistic = size * np.log(size / total / span) + rest * np.log(rest / total / (1 - span))
            in_rules = watch.relevance.earliest_end <= days[last] <= watch.relevance.latest_end[days[first]]
            if size / total > span and statistic > critical and in_rules:
                yield first, last


@given(st.integers(0, 2**32), st.integers(0, 1300), st.integers(5, 700), st.integers(0, 1500))
def test_reported_windows_and_their_overlap_match_the_formula(seed, start, span, asked):
    random = np.random.default_rng(seed)
    bunch = random.integers(start, min(start + span, WATCH.length), 18)
    days = np.sort(np.append(random.integers(WATCH.length, size=10), bunch))
    expected = set(plain_windows(days, WATCH))
    trial = WATCH.trial(days)
    assert set(zip(*trial.windows(trial.critical(), WATCH.relevance), strict=True)) == expected
    for first_day, last_day in ((start, start + span), (asked, asked + 50)):
        overlap = any(days[first] <= last_day and days[last] >= first_day for first, last in expected)
        assert temporal.reports_overlap(WATCH, days, first_day, last_day) == overlap


@pytest.mark.parametrize(
    "watch",
    [
        WATCH,
        replace(WATCH, method=replace(WATCH.method, calibrated=True)),
        replace(WATCH, weights=np.linspace(1.3, 0.7, WATCH.length)),
    ],
    ids=["protocol", "calibrated", "adjusted"],
)
def test_a_trial_keeps_the_windows_that_the_whole_scan_reports(watch):
    random = np.random.default_rng(1)
    days = np.sort(np.append(random.integers(watch.length, size=110), random.integers(1200, 1300, 30)))
    findings = Scan(Series(days, watch.length, watch.weights), watch.method).findings(watch.relevance)
    critical = temporal.critical_value((watch, len(days)))
    first, _ = watch.trial(days).windows(critical, watch.relevance)
    assert critical == findings.critical
    assert len(first) == sum(group.windows for group in findings.groups) > 0


def test_matching_is_stricter_than_overlapping_and_needs_a_real_rise():
    random = np.random.default_rng(2)
    assert temporal.matched(WATCH, 100, 6, 30, random, 100).all()
    assert temporal.matched(WATCH, 100, 6, 1, random, 300).mean() < 0.02
    # Two years' cases cannot be matched by a window of at most one.
    yearlong = replace(WATCH, relevance=relevance(PERIOD, 12, 24))
    assert not temporal.matched(yearlong, 200, 24, 30, random, 20).any()
    assert temporal.overlapped(yearlong, 200, 24, 30, random, 20).all()


@pytest.mark.parametrize("cases", [7, 20, 60])
def test_the_longest_cluster_is_where_the_scan_stops_finding_one(cases):
    watch = temporal.Watch(1_000_000, WATCH.method)
    critical = temporal.critical_value((watch, cases))

    def significant(share):
        bunch = np.linspace(0.5 - share / 2, 0.5 + share / 2, cases - 2) * watch.length
        return watch.trial(np.array([0, *bunch, watch.length - 1], np.int64)).strongest() > critical

    longest = thresholds.longest_share(cases, critical)
    assert significant(longest - 0.001)
    assert not significant(longest + 0.001)


def test_the_growth_that_makes_a_cluster_is_near_teljeurs():
    growth, _ = thresholds.growth_that_alarms(temporal.Watch(1826, WATCH.method), 5, 100)
    assert growth == pytest.approx(0.158, abs=0.005)


@pytest.mark.parametrize("hits", [0, 7, 40])
def test_intervals_are_exact(hits):
    found, exact = share_of(np.arange(40) < hits), binomtest(hits, 40).proportion_ci()
    assert (found.share, found.low, found.high) == pytest.approx((hits / 40, exact.low, exact.high))
