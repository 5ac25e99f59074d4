"""The annual round as a whole: the protocol and the signals in each registry, then in all together."""

from collections.abc import Sequence

from monitor.results.annual import AnnualOverall, AnnualRegistry
from monitor.results.rounds import RegistryResult
from monitor.surveillance.annual import trends
from monitor.surveillance.annual.round import analyse_registry
from monitor.surveillance.runs.kinds import ANNUAL
from monitor.surveillance.signals.search import SignalSearch, methods_in
from monitor.surveillance.snapshot import Round


class AnnualAnalysis:
    def __init__(self, round_: Round) -> None:
        self._round, self._search = round_, SignalSearch(round_)

    def registry(self, name: str) -> AnnualRegistry:
        cohort, notes = self._round.cohort(name, ANNUAL.years_read(self._round.run))
        return self._search.search_registry(analyse_registry(self._round, name, cohort, notes), cohort)

    def overall(self, results: Sequence[RegistryResult]) -> AnnualOverall:
        return AnnualOverall(
            pooled_trends=trends.pooled(results),
            signals=self._search.all_signals(),
            methods=methods_in(self._round.settings.signals),
        )
