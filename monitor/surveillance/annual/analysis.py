"""The annual round as a whole: the protocol and the signals in each registry, then in all together."""

from collections.abc import Sequence

from monitor.results.annual import AnnualOverall
from monitor.surveillance.annual import trends
from monitor.surveillance.annual.round import analyse_registry
from monitor.surveillance.runs.kinds import ANNUAL, Analysed
from monitor.surveillance.signals.search import SignalSearch, methods_in
from monitor.surveillance.snapshot import Round


class AnnualAnalysis:
    def __init__(self, round_: Round) -> None:
        self._round, self._search = round_, SignalSearch(round_)

    def registry(self, name: str) -> Analysed:
        cohort, notes = self._round.cohort(name, ANNUAL.years_read(self._round.run))
        result = analyse_registry(self._round, name, cohort, notes)
        return Analysed(*self._search.search_registry(result, cohort))

    def overall(self, registries: Sequence[Analysed]) -> AnnualOverall:
        searched = {result.registry: kept for result, kept in registries if not result.failed}
        return AnnualOverall(
            pooled_trends=trends.pooled([result for result, _ in registries]),
            signals=self._search.all_signals(searched),
            methods=methods_in(self._round.settings.signals),
        )
