"""Corrections are blamed for a finding that has gone only if it would still be there without them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields

from monitor.registry.cohort import Cohort
from monitor.results.history import History, Sighting
from monitor.results.rounds import RoundResults
from monitor.stats.episodes import same_episode
from monitor.store.cases import Record
from monitor.surveillance.runs.kinds import kind_of
from monitor.surveillance.snapshot import Round


@dataclass(frozen=True)
class Suspect:
    """This finding has gone, and some of its cases have been corrected since it was last found."""

    history: History
    last: Sighting
    data_version: int
    """It was last found in this version of the data."""
    corrected: Mapping[str, set[str]]
    """These are the corrected cases, by registry or sub-region."""


def explained_by_corrections(round_: Round, suspects: Sequence[Suspect]) -> list[Suspect]:
    """Analyse the suspects' registries again, with their corrections undone. Give those that come back."""
    if not suspects:
        return []
    names = {name for suspect in suspects for name in suspect.corrected}
    if any(len(suspect.corrected) > 1 for suspect in suspects):  # Such a signal was sought in all together.
        names = set(round_.run.scope)
    same = {each.name: getattr(round_, each.name) for each in fields(round_)}
    if not any(suspect.history.signal for suspect in suspects):
        subgroups = sorted({suspect.history.subgroup for suspect in suspects})
        same["run"] = round_.run.model_copy(update={"only_subgroups": subgroups})
    analysis = kind_of(round_.run.kind).start_analysis(_UncorrectedRound(**same, suspects=suspects))
    analysed = [analysis.registry(name) for name in round_.run.scope if name in names]
    results = RoundResults([each.result for each in analysed], analysis.overall(analysed))
    return [suspect for suspect in suspects if _is_among(suspect, results)]


def _is_among(suspect: Suspect, results: RoundResults) -> bool:
    tracked = suspect.history
    if tracked.signal:
        found = [signal.cases for signal in results.overall.found_signals if signal.kind == tracked.signal]
    else:
        found = [
            {("", case) for case in cluster.case_ids}
            for registry in results.registries
            for subgroup in registry.subgroups
            if (registry.registry, subgroup.subgroup) == (tracked.registry, tracked.subgroup)
            for cluster in subgroup.found()
        ]
    return any(same_episode(suspect.last.cases, cases) for cases in found)


@dataclass(frozen=True)
class _UncorrectedRound(Round):
    """This round reads today's data, but the suspects' corrected cases as they were before."""

    suspects: Sequence[Suspect]

    def _earlier(self, name: str) -> list[tuple[Round, set[str]]]:
        """Give rounds that read earlier versions, each with the cases to take from it."""
        same = {each.name: getattr(self, each.name) for each in fields(Round)}
        return [
            (Round(**{**same, "version": suspect.data_version}), suspect.corrected[name])
            for suspect in self.suspects
            if suspect.corrected.get(name)
        ]

    def cohort(self, name: str, years: range) -> tuple[Cohort, list[str]]:
        today, notes = super().cohort(name, years)
        cases = {case.numloc: case for case in today.cases}
        for earlier, ids in self._earlier(name):
            cases = {numloc: case for numloc, case in cases.items() if numloc not in ids}
            cases |= {
                case.numloc: case for case in earlier.cohort(name, years)[0].cases if case.numloc in ids
            }
        return Cohort(list(cases.values()), self.classifier, self.settings.cases.definition), notes

    def records(self, name: str, numlocs: Iterable[str]) -> dict[str, Record]:
        wanted = set(numlocs)
        records = super().records(name, wanted)
        for earlier, ids in self._earlier(name):
            records |= earlier.records(name, ids & wanted)
        return records

    def drugs(self, name: str, years: range) -> dict[str, frozenset[str]]:
        drugs = super().drugs(name, years)
        for earlier, ids in self._earlier(name):
            drugs = {numloc: codes for numloc, codes in drugs.items() if numloc not in ids}
            drugs |= {numloc: codes for numloc, codes in earlier.drugs(name, years).items() if numloc in ids}
        return drugs
