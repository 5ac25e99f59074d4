"""The published studies of the spatial tests: Kulldorff and Nagarwalla (1995), and Wyper (2009)."""

from collections.abc import Iterable
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from monitor.analyses.simulation.common import share
from monitor.analyses.simulation.maps import read_map
from monitor.documents import Document
from monitor.errors import InputError
from monitor.files import PathLike
from monitor.formats.areas import AreaCounts, read_adjacency
from monitor.stats.arrays import Floats
from monitor.stats.montecarlo import MonteCarlo
from monitor.stats.simulation import maps, square
from monitor.stats.simulation.trials import repeat
from monitor.stats.spatial.flexible import ConnectedSets
from monitor.stats.spatial.scan import Windows
from monitor.stats.spatial.windows import Circles, SizeLimit
from monitor.wording import percent

# People in the cluster: its relative risk, and the power of the scan and of Turnbull's test.
_TABLE_III = {
    100: (3.0, 0.91, 0.40),
    200: (2.5, 0.96, 0.66),
    400: (2.0, 0.93, 0.83),
    700: (1.7, 0.94, 0.92),
    1000: (1.6, 0.96, 0.98),
    1400: (1.5, 0.93, 0.91),
    2000: (1.4, 0.90, 0.76),
    4000: (1.35, 0.88, 0.62),
}
_LAYOUTS = 20

# Wyper's appendices A.1.3 and A.2.3, for men aged 20 to 29 (5.2 per 100,000) and 80 or over (223).
# Expected cases: size and power at 0.05.
_WYPER_RATIOS = {
    0.52: (0.088, 0.806),
    1.04: (0.087, 0.928),
    1.56: (0.067, 0.916),
    2.08: (0.058, 0.914),
    2.6: (0.123, 0.903),
    3.12: (0.056, 0.931),
    3.64: (0.081, 0.958),
    4.16: (0.067, 0.953),
    4.68: (0.109, 0.947),
    5.2: (0.111, 0.937),
    22.3: (0.078, 0.941),
}

_LEVELS = (0.1, 0.05, 0.01)
_SCANS = ("circular", "flexible")
# Wyper's tables 3.3, 3.4, 3.5 and 3.7: for each scan, how often it was significant at each level.
_WYPER_POWER = {
    "none": ((0.11, 0.06, 0.01), (0.08, 0.05, 0.01)),
    "compact": ((0.99, 0.98, 0.96), (0.98, 0.98, 0.94)),
    "coastal": ((0.81, 0.68, 0.50), (0.82, 0.71, 0.57)),
}
# Tables 3.6 and 3.8: for each scan, how often the district was in the most likely cluster.
_WYPER_DISTRICTS: dict[str, dict[str, tuple[float, float]]] = {
    "none": {},
    "compact": {
        "Falkirk": (0.93, 0.83),
        "Dunfermline": (0.95, 0.65),
        "Edinburgh City": (0.95, 0.93),
        "West Lothian": (0.97, 0.94),
    },
    "coastal": {
        "Stewartry": (0.36, 0.63),
        "Wigtown": (0.36, 0.67),
        "Cunninghame": (0.73, 0.92),
        "Kyle & Carrick": (0.80, 0.95),
    },
}
# Assumed, since the thesis gives no total: its rates average 43 per 100,000, for some 900,000 children.
_SCOTTISH_CASES = 385
_SCOTTISH_WINDOW = 15


def square_cluster(simulation: MonteCarlo) -> Document:
    clusters = [(people, risk) for people, (risk, *_) in _TABLE_III.items()]
    on_layout = partial(square.layout_powers, clusters, simulation.replicates, simulation.seed)
    powers = np.array(list(simulation.workers.map(on_layout, range(_LAYOUTS), "Simulating")))
    scan, turnbull = (_square_rows(powers[:, test], test) for test in range(2))
    summary = [
        f"The published power of {name} lies within the range of {_LAYOUTS} random layouts for "
        f"{sum(row['least'] <= row['published'] <= row['most'] for row in rows)} of {len(rows)} clusters."
        for name, rows in (("the scan", scan), ("Turnbull's test", turnbull))
    ]
    summary.append(
        "Kulldorff and Nagarwalla (1995, Table III) did not publish their one random layout of 100 cells, "
        "or how they assigned the cases. Here nobody is a case twice. The last column gives the mean power "
        "when each case is dealt to a cell independently instead."
    )
    title = "Power against a square cluster"
    return {"title": title, "summary": summary, "square_scan": scan, "square_turnbull": turnbull}


def _square_rows(powers: Floats, test: int) -> list[Document]:
    return [
        {
            "people": people,
            "risk": risk,
            "published": published[test],
            "mean": layouts.mean(),
            "least": layouts.min(),
            "most": layouts.max(),
            "independent": other.mean(),
        }
        for (people, (risk, *published)), layouts, other in zip(
            _TABLE_III.items(), *powers.transpose(1, 2, 0), strict=True
        )
    ]


def single_ratio(simulation: MonteCarlo) -> Document:
    experiments = [partial(maps.ratio_p_values, due, risk) for risk, due in product((1, 2), _WYPER_RATIOS)]
    found = np.array(repeat(experiments, simulation.replicates, simulation.seed, simulation.workers)) <= 0.05
    size, power = (
        [
            {
                "expected": due,
                "significant": share(each[:, 0]),
                "beyond": share(each[:, 1]),
                "published": printed[at],
            }
            for (due, printed), each in zip(_WYPER_RATIOS.items(), half, strict=True)
        ]
        for at, half in enumerate(np.split(found, 2))
    )
    null, doubled = np.split(found.mean(axis=1), 2)
    summary = [
        f"With no excess, the exact test at 0.05 is significant at most {percent(null[:, 0].max())} of the "
        "time. Wyper (2009) found up to 12%. Leaving the observed count out of the p-value, P(X > O), gives "
        f"up to {percent(null[:, 1].max())} here.",
        f"A doubled risk is found {percent(doubled[0, 0])} of the time where 0.52 cases are expected. The "
        "published 81% cannot be a power: only 65% of such areas have any case at all.",
    ]
    return {"title": "Size and power of the SIR", "summary": summary, "sir_size": size, "sir_power": power}


def scotland(
    path: PathLike, adjacency: PathLike, population: str | None, expected: str | None, simulation: MonteCarlo
) -> Document:
    areas = read_map(path, population, expected)
    touching = read_adjacency(adjacency, areas.ids)
    places = {shape: _districts(areas, names, path) for shape, names in _WYPER_DISTRICTS.items()}
    windows = (
        Circles(areas.located, SizeLimit(areas=_SCOTTISH_WINDOW)),
        ConnectedSets(areas.located, touching.pairs, _SCOTTISH_WINDOW),
    )
    power: list[Document] = []
    districts: list[Document] = []
    for shape, scan in product(places, range(len(_SCANS))):
        p, included = _scan_scotland(areas.at_risk, places[shape], windows[scan], simulation)
        which = {"cluster": shape, "scan": _SCANS[scan]}
        for level, printed in zip(_LEVELS, _WYPER_POWER[shape][scan], strict=True):
            power.append({**which, "alpha": level, "significant": share(p <= level), "published": printed})
        for (name, both), each in zip(_WYPER_DISTRICTS[shape].items(), included, strict=True):
            districts.append({**which, "district": name, "included": share(each), "published": both[scan]})
    at_usual_level = [percent(row["significant"]["share"]) for row in power if row["alpha"] == 0.05]
    summary = [
        "At 0.05 the circular and flexible scans raise false alarms on {} and {} of maps. They find a "
        "doubled risk in four compact districts {} and {} of the time, and in four along the coast {} and "
        "{}.".format(*at_usual_level),
        "Wyper (2009) drew 100 maps, from expected counts that were not published. Here "
        f"{_SCOTTISH_CASES} cases are shared out by the file's figures, so compare only the pattern.",
    ]
    return {
        "title": "Circular and flexible scans of Scotland",
        "summary": summary,
        "scotland_power": power,
        "scotland_districts": districts,
        "warnings": [*areas.warnings, *touching.warnings],
    }


def _districts(areas: AreaCounts, names: Iterable[str], path: PathLike) -> list[int]:
    for name in names:
        if name not in areas.names:
            raise InputError(f"{Path(path).name}, column name: no district is called {name}. Spell one so.")
    return [areas.names.index(name) for name in names]


def _scan_scotland(
    at_risk: Floats, raised: list[int], windows: Windows, simulation: MonteCarlo
) -> tuple[Floats, Floats]:
    """Each map's p-value; and [raised district, map], whether it is in the most likely cluster."""
    weights = maps.with_risk(at_risk, np.isin(np.arange(len(at_risk)), raised), 2)
    total = round(_SCOTTISH_CASES * weights.sum() / at_risk.sum())
    draw = partial(maps.dealt, total, weights)
    test = maps.ScanTest(maps.even_model(at_risk, total), windows)
    (p,) = maps.p_values(test, [draw], len(at_risk), simulation)
    if not raised:
        return p, np.empty((0, 0))
    # Naming a cluster takes a whole scan of each map, so fewer maps are drawn.
    locate = partial(maps.in_strongest_cluster, windows, at_risk, draw)
    (inside,) = repeat([locate], simulation.replicates // 4, simulation.seed, simulation.workers, batch=25)
    return p, inside[:, raised].T
