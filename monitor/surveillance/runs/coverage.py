"""Coverage says what the latest rounds of each kind looked at in each registry, and what they did not."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache

from monitor import wording
from monitor.messages import gettext as _, joined, ngettext
from monitor.results.annual import AnnualRegistry
from monitor.results.common import CANNOT_BE_TOLD, RunInfo
from monitor.results.monthly import MonthlyRegistry
from monitor.results.rounds import RegistryResult, SubgroupResult
from monitor.sentences.monthly import cases_came_after_silence
from monitor.settings import Settings
from monitor.surveillance.runs.kinds import KINDS

_SUBGROUPS_NAMED = 5


@dataclass(frozen=True)
class Gap:
    """A gap is something that a round did not look at."""

    run: str
    description: str
    is_minor: bool = False
    """A minor gap comes from what the registry records, so it is the same in every round."""
    is_silence: bool = False


@dataclass(frozen=True)
class Coverage:
    """This is how one kind of round last looked at one registry or sub-region."""

    kind: str
    registry: str
    centre: str
    """The centre is the registry that holds the cases."""
    last_run: RunInfo | None
    was_scanned: bool
    gaps: Sequence[Gap]

    def gaps_after(self, last_import: datetime | None) -> Sequence[Gap]:
        """Give the gaps as they stand after the registry's last import, which may have ended a silence."""
        run = self.last_run
        if not (run and (doubt := doubt_about_silence(run, last_import))):
            return self.gaps
        return list(dict.fromkeys(Gap(run.run, doubt) if gap.is_silence else gap for gap in self.gaps))


def doubt_about_silence(run: RunInfo, last_import: datetime | None) -> str | None:
    """Give what to say in place of a silence that a run found, if cases were imported after that run."""
    if run.as_of and last_import and last_import > run.started_at:
        return cases_came_after_silence(run.as_of)
    return None


def watched_centres(registries: Iterable[str], settings: Settings) -> dict[str, str]:
    """Give each registry and sub-region that has not retired, with the registry that holds its cases."""
    centres = {name: name for name in registries}
    centres |= {region.name: region.registry for region in settings.sub_regions}
    retired = settings.schedule.retired_registries
    return {name: centre for name, centre in centres.items() if {name, centre}.isdisjoint(retired)}


def newest_first(runs: Iterable[RunInfo], kind: str) -> list[RunInfo]:
    """List the rounds of one kind, beginning with the one that covers the latest births."""
    rounds = (run for run in runs if run.kind == kind)
    return sorted(rounds, key=lambda run: (run.reach, int(run.run)), reverse=True)


def coverage(
    timely: Sequence[RunInfo],
    centres: Mapping[str, str],
    renamed: Mapping[str, str],
    load_results: Callable[[str], Sequence[RegistryResult]],
) -> list[Coverage]:
    """Give the coverage of each of today's registries and sub-regions, which `centres` has with its registry.

    A run that was narrowed replaces only its own part of the earlier ones. No older run is read.
    """

    @cache
    def results_of(run: str) -> dict[str, RegistryResult]:
        return {renamed.get(result.registry, result.registry): result for result in load_results(run)}

    found = []
    for kind in KINDS:
        rounds = newest_first(timely, kind)
        scopes = {run.run: {renamed.get(name, name) for name in run.scope} for run in rounds}
        for name, centre in centres.items():
            latest = _back_to_a_whole_run([run for run in rounds if name in scopes[run.run]])
            results = [(run, results_of(run.run)[name]) for run in latest]
            gaps = [*_gaps_between_runs(latest, rounds[0]), *_gaps_in_results(results)] if rounds else []
            was_scanned = any(_was_scanned(result) for _run, result in results)
            found.append(Coverage(kind, name, centre, next(iter(latest), None), was_scanned, gaps))
    return found


def _back_to_a_whole_run(rounds: Sequence[RunInfo]) -> list[RunInfo]:
    """Keep, from the newest on, each run that is still the last to have looked at some subgroup."""
    kept: list[RunInfo] = []
    for run in rounds:
        if not run.only_subgroups:
            return [*kept, run]
        if set(run.only_subgroups).difference(*(later.only_subgroups for later in kept)):
            kept.append(run)
    return kept


def _was_scanned(result: RegistryResult) -> bool:
    """The methods beyond the protocol do not make up for its scan."""
    return bool(result.own_tests) or any(subgroup.tests_made for subgroup in result.subgroups)


def _gaps_between_runs(latest: Sequence[RunInfo], newest: RunInfo) -> Iterator[Gap]:
    if not latest:
        yield Gap(newest.run, _("No round of this kind has looked there yet."))
    elif latest[-1].reach < newest.reach and not latest[-1].only_subgroups:
        yield Gap(
            newest.run,
            _(
                "The last whole round there was run {run}, which covers births only up to {day}.",
                run=latest[-1].run,
                day=wording.day(latest[-1].reach),
            ),
        )


def _gaps_in_results(results: Sequence[tuple[RunInfo, RegistryResult]]) -> Iterator[Gap]:
    seen: dict[str, str] = {}
    for run, result in results:
        subgroups = [subgroup for subgroup in result.subgroups if subgroup.subgroup not in seen]
        seen |= {subgroup.subgroup: subgroup.name for subgroup in subgroups}
        yield from _gaps_of_registry(run.run, result)
        yield from _gaps_of_subgroups(run.run, subgroups)
    if seen and results[-1][0].only_subgroups:
        names = wording.listed(seen.values(), _SUBGROUPS_NAMED)
        yield Gap(results[0][0].run, _("The rounds have looked only at {subgroups}.", subgroups=names))


def _gaps_of_registry(run: str, result: RegistryResult) -> Iterator[Gap]:
    if not result.was_searched:
        yield Gap(run, joined([_("Nothing could be searched."), result.reason]))
    elif not _was_scanned(result):
        only_beyond = _("No subgroup could be scanned, so only the methods beyond the protocol looked.")
        yield Gap(run, joined([only_beyond, result.reason]))
    if isinstance(result, MonthlyRegistry):
        yield from (Gap(run, silence.description, is_silence=True) for silence in result.silences)
    if isinstance(result, AnnualRegistry | MonthlyRegistry):
        yield from (Gap(run, lack, is_minor=True) for lack in result.not_looked_at)


def _gaps_of_subgroups(run: str, subgroups: Sequence[SubgroupResult]) -> Iterator[Gap]:
    if held_up := [subgroup.name for subgroup in subgroups if subgroup.status == "incomplete-dates"]:
        sentence = ngettext(
            "{subgroups} was not scanned, because it has a case with an incomplete date of birth.",
            "{subgroups} were not scanned, because each has a case with an incomplete date of birth.",
            len(held_up),
            subgroups=wording.listed(held_up, _SUBGROUPS_NAMED),
        )
        yield Gap(run, joined([sentence, _("Complete the dates, and run the round again.")]))
    if untold := [subgroup.name for subgroup in subgroups if subgroup.status == CANNOT_BE_TOLD]:
        names = wording.listed(untold, _SUBGROUPS_NAMED)
        yield Gap(run, _("Cannot be told from these codes: {subgroups}.", subgroups=names), is_minor=True)
