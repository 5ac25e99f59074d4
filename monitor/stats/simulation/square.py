"""Kulldorff and Nagarwalla's (1995) power study: 100 cells of 100 people, and a square cluster amid them."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.stats import nchypergeom_fisher

from monitor.stats import montecarlo
from monitor.stats.arrays import Bools, Floats
from monitor.stats.montecarlo import MonteCarlo
from monitor.stats.simulation.maps import MapTest, ScanTest, TurnbullTest, dealt, p_values, with_risk
from monitor.stats.smallarea.turnbull import equal_windows
from monitor.stats.spatial.geometry import Points
from monitor.stats.spatial.models import bernoulli
from monitor.stats.spatial.windows import Circles

CELLS, CELL_PEOPLE, CASES, TURNBULL_PEOPLE, ALPHA = 100, 100, 1000, 1000, 0.05
_PEOPLE = CELLS * CELL_PEOPLE


@dataclass(frozen=True, eq=False)
class Powers:
    """One test's power against each cluster, by how the cases are assigned."""

    nobody_twice: Floats
    independent: Floats


@dataclass(frozen=True)
class LayoutPowers:
    scan: Powers
    turnbull: Powers


def draw_cases(inside: Bools, risk: float, random: np.random.Generator, count: int) -> Floats:
    """[replicate, cell]: nobody is a case twice, and the risk `inside` is `risk` times that outside."""
    members = CELL_PEOPLE * int(inside.sum())
    outside = CASES / (_PEOPLE + (risk - 1) * members)
    odds = risk * (1 - outside) / (1 - risk * outside)
    chances = nchypergeom_fisher.pmf(np.arange(min(members, CASES) + 1), _PEOPLE, members, CASES, odds)
    counts = np.empty((count, CELLS))
    within = random.choice(len(chances), count, p=chances / chances.sum())
    for cases in np.unique(within):
        rows = np.flatnonzero(within == cases)
        for cells, total in ((inside, cases), (~inside, CASES - cases)):
            people = np.full(cells.sum(), CELL_PEOPLE)
            counts[np.ix_(rows, cells)] = random.multivariate_hypergeometric(people, total, len(rows))
    return counts


def layout_powers(clusters: list[tuple[int, float]], replicates: int, seed: int, layout: int) -> LayoutPowers:
    """The powers on one random layout of the cells, for clusters of so many people and such a risk."""
    random = montecarlo.generator(seed, layout, CELLS)
    x, y = random.uniform(-1, 1, (2, CELLS))
    points, people = Points.planar(x, y), np.full(CELLS, float(CELL_PEOPLE))
    outwards = np.maximum(abs(x), abs(y)).argsort().argsort()
    squares = [(outwards < size // CELL_PEOPLE, risk) for size, risk in clusters]
    draws = [
        *(partial(draw_cases, inside, risk) for inside, risk in squares),
        *(partial(dealt, CASES, with_risk(people, inside, risk)) for inside, risk in squares),
    ]
    model = bernoulli(np.full(CELLS, CASES / CELLS), people)
    simulation = MonteCarlo(replicates, int(random.integers(2**32)))

    def powers(test: MapTest) -> Powers:
        significant = np.array(p_values(test, draws, CELLS, simulation)) <= ALPHA
        nobody_twice, independent = np.split(significant.mean(axis=1), 2)
        return Powers(nobody_twice, independent)

    return LayoutPowers(
        scan=powers(ScanTest(model, Circles(points))),
        turnbull=powers(_TurnbullAmongPeople(model, equal_windows(points, people, TURNBULL_PEOPLE))),
    )


class _TurnbullAmongPeople(TurnbullTest):
    """One person in ten is a case here, so the null must not pick anyone twice, as the usual one may."""

    def null(self, simulation: MonteCarlo) -> Floats:
        everyone = np.full(CELLS, CELL_PEOPLE)

        def draw(random: np.random.Generator, count: int) -> Floats:
            return self.statistics(random.multivariate_hypergeometric(everyone, CASES, count).astype(float))

        return montecarlo.simulate(draw, simulation.replicates, seed=simulation.seed)
