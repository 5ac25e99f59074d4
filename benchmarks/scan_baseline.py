"""The method of SaTScan and rflexscan, compiled: one replicate at a time, no pruning.

Each window only lowers the least expected count seen for its number of cases; logarithms come at the end.
"""

import time

import numpy as np
from scipy.special import xlogy

from monitor.stats.arrays import Floats, Ints
from monitor.stats.montecarlo import generator
from monitor.stats.spatial.flexible import ConnectedSets
from monitor.stats.spatial.kernels.compiled import kernel
from monitor.stats.spatial.kernels.lanes import lowest_bit
from monitor.stats.spatial.models import CountModel
from monitor.stats.spatial.scan import best_statistics
from monitor.stats.spatial.windows import Circles, Periods


def seconds_per_replicate(
    model: CountModel, windows: Circles | ConnectedSets, periods: Periods | None, replicates: int
) -> float:
    """CPU time, without reading files or sorting neighbours. Its maxima must equal the engine's."""
    counts = np.moveaxis(model.draw(generator(0), replicates), -1, 0).astype(np.int64)
    if isinstance(windows, ConnectedSets):
        scan, cases = _connected_sets, np.ascontiguousarray(counts[:, :, 0])
        tables = windows.nearest, windows.touching, model.expected[:, 0]
    else:
        by_location = np.argsort(windows.locations)
        orders = windows.orders(model.measure[by_location].sum(axis=1), reported=False)
        members, offsets, _ = orders.chains(np.arange(orders.centres))
        expected, cases = model.expected[by_location], counts[:, by_location]
        members = members.astype(np.uint32)  # Unsigned indices spare numba a test on every access.
        if periods is None:
            scan, tables = _circles, (members, offsets, expected[:, 0])
            cases = cases[:, :, 0].astype(np.uint16)
        else:
            scan, tables = _cylinders, (members, offsets, periods.longest, expected)
        cases = np.ascontiguousarray(cases)
    least = np.full((replicates, round(model.total) + 1), np.inf)
    scan(least[0], cases[0], *tables)  # Compiles it.
    started = time.process_time()
    for replicate in range(replicates):
        scan(least[replicate], cases[replicate], *tables)
    seconds = time.process_time() - started
    np.testing.assert_allclose(_maxima(least), best_statistics(counts, model, windows, periods), rtol=1e-9)
    return seconds / replicates


def _maxima(least: Floats) -> Floats:
    total = least.shape[1] - 1
    cases = np.arange(total + 1)
    expected = np.where((least < cases) & (cases >= 2), least, np.nan)
    ratios = xlogy(cases, cases / expected) + xlogy(total - cases, (total - cases) / (total - expected))
    return np.nanmax(ratios, axis=1)


@kernel
def _circles(least: Floats, cases: Ints, members: Ints, offsets: Ints, area_expected: Floats) -> None:
    for centre in range(len(offsets) - 1):
        found, expected = np.uint64(0), 0.0
        for area in members[offsets[centre] : offsets[centre + 1]]:
            found += cases[area]
            expected += area_expected[area]
            if expected < least[found]:
                least[found] = expected


@kernel
def _cylinders(
    least: Floats, cases: Ints, members: Ints, offsets: Ints, longest: int, area_expected: Floats
) -> None:
    bins = cases.shape[1]
    for centre in range(len(offsets) - 1):
        found, expected = np.zeros(bins + 1, dtype=np.int64), np.zeros(bins + 1)
        for area in members[offsets[centre] : offsets[centre + 1]]:
            found_here, expected_here = 0, 0.0
            for end in range(1, bins + 1):
                found_here += cases[area, end - 1]
                expected_here += area_expected[area, end - 1]
                found[end] += found_here
                expected[end] += expected_here
                for start in range(max(end - longest, 0), end):
                    if expected[end] - expected[start] < least[found[end] - found[start]]:
                        least[found[end] - found[start]] = expected[end] - expected[start]


@kernel
def _connected_sets(least: Floats, cases: Ints, nearest: Ints, touching: Ints, area_expected: Floats) -> None:
    width = nearest.shape[1]
    border, closed = np.empty(width + 1, dtype=np.int64), np.empty(width + 1, dtype=np.int64)
    found, expected = np.zeros(width + 1, dtype=np.int64), np.zeros(width + 1)
    for centre in range(len(nearest)):
        depth, border[0], closed[0] = 0, 1, 0
        while depth >= 0:
            waiting = border[depth] & ~closed[depth]
            if not waiting:
                depth -= 1
                continue
            place = lowest_bit(waiting)
            area = nearest[centre, place]
            closed[depth] |= 1 << place
            depth += 1
            border[depth], closed[depth] = border[depth - 1] | touching[centre, place], closed[depth - 1]
            found[depth] = found[depth - 1] + cases[area]
            expected[depth] = expected[depth - 1] + area_expected[area]
            if expected[depth] < least[found[depth]]:
                least[found[depth]] = expected[depth]
