"""Adjusting expected counts, [area, bin], so that a known pattern is not taken for a cluster."""

import numpy as np

from monitor.stats.arrays import Floats, Ints

_MOST_STEPS = 200


def matched_by_area(expected: Floats, cases: Floats) -> Floats:
    """Each area expects the cases that it has."""
    return expected * _ratios(cases.sum(axis=1), expected.sum(axis=1))[:, None]


def matched_by_bins(expected: Floats, cases: Floats, groups: Ints) -> Floats:
    """Each group of bins expects the cases that it has."""
    observed, due = (np.bincount(groups, table.sum(axis=0)).astype(np.float64) for table in (cases, expected))
    return expected * _ratios(observed, due)[groups]


def with_trend(expected: Floats, log_risks: Floats) -> Floats:
    """With each bin's risk, and the same total."""
    scaled = expected * np.exp(np.minimum(log_risks - log_risks[expected.any(axis=0)].max(), 0))
    return np.asarray(scaled * (expected.sum() / scaled.sum()))


def can_fit_trend(cases: Floats, expected: Floats, degree: int) -> bool:
    """Whether the likelihood has a maximum. Both are by bin."""
    counts = cases[expected > 0]
    if degree == 1:
        return bool(counts.sum() >= 2 and counts[1:].any() and counts[:-1].any())
    return int(np.count_nonzero(counts)) > degree


def fitted_log_risks(cases: Floats, expected: Floats, degree: int) -> Floats:
    """A polynomial in the bin's number, by Poisson maximum likelihood. All three are by bin."""
    powers = np.vander(np.linspace(-1, 1, len(cases)), degree + 1)
    seen = expected > 0
    design, counts, offset = powers[seen], cases[seen], expected[seen] * (cases.sum() / expected.sum())

    def likelihood(coefficients: Floats) -> float:
        logs = design @ coefficients
        with np.errstate(over="ignore"):
            return float(counts @ logs - offset @ np.exp(logs))

    coefficients = np.zeros(degree + 1)
    for _ in range(_MOST_STEPS):
        means = offset * np.exp(design @ coefficients)
        step = np.linalg.lstsq(design.T * means @ design, design.T @ (counts - means))[0]
        so_far = likelihood(coefficients)
        # Newton's step can overshoot where the trend is steep.
        while likelihood(coefficients + step) < so_far - 1e-12 * abs(so_far):
            step /= 2
        coefficients = coefficients + step
        if np.abs(step).max() < 1e-12 * (1 + np.abs(coefficients).max()):
            break
    return powers @ coefficients


def _ratios(cases: Floats, expected: Floats) -> Floats:
    return cases / np.where(expected > 0, expected, 1.0)
