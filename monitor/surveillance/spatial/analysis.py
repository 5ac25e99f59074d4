"""This module runs the whole spatial round, in which each registry's map stands alone."""

from collections.abc import Sequence

from monitor.results.rounds import Overall
from monitor.surveillance.runs.kinds import Analysed
from monitor.surveillance.snapshot import Round
from monitor.surveillance.spatial.round import analyse_registry


class SpatialAnalysis:
    def __init__(self, round_: Round) -> None:
        self._round = round_

    def registry(self, name: str) -> Analysed:
        return Analysed(analyse_registry(self._round, name))

    def overall(self, registries: Sequence[Analysed]) -> Overall:
        return Overall()
