"""Tests of whether risk is raised near a source. Each takes the areas' distances from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from monitor.stats.arrays import Floats, Ints
from monitor.stats.choices import Score
from monitor.stats.montecarlo import MonteCarlo
from monitor.stats.rates.ratios import Ratios, divide, standardised_ratios
from monitor.stats.smallarea.isotonic import stone_statistics
from monitor.stats.smallarea.null import MonteCarloResult, free_total, given_total, rescaled
from monitor.stats.smallarea.windows import AreaWindow
from monitor.stats.spatial.geometry import Points
from monitor.stats.spatial.models import poisson
from monitor.stats.spatial.scan import scan
from monitor.stats.spatial.settings import Inference
from monitor.stats.spatial.windows import Circles

_NO_EXCESS = AreaWindow((), 0, 0, 0, 1.0)
_RING_SHARES = (0.02, 0.05, 0.1, 0.25, 0.5)


@dataclass(frozen=True)
class Bithell:
    statistic: float
    p_value: float | None
    """Given the total: are the cases nearer than the population?"""
    p_value_unconditional: float | None
    """Also sees a rise over the whole map, if the expected counts come from outside rates."""
    null_mean: float
    null_variance: float


@dataclass(frozen=True)
class Stone:
    maximum: AreaWindow
    """The areas round the source with the largest observed over expected, which is the statistic."""
    isotonic: MonteCarloResult
    """The log likelihood ratio of risk that never rises with distance, against even risk."""


@dataclass(frozen=True, eq=False)
class Rings:
    """Ring i is beyond radius i - 1 and up to radius i. The last holds everything further off."""

    radii: tuple[float, ...]
    areas: Ints
    mean_distances: Floats
    """Weighted by expected cases."""
    observed: Floats
    expected: Floats
    ratios: Ratios


def risk_scores(distances: Floats, score: Score, reach: float = 1, relative_risk: float = 3) -> Floats:
    """Bithell's score for each area. The last two arguments shape the three declines."""
    if score == "inverse-rank":
        _, which, ties = np.unique(distances, return_inverse=True, return_counts=True)
        return np.asarray(1 / (np.cumsum(ties) - (ties - 1) / 2)[which])
    if score == "inverse-distance":
        # An area at the source itself is put halfway to the next, since 1/0 would swamp the rest.
        away = distances[distances > 0]
        return 1 / np.where(distances > 0, distances, away.min() / 2 if len(away) else 1)
    declines = {
        "linear": np.maximum(1 - distances / reach, 0),
        "exponential": np.exp(-distances / reach),
        "step": distances <= reach,
    }
    return np.asarray(np.log1p((relative_risk - 1) * declines[score]))


def bithell(scores: Floats, cases: Floats, expected: Floats, monte_carlo: MonteCarlo) -> Bithell:
    # Scores are brought to 1 at most, so that what counts as a tie does not depend on the unit of distance.
    scale = float(scores.max()) or 1
    statistic = partial(_score_sums, scores / scale)
    observed = float(statistic(cases))
    expectation = rescaled(expected, cases)
    mean = float(scores @ expectation)
    return Bithell(
        observed * scale,
        MonteCarloResult.against(observed, given_total(statistic, cases, expected, monte_carlo)).p_value,
        MonteCarloResult.against(observed, free_total(statistic, expected, monte_carlo)).p_value,
        mean,
        float(expectation @ (scores - mean / (cases.sum() or 1)) ** 2),
    )


def _score_sums(scores: Floats, counts: Floats) -> Floats:
    return counts @ scores


def stone(distances: Floats, cases: Floats, expected: Floats, monte_carlo: MonteCarlo) -> Stone:
    """Given the total. Areas at one distance from the source enter together."""
    if not cases.any():
        return Stone(_NO_EXCESS, MonteCarloResult(0, 1.0))
    expected = rescaled(expected, cases)
    order = np.argsort(distances, kind="stable")
    order = order[expected[order] > 0]
    starts = np.flatnonzero(np.diff(distances[order], prepend=-1))
    found, expectation = (np.add.reduceat(counts[order], starts) for counts in (cases, expected))
    statistic = partial(stone_statistics, expectation)
    largest, likelihood = statistic(found[None])[0]
    simulated = given_total(statistic, found, expectation, monte_carlo).reshape(-1, 2)
    ends = [*starts[1:], len(order)]
    highest = int(np.argmax(np.cumsum(found) / np.cumsum(expectation)))
    inside = order[: ends[highest]]
    return Stone(
        AreaWindow.of(
            inside, cases, expected, largest, MonteCarloResult.against(largest, simulated[:, 0]).p_value
        ),
        MonteCarloResult.against(likelihood, simulated[:, 1]),
    )


def one_centre_scan(
    points: Points, centre: Points, cases: Floats, expected: Floats, monte_carlo: MonteCarlo
) -> AreaWindow:
    """Kulldorff's Poisson scan of the circles round the source that hold up to half the expected cases."""
    if not cases.any():
        return _NO_EXCESS
    inference = Inference(monte_carlo.replicates, monte_carlo.seed)
    found = scan(
        poisson(cases, expected),
        Circles(points, grid=centre),
        inference=inference,
        workers=monte_carlo.workers,
    )
    if not found.clusters:
        return _NO_EXCESS
    best = found.clusters[0]
    return AreaWindow(best.areas, best.observed, best.expected, best.statistic, best.p_value)


def usual_radii(distances: Floats, expected: Floats) -> tuple[float, ...]:
    """Round distances that take in growing shares of the population. They never depend on where cases are."""
    order = np.argsort(distances)
    within = np.cumsum(expected[order])
    reaches = distances[order][np.searchsorted(within, np.multiply(_RING_SHARES, within[-1]))]
    reaches = reaches[reaches > 0]
    powers = 10 ** np.floor(np.log10(reaches))
    steps = np.array([1, 1.5, 2, 3, 5, 7.5, 10])
    rounded = steps[np.searchsorted(steps, np.minimum(reaches / powers, 10))] * powers
    return tuple(sorted({float(f"{radius:.2g}") for radius in rounded if radius < distances.max()}))


def rings(distances: Floats, cases: Floats, expected: Floats, radii: Sequence[float]) -> Rings:
    """An area belongs whole to the ring that holds its point. The expected counts are used as given."""
    ring, count = np.searchsorted(radii, distances), len(radii) + 1
    found, expectation = (np.bincount(ring, counts, count).astype(np.float64) for counts in (cases, expected))
    means = divide(np.bincount(ring, expected * distances, count), expectation)
    return Rings(
        tuple(radii),
        np.bincount(ring, minlength=count),
        means,
        found,
        expectation,
        standardised_ratios(found, expectation),
    )
