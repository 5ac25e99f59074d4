"""The scans' entry points. A model, a family of windows and the inference are chosen independently.

scan(poisson(cases, births), Circles(points))
scan(poisson(cases, births), Circles(points, SizeLimit(share=0.2), Ellipses()))
scan(poisson(cases_by_month, births_by_month), Circles(points), Periods(12, prospective=True))
scan(bernoulli(cases, births), ConnectedSets(points, adjacent, max_areas=15))
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from monitor.errors import InputError
from monitor.stats.arrays import Floats
from monitor.stats.montecarlo import TIE, simulate
from monitor.stats.spatial.flexible import ConnectedSets, FlexibleSearch
from monitor.stats.spatial.kernels.lanes import LANES
from monitor.stats.spatial.models import CountModel, Counts, Permutation, count_type, regroup
from monitor.stats.spatial.nested import NestedSearch
from monitor.stats.spatial.results import ScanCluster, ScanResult
from monitor.stats.spatial.search import Search, Window
from monitor.stats.spatial.settings import Inference, Selection, Target
from monitor.stats.spatial.significance import ScanNull, stopping_point
from monitor.stats.spatial.windows import NestedWindows, Periods, WholeMap
from monitor.stats.workers import SERIAL, Workers

Windows = NestedWindows | ConnectedSets

_LEAST_SECONDARY = 0.001
_CLUSTERS_WITHOUT_REPLICATES = 10
_COUNTS_IN_A_BATCH = 2**24
_NUMBERS_IN_A_DRAW = 2**21
_TARGET, _INFERENCE, _SELECTION = Target(), Inference(), Selection()


def scan(
    model: CountModel,
    windows: Windows,
    periods: Periods | None = None,
    *,
    target: Target = _TARGET,
    inference: Inference = _INFERENCE,
    selection: Selection = _SELECTION,
    workers: Workers = SERIAL,
) -> ScanResult:
    """Find and test clusters. Without `periods` the scan is purely spatial, over all bins together.

    The strongest cluster is always reported; others only if they beat at least one replicate.
    """
    once = partial(_scan_once, windows, periods, target, inference, workers)
    if not selection.iterative:
        return once(model, selection)
    clusters: list[ScanCluster] = []
    maxima: list[Floats] = []
    gone = np.zeros(model.cases.shape, dtype=np.bool_)
    while len(clusters) < selection.max_clusters:
        result = once(model, replace(selection, max_clusters=1))
        if not result.clusters:
            break
        (cluster,) = result.clusters
        cells = list(cluster.areas), slice(cluster.start, cluster.end)
        left = np.array(cluster.areas)[~gone[cells].all(axis=1)]
        clusters.append(replace(cluster, areas=tuple(left.tolist())))
        maxima.extend(result.maxima)
        if cluster.p_value is not None and cluster.p_value > selection.iterate_up_to:
            break
        gone[cells] = True
        model = model.without(gone)
    return ScanResult(tuple(clusters), tuple(maxima))


def null_maxima(
    model: CountModel,
    windows: Windows,
    periods: Periods | None = None,
    *,
    target: Target = _TARGET,
    inference: Inference = _INFERENCE,
    workers: Workers = SERIAL,
) -> Floats:
    """The best statistic of each replicate, as `scan` draws them. Only the total of the cases matters."""
    return _simulate(_search(model, windows, periods, target, _SELECTION), inference, workers, None)


def best_statistics(
    counts: ArrayLike,
    model: CountModel,
    windows: Windows,
    periods: Periods | None = None,
    *,
    target: Target = _TARGET,
    workers: Workers = SERIAL,
) -> Floats:
    """The best statistic of each of the caller's data sets, scored against the model's expected counts.

    `counts` holds whole numbers, [data set, area] or [data set, area, bin]. Their totals may differ.
    """
    given = np.asarray(counts).reshape(-1, *model.cases.shape)
    if (given < 0).any() or (given % 1).any():
        raise ValueError("simulated counts must be whole numbers, 0 or more")
    search = _search(model, windows, periods, target, _SELECTION)
    totals, best = given.sum(axis=(1, 2)).astype(np.int64), np.zeros(len(given))
    for total in np.unique(totals[totals > 0]).tolist():
        rows, step = np.flatnonzero(totals == total), _batch(search.model)
        for batch in np.split(rows, range(step, len(rows), step)):
            lanes = regroup(np.moveaxis(given[batch], 0, -1), search.locations, search.bins)
            best[batch] = search.maxima(lanes.astype(count_type(total)), total, workers)
    return best


def _search(
    model: CountModel, windows: Windows, periods: Periods | None, target: Target, selection: Selection
) -> Search:
    flexible = isinstance(windows, ConnectedSets)
    if len(windows.points if isinstance(windows, ConnectedSets) else windows.locations) != len(model.cases):
        raise ValueError("the windows and the model have different numbers of areas")
    if isinstance(model, Permutation) and (periods is None or isinstance(windows, WholeMap)):
        raise InputError("The permutation model compares places over time. Use it in a space-time scan.")
    if flexible and (periods is not None or selection.overlap != "none"):
        raise InputError("The flexible scan is purely spatial and its clusters never overlap. Use circles.")
    if isinstance(windows, ConnectedSets):
        return FlexibleSearch(model, windows, target)
    return NestedSearch(model, windows, periods, target, selection.overlap)


def _scan_once(
    windows: Windows,
    periods: Periods | None,
    target: Target,
    inference: Inference,
    workers: Workers,
    model: CountModel,
    selection: Selection,
) -> ScanResult:
    search = _search(model, windows, periods, target, selection)
    strongest = search.look(workers) if model.total > 0 else 0.0
    if strongest <= TIE:
        return ScanResult((), (np.empty(0),))
    stop = partial(stopping_point, strongest=strongest, inference=inference)
    maxima = _simulate(search, inference, workers, lambda drawn: stop(drawn) is not None)
    stopped = stop(maxima)
    null = ScanNull(maxima[:stopped], inference, stopped is not None, _gumbel_fits(windows, target))
    if len(maxima):
        above, most = max(float(null.maxima.min()) + TIE, _LEAST_SECONDARY), selection.max_clusters
    else:
        above, most = _LEAST_SECONDARY, min(selection.max_clusters, _CLUSTERS_WITHOUT_REPLICATES)
    describe = partial(_cluster, model.cases, model.expected, periods, null)
    return ScanResult(tuple(map(describe, islice(search.windows(above), most))), (null.maxima,))


def _gumbel_fits(windows: Windows, target: Target) -> bool:
    return target.rates == "high" and not isinstance(windows, WholeMap | ConnectedSets)


def _cluster(
    cases: Floats, expected_cases: Floats, periods: Periods | None, null: ScanNull, window: Window
) -> ScanCluster:
    cells = window.areas, slice(window.start, window.end)
    observed, expected = float(cases[cells].sum()), float(expected_cases[cells].sum())
    cluster = ScanCluster(
        areas=tuple(window.areas.tolist()),
        observed=observed,
        expected=expected,
        relative_risk=relative_risk(observed, expected, float(cases.sum())),
        log_likelihood_ratio=window.statistic / window.penalty,
        statistic=window.statistic,
        start=window.start,
        end=window.end,
        outline=window.outline,
    )
    if not len(null.maxima):
        return cluster
    p_value = null.p_value(window.statistic)
    return replace(
        cluster,
        p_value=p_value,
        gumbel_p_value=null.gumbel_p_value(window.statistic),
        rank=null.rank(window.statistic),
        recurrence=_recurrence(p_value, periods) if periods and periods.prospective else None,
    )


def relative_risk(observed: float, expected: float, total: float) -> float:
    """Inside against outside: infinite when every case is inside, NaN when none is expected there."""
    if expected <= 0:
        return math.nan
    outside = total - observed
    return observed / expected * (total - expected) / outside if outside > TIE else math.inf


def _recurrence(p_value: float, periods: Periods) -> float:
    if p_value >= 1:
        return 1.0
    return -1 / math.expm1(math.log1p(-p_value) / (periods.earlier_analyses + 1))


def _batch(model: CountModel) -> int:
    return LANES * min(max(_COUNTS_IN_A_BATCH // (LANES * model.cases.size), 1), 16)


def _simulate(
    search: Search, inference: Inference, workers: Workers, enough: Callable[[Floats], bool] | None
) -> Floats:
    """Batches run one after another. The work within each is what is spread over the workers."""
    model, total, drawn = search.model, round(search.model.total), 0

    def draw(rng: np.random.Generator, replicates: int) -> Floats:
        nonlocal drawn
        if total == 0:
            return np.zeros(replicates)

        def overall(label: str, done: int, tasks: int) -> None:
            if workers.progress:
                workers.progress(label, drawn + replicates * done // tasks, inference.replicates)

        step = max(_NUMBERS_IN_A_DRAW // model.draw_cost, 1)
        sizes = [min(step, replicates - first) for first in range(0, replicates, step)]
        parts = workers.map(partial(_draw, model), list(zip(rng.spawn(len(sizes)), sizes, strict=True)))
        maxima = search.maxima(np.concatenate(list(parts), axis=2), total, replace(workers, progress=overall))
        drawn += replicates
        return maxima

    return simulate(draw, inference.replicates, seed=inference.seed, batch=_batch(model), enough=enough)


def _draw(model: CountModel, task: tuple[np.random.Generator, int]) -> Counts:
    rng, replicates = task
    return model.draw(rng, replicates)
