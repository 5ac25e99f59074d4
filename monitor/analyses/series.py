"""A scanned series of dates, turned from positions and day numbers back into cases and dates."""

from collections.abc import Sequence

from monitor.results.annual import SeriesResult, TemporalCluster
from monitor.results.clusters import Recheck
from monitor.results.rounds import DatedCase
from monitor.stats.temporal.examination import Examination, Robustness, Task, variant_groups
from monitor.stats.temporal.scan import Group


def series_result(task: Task, found: Examination, cases: Sequence[DatedCase]) -> SeriesResult:
    """`cases` are those of the series, in its order; they are needed only if something was found."""

    def clusters(groups: list[Group], robustness: dict[int, Robustness]) -> list[TemporalCluster]:
        return [
            _cluster(task, group, variant_of, robustness.get(place), cases)
            for place, (group, variant_of) in enumerate(zip(groups, variant_groups(groups), strict=True))
        ]

    return SeriesResult(
        clusters=clusters(found.excess.groups, found.robustness),
        deficits=clusters(found.deficit.groups, {}),
        windows_too_long=found.excess.too_long + found.deficit.too_long,
        windows_too_old=found.excess.too_old + found.deficit.too_old,
        timeline=list(cases),
    )


def _cluster(
    task: Task,
    group: Group,
    variant_of: int | None,
    robustness: Robustness | None,
    cases: Sequence[DatedCase],
) -> TemporalCluster:
    def recheck(p: float | None, left_out: int = 0) -> Recheck | None:
        return (
            None if p is None else Recheck(p_value=p, significant=p <= task.method.alpha, left_out=left_out)
        )

    inside = slice(group.first, group.last + 1)
    doubtful = 0 if task.doubtful is None else int(task.doubtful[inside].sum())
    robustness = robustness or Robustness(None, None, None)
    return TemporalCluster(
        first_date=cases[group.first].date,
        last_date=cases[group.last].date,
        observed=group.last - group.first + 1,
        expected=group.expected,
        log_lambda=group.log_lambda,
        p_value=group.p_value,
        p_value_calibrated=group.p_value_calibrated,
        artefact=group.artefact,
        windows=group.windows,
        spans=[(cases[first].date, cases[last].date) for first, last in group.shown],
        case_ids=[case.case_id for case in cases[inside]],
        variant_of=variant_of,
        stands_redating=robustness.redating,
        without_doubtful=recheck(robustness.p_without_doubtful, doubtful),
        after_trend=recheck(robustness.p_after_trend),
    )
