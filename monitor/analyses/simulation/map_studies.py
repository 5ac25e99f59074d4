"""These repeat Kulldorff and Nagarwalla's (1995) study of a square, and Wyper's (2009) of one ratio."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from monitor.analyses.simulation.common import share
from monitor.messages import gettext as _
from monitor.results.simulation import SingleRatio, SingleRatioStudy, SquarePower, SquareStudy
from monitor.stats.arrays import Floats
from monitor.stats.montecarlo import MonteCarlo
from monitor.stats.simulation import maps, square
from monitor.stats.simulation.trials import repeat
from monitor.wording import percent


class _PublishedSquare(NamedTuple):
    people: int
    risk: float
    scan_power: float
    turnbull_power: float


class _PublishedRatio(NamedTuple):
    """The figures are at the level 0.05."""

    expected: float
    size: float
    power: float


_TABLE_III = (
    _PublishedSquare(100, 3.0, 0.91, 0.40),
    _PublishedSquare(200, 2.5, 0.96, 0.66),
    _PublishedSquare(400, 2.0, 0.93, 0.83),
    _PublishedSquare(700, 1.7, 0.94, 0.92),
    _PublishedSquare(1000, 1.6, 0.96, 0.98),
    _PublishedSquare(1400, 1.5, 0.93, 0.91),
    _PublishedSquare(2000, 1.4, 0.90, 0.76),
    _PublishedSquare(4000, 1.35, 0.88, 0.62),
)
_LAYOUTS = 20

# Wyper's appendices A.1.3 and A.2.3, for men aged 20 to 29 (5.2 per 100,000) and 80 or over (223).
_WYPER_RATIOS = (
    _PublishedRatio(0.52, 0.088, 0.806),
    _PublishedRatio(1.04, 0.087, 0.928),
    _PublishedRatio(1.56, 0.067, 0.916),
    _PublishedRatio(2.08, 0.058, 0.914),
    _PublishedRatio(2.6, 0.123, 0.903),
    _PublishedRatio(3.12, 0.056, 0.931),
    _PublishedRatio(3.64, 0.081, 0.958),
    _PublishedRatio(4.16, 0.067, 0.953),
    _PublishedRatio(4.68, 0.109, 0.947),
    _PublishedRatio(5.2, 0.111, 0.937),
    _PublishedRatio(22.3, 0.078, 0.941),
)


def square_cluster(simulation: MonteCarlo) -> SquareStudy:
    clusters = [(row.people, row.risk) for row in _TABLE_III]
    on_layout = partial(square.layout_powers, clusters, simulation.replicates, simulation.seed)
    layouts = list(simulation.workers.map(on_layout, range(_LAYOUTS), "Simulating"))
    scan = _square_rows([each.scan for each in layouts], [row.scan_power for row in _TABLE_III])
    turnbull = _square_rows([each.turnbull for each in layouts], [row.turnbull_power for row in _TABLE_III])
    summary = [
        _(
            "The published power of {test} lies within the range of {layouts} random layouts for "
            "{within} of {clusters} clusters.",
            test=name,
            layouts=_LAYOUTS,
            within=sum(row.least <= row.published <= row.most for row in rows),
            clusters=len(rows),
        )
        for name, rows in ((_("the scan"), scan), (_("Turnbull's test"), turnbull))
    ]
    summary.append(
        _(
            "Kulldorff and Nagarwalla (1995, Table III) did not publish their one random layout of 100 "
            "cells, or how they assigned the cases. Here nobody is a case twice. The last column gives the "
            "mean power when each case is dealt to a cell independently instead."
        )
    )
    return SquareStudy(
        replicates=simulation.replicates,
        seed=simulation.seed,
        title=_("Power against a square cluster"),
        summary=summary,
        square_scan=scan,
        square_turnbull=turnbull,
    )


def _square_rows(layouts: Sequence[square.Powers], published: Sequence[float]) -> list[SquarePower]:
    rows = []
    for place, cluster in enumerate(_TABLE_III):
        powers = np.array([layout.nobody_twice[place] for layout in layouts])
        rows.append(
            SquarePower(
                people=cluster.people,
                risk=cluster.risk,
                published=published[place],
                mean=powers.mean(),
                least=powers.min(),
                most=powers.max(),
                independent=np.array([layout.independent[place] for layout in layouts]).mean(),
            )
        )
    return rows


def single_ratio(simulation: MonteCarlo) -> SingleRatioStudy:
    experiments = [
        partial(maps.ratio_p_values, row.expected, risk) for risk in (1, 2) for row in _WYPER_RATIOS
    ]
    even, doubled = np.split(np.array(repeat(experiments, simulation)), 2)
    size = [
        _ratio_row(row.expected, p_values, row.size)
        for row, p_values in zip(_WYPER_RATIOS, even, strict=True)
    ]
    power = [
        _ratio_row(row.expected, p_values, row.power)
        for row, p_values in zip(_WYPER_RATIOS, doubled, strict=True)
    ]
    summary = [
        _(
            "With no excess, the exact test at 0.05 is significant at most {alarms} of the time. "
            "Wyper (2009) found up to 12%. Leaving the observed count out of the p-value, P(X > O), gives "
            "up to {beyond} here.",
            alarms=percent(max(row.significant.share for row in size)),
            beyond=percent(max(row.beyond.share for row in size)),
        ),
        _(
            "A doubled risk is found {found} of the time where 0.52 cases are expected. "
            "The published 81% cannot be a power: only 65% of such areas have any case at all.",
            found=percent(power[0].significant.share),
        ),
    ]
    return SingleRatioStudy(
        replicates=simulation.replicates,
        seed=simulation.seed,
        title=_("Size and power of the SIR"),
        summary=summary,
        sir_size=size,
        sir_power=power,
    )


def _ratio_row(expected: float, p_values: Floats, published: float) -> SingleRatio:
    at_least, beyond = p_values.T
    return SingleRatio(
        expected=expected,
        significant=share(at_least <= 0.05),
        beyond=share(beyond <= 0.05),
        published=published,
    )
