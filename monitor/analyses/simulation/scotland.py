"""This repeats Wyper's (2009) study of the circular and flexible scans, on the 56 districts of Scotland."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from monitor.analyses.simulation.common import share
from monitor.analyses.simulation.map_power import read_map
from monitor.errors import InputError
from monitor.files import PathLike
from monitor.formats.areas import AreaCounts, read_adjacency
from monitor.messages import gettext as _
from monitor.results.simulation import ScotlandDistrict, ScotlandPower, ScotlandStudy
from monitor.stats.arrays import Floats
from monitor.stats.montecarlo import MonteCarlo
from monitor.stats.simulation import maps
from monitor.stats.simulation.trials import repeat
from monitor.stats.spatial.flexible import ConnectedSets
from monitor.stats.spatial.scan import Windows
from monitor.stats.spatial.windows import Circles, SizeLimit
from monitor.wording import listed, percent

# Tables 3.3, 3.4, 3.5 and 3.7: for each true cluster and scan, how often it was significant at each level.
_PUBLISHED_POWER = {
    ("none", "circular"): {0.1: 0.11, 0.05: 0.06, 0.01: 0.01},
    ("none", "flexible"): {0.1: 0.08, 0.05: 0.05, 0.01: 0.01},
    ("compact", "circular"): {0.1: 0.99, 0.05: 0.98, 0.01: 0.96},
    ("compact", "flexible"): {0.1: 0.98, 0.05: 0.98, 0.01: 0.94},
    ("coastal", "circular"): {0.1: 0.81, 0.05: 0.68, 0.01: 0.50},
    ("coastal", "flexible"): {0.1: 0.82, 0.05: 0.71, 0.01: 0.57},
}
# Tables 3.6 and 3.8: each true cluster's districts, and how often each was in the most likely cluster.
_PUBLISHED_DISTRICTS: dict[str, dict[str, dict[str, float]]] = {
    "none": {},
    "compact": {
        "Falkirk": {"circular": 0.93, "flexible": 0.83},
        "Dunfermline": {"circular": 0.95, "flexible": 0.65},
        "Edinburgh City": {"circular": 0.95, "flexible": 0.93},
        "West Lothian": {"circular": 0.97, "flexible": 0.94},
    },
    "coastal": {
        "Stewartry": {"circular": 0.36, "flexible": 0.63},
        "Wigtown": {"circular": 0.36, "flexible": 0.67},
        "Cunninghame": {"circular": 0.73, "flexible": 0.92},
        "Kyle & Carrick": {"circular": 0.80, "flexible": 0.95},
    },
}
# Assumed, since the thesis gives no total: its rates average 43 per 100,000, for some 900,000 children.
_CASES = 385
_MAX_AREAS = 15


def study(
    path: PathLike, adjacency: PathLike, population: str | None, expected: str | None, simulation: MonteCarlo
) -> ScotlandStudy:
    areas = read_map(path, population, expected)
    touching = read_adjacency(adjacency, areas.ids)
    raised = {cluster: _districts(areas, names, path) for cluster, names in _PUBLISHED_DISTRICTS.items()}
    windows: dict[str, Windows] = {
        "circular": Circles(areas.located, SizeLimit(areas=_MAX_AREAS)),
        "flexible": ConnectedSets(areas.located, touching.pairs, _MAX_AREAS),
    }
    power, districts = [], []
    for cluster, scan in product(raised, windows):
        p_values, included = _scan_maps(areas.at_risk, raised[cluster], windows[scan], simulation)
        power += [
            ScotlandPower(
                cluster=cluster, scan=scan, alpha=level, significant=share(p_values <= level), published=paper
            )
            for level, paper in _PUBLISHED_POWER[cluster, scan].items()
        ]
        districts += [
            ScotlandDistrict(
                cluster=cluster, scan=scan, district=name, included=share(inside), published=paper[scan]
            )
            for (name, paper), inside in zip(_PUBLISHED_DISTRICTS[cluster].items(), included, strict=True)
        ]
    return ScotlandStudy(
        replicates=simulation.replicates,
        seed=simulation.seed,
        warnings=[*areas.warnings, *touching.warnings],
        title=_("Circular and flexible scans of Scotland"),
        summary=_summary(power),
        scotland_power=power,
        scotland_districts=districts,
    )


def _summary(power: list[ScotlandPower]) -> list[str]:
    def by_scan(cluster: str) -> str:
        rows = [row for row in power if row.cluster == cluster and row.alpha == 0.05]
        return listed(percent(row.significant.share) for row in rows)

    return [
        _(
            "At 0.05 the circular and flexible scans raise false alarms on {none} of maps. They find a "
            "doubled risk in four compact districts {compact} of the time, and in four along the coast "
            "{coastal}.",
            none=by_scan("none"),
            compact=by_scan("compact"),
            coastal=by_scan("coastal"),
        ),
        _(
            "Wyper (2009) drew 100 maps, from expected counts that were not published. Here "
            "{cases} cases are shared out by the file's figures, so compare only the pattern.",
            cases=_CASES,
        ),
    ]


def _districts(areas: AreaCounts, names: Iterable[str], path: PathLike) -> list[int]:
    for name in names:
        if name not in areas.names:
            raise InputError(f"{Path(path).name}, column name: no district is called {name}. Spell one so.")
    return [areas.names.index(name) for name in names]


def _scan_maps(
    at_risk: Floats, raised: list[int], windows: Windows, simulation: MonteCarlo
) -> tuple[Floats, Floats]:
    """Give each map's p-value; and [raised district, map], whether it is in the most likely cluster."""
    weights = maps.with_risk(at_risk, np.isin(np.arange(len(at_risk)), raised), 2)
    total = round(_CASES * weights.sum() / at_risk.sum())
    draw = partial(maps.dealt, total, weights)
    test = maps.ScanTest(maps.even_model(at_risk, total), windows)
    (p_values,) = maps.p_values(test, [draw], len(at_risk), simulation)
    if not raised:
        return p_values, np.empty((0, 0))
    # Naming a cluster takes a whole scan of each map, so fewer maps are drawn.
    fewer = replace(simulation, replicates=simulation.replicates // 4)
    (inside,) = repeat([partial(maps.in_strongest_cluster, windows, at_risk, draw)], fewer, batch=25)
    return p_values, inside[:, raised].T
