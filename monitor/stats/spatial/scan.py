"""The scans' entry points. A model, a family of windows and the inference are chosen independently.

scan(poisson(cases, births), Circles(points))
scan(poisson(cases, births), Circles(points, SizeLimit(share=0.2), Ellipses()))
scan(poisson(cases_by_month, births_by_month), Circles(points), Periods(12, prospective=True))
scan(bernoulli(cases, births), ConnectedSets(points, adjacent, max_areas=15))
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from monitor.errors import InputError
from monitor.stats.arrays import Floats
from monitor.stats.montecarlo import TIE, simulate
from monitor.stats.spatial.clusters import ClusterMaker
from monitor.stats.spatial.data_sets import sets_of
from monitor.stats.spatial.flexible import ConnectedSets, FlexibleSearch
from monitor.stats.spatial.gini import choose_by_gini
from monitor.stats.spatial.kernels.lanes import LANES
from monitor.stats.spatial.models import CountModel, Counts, count_type, regroup
from monitor.stats.spatial.nested import NestedSearch
from monitor.stats.spatial.results import ScanCluster, ScanResult
from monitor.stats.spatial.search import Search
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
        # The permutation model's margins would be bent by a gap, so there an area goes for all time.
        bins = slice(None) if model.name == "permutation" else slice(cluster.start, cluster.end)
        cells = list(cluster.areas), bins
        left = np.array(cluster.areas)[~gone[cells].all(axis=1)]
        clusters.append(replace(cluster, areas=tuple(left.tolist())))
        maxima.extend(result.maxima)
        if cluster.p_value is not None and cluster.p_value > selection.iterate_up_to:
            break
        if cluster.recurrence is not None and cluster.recurrence < selection.iterate_down_to:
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
    if model.name == "permutation" and (periods is None or isinstance(windows, WholeMap)):
        raise InputError("The permutation model compares places over time. Use it in a space-time scan.")
    if flexible and (periods is not None or selection.overlap != "none"):
        raise InputError("The flexible scan is purely spatial and its clusters never overlap. Use circles.")
    if isinstance(windows, ConnectedSets):
        return FlexibleSearch(model, windows, target)
    return NestedSearch(model, windows, periods, target, selection)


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
    nothing = ScanResult((), (np.empty(0),))
    # Where one batch is all, the chains are wanted only once.
    in_one_pass = isinstance(search, NestedSearch) and inference.replicates <= _batch(search.model)
    if model.total <= 0 or (not in_one_pass and search.look(workers) <= TIE):
        return nothing

    def stop(drawn: Floats) -> int | None:
        return stopping_point(drawn, search.look(workers), inference)

    maxima = _simulate(search, inference, workers, lambda drawn: stop(drawn) is not None, looking=in_one_pass)
    if search.look(workers) <= TIE:
        return nothing
    stopped = stop(maxima)
    null = ScanNull(maxima[:stopped], inference, stopped is not None, _gumbel_fits(windows, target))
    if len(maxima):
        above, most = max(float(null.maxima.min()) + TIE, _LEAST_SECONDARY), selection.max_clusters
    else:
        above, most = _LEAST_SECONDARY, min(selection.max_clusters, _CLUSTERS_WITHOUT_REPLICATES)
    describe = ClusterMaker(model, periods, null).cluster
    usual = [describe(window) for window in islice(search.windows(above), most)]
    if not (selection.gini and isinstance(search, NestedSearch)):
        return ScanResult(tuple(usual), (null.maxima,))
    by_share = {
        share: [describe(window) for window in islice(search.windows(above, share), most)]
        for share in selection.gini.shares
    }
    chosen, choice = choose_by_gini(by_share, usual, model.total, inference.replicates, selection.gini)
    listed = chosen[:1] + [cluster for cluster in chosen[1:] if cluster.statistic > above]
    return ScanResult(tuple(listed), (null.maxima,), choice)


def _gumbel_fits(windows: Windows, target: Target) -> bool:
    return target.rates == "high" and not isinstance(windows, WholeMap | ConnectedSets)


def _batch(model: CountModel) -> int:
    cells = model.cases.size * len(sets_of(model))
    return LANES * min(max(_COUNTS_IN_A_BATCH // (LANES * cells), 1), 16)


def _simulate(
    search: Search,
    inference: Inference,
    workers: Workers,
    enough: Callable[[Floats], bool] | None,
    *,
    looking: bool = False,
) -> Floats:
    """Batches run one after another. The work within each is what is spread over the workers."""
    model, total, drawn = search.model, round(search.model.total), 0
    best_of = partial(search.maxima, looking=looking) if isinstance(search, NestedSearch) else search.maxima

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
        areas, bins = model.cases.shape
        counts = np.empty((areas, bins * len(sets_of(model)), replicates), dtype=count_type(total))
        for first, part in zip(range(0, replicates, step), parts, strict=True):
            counts[:, :, first : first + step] = part
        maxima = best_of(counts, total, replace(workers, progress=overall))
        drawn += replicates
        return maxima

    return simulate(draw, inference.replicates, seed=inference.seed, batch=_batch(model), enough=enough)


def _draw(model: CountModel, task: tuple[np.random.Generator, int]) -> Counts:
    rng, replicates = task
    return model.draw(rng, replicates)
