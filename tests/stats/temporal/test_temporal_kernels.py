"""The temporal kernels against a plain twin that tries every window."""

import math

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from monitor.stats.temporal import kernels
from monitor.stats.temporal.null import uniform_series


def every_window(times, sign, total=None):
    total = total or len(times)
    for size in range(5, min(len(times), total - 2) + 1):
        for first in range(len(times) - size + 1):
            span = times[first + size - 1] - times[first]
            if sign * (size / total - span) > 0:
                rest = total - size
                yield (
                    first,
                    first + size - 1,
                    size * math.log(size / (total * span)) + rest * math.log(rest / (total * (1 - span))),
                )


def plain_times(days, length, hourly):
    times = []
    for day in sorted(set(days)):
        m = days.count(day)
        times += [
            (day + ((k / 24 if m <= 24 else k / m) if hourly else (k + 0.5) / m)) / length for k in range(m)
        ]
    return times


@st.composite
def series(draw):
    length = draw(st.sampled_from([1, 3, 40, 1551]))
    days = draw(st.lists(st.integers(0, length - 1), min_size=7, max_size=45))
    days += [draw(st.integers(0, length - 1))] * draw(st.sampled_from([0, 0, 6, 30]))
    return plain_times(sorted(days), length, draw(st.booleans()))


SIGNS = st.sampled_from([1, -1])


@given(st.lists(st.integers(0, 4), min_size=1, max_size=90), st.booleans())
def test_cases_of_one_day_are_an_hour_apart_or_spread(days, hourly):
    placed = kernels.place(np.array(sorted(days)), np.arange(6) / 5, hourly)
    assert placed == pytest.approx(plain_times(days, 5, hourly), abs=1e-12)


@settings(max_examples=200)
@given(series(), SIGNS, st.integers(0, 30))
def test_the_pruned_maximum_is_the_true_one(times, sign, others):
    total = len(times) + others
    best = max((statistic for *_, statistic in every_window(times, sign, total)), default=0)
    assert kernels.strongest(np.array(times), total, sign) == pytest.approx(best, abs=1e-9)


def strongest_by_size(times, sign):
    """Quick enough for long series."""
    total, best = len(times), 0
    for size in range(5, total - 1):
        span = sign * np.min(sign * (times[size - 1 :] - times[: total - size + 1]))
        if sign * (size / total - span) > 0:
            rest = total - size
            best = max(
                best, size * math.log(size / total / span) + rest * math.log(rest / total / (1 - span))
            )
    return best


@given(
    st.integers(7, 700),
    SIGNS,
    st.sampled_from([1, 1, 1.1, 3]),
    st.sampled_from([None, 4, 300]),
    st.floats(0, 12),
)
def test_pruning_loses_nothing_in_long_series(cases, sign, steepness, days, floor):
    drawn = uniform_series(cases, np.random.default_rng(cases), 3) ** steepness
    if days:
        drawn = kernels.on_whole_days(drawn, np.arange(days + 1) / days)
    plain = np.array([strongest_by_size(times, sign) for times in drawn])
    assert kernels.strongest_of_each(drawn, cases, sign, 0.0) == pytest.approx(plain, abs=1e-9)
    assert kernels.strongest_of_each(drawn, cases, sign, floor) == pytest.approx(plain.clip(floor), abs=1e-9)


def test_a_series_is_the_running_share_of_its_gaps():
    reached = np.random.default_rng(1).standard_exponential((4, 31)).cumsum(axis=1)
    assert np.array_equal(uniform_series(30, np.random.default_rng(1), 4), reached[:, :-1] / reached[:, -1:])


@given(series(), SIGNS, st.sampled_from([0.51234, 3.0123, 8.0123]), st.integers(5, 40), st.integers(0, 30))
def test_every_significant_window_is_kept_or_counted(times, sign, critical, longest, earliest):
    significant = [window for window in every_window(times, sign) if window[2] > critical]
    short = [window for window in significant if window[1] <= window[0] + longest]
    kept = [window for window in short if window[1] >= earliest]
    found = np.empty((len(kept), 3))
    counts = kernels.significant_windows(
        np.array(times), critical, sign, np.arange(len(times)) + longest, earliest, found
    )
    assert counts == (len(kept), len(significant) - len(short), len(short) - len(kept))
    assert found == pytest.approx(np.reshape(kept, (-1, 3)))


@given(series(), st.sampled_from([0.5, 0.75, 1.0]))
def test_groups_are_those_of_the_published_rule(times, overlap):
    windows = list(every_window(times, 1))[:150]
    order = sorted(range(len(windows)), key=lambda i: -windows[i][2])
    members = [set(range(first, last + 1)) for first, last, _ in windows]
    leader = {}
    for head in order:
        for other in order if head not in leader else ():
            if len(members[head] & members[other]) / len(members[head] | members[other]) >= overlap:
                leader.setdefault(other, head)
    first, last = (np.array([window[end] for window in windows], dtype=np.int64) for end in (0, 1))
    found = kernels.leaders(first, last, np.array(order, dtype=np.int64), overlap)
    assert found.tolist() == [leader[i] for i in range(len(windows))]


@given(st.integers(0, 1000), st.lists(st.floats(0.1, 5), min_size=1, max_size=20))
def test_a_null_on_whole_days_is_placed_as_real_dates_are(seed, weights):
    edges = np.concatenate([[0], np.cumsum(weights)]) / sum(weights)
    drawn = uniform_series(25, np.random.default_rng(seed), 3)
    days = np.searchsorted(edges, drawn, side="right") - 1
    assert kernels.on_whole_days(drawn, edges) == pytest.approx(
        np.array([kernels.place(d, edges, False) for d in days])
    )
