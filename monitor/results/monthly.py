"""The monthly warning's alarms are signals. It also says how fresh each registry's data are."""

from collections.abc import Sequence
from datetime import date

from monitor.messages import gettext as _
from monitor.registry.period import RECENT_MONTHS
from monitor.results.common import Model, RunInfo
from monitor.results.fields import Sentence
from monitor.results.rounds import Overall, RegistryResult
from monitor.results.signals import Signal

REPLAY = _(
    "This is a replay of a past month. It knows cases that were registered later, "
    "so the warning at the time could have come later than this."
)


class Silence(Model):
    """A silence says that a registry, or one of its large areas, has stopped or sharply cut its reporting."""

    area: str | None
    stopped: bool
    months: int
    """The figures are those of the last so many months."""
    observed: int
    expected: float
    description: Sentence


class MonthlyRegistry(RegistryResult):
    cases: int = 0
    """This counts the pregnancies that ended in the five years."""
    recent_cases: int = 0
    """So many of them ended in the last twelve months."""
    nodes: int = 0
    areas_searched: int = 0
    latest_month: date | None = None
    """This is the first day of the last month that has a case."""
    last_import: date | None = None
    """This is the last day on which a case was added or changed."""
    silences: list[Silence] = []
    tests_alarmed: int = 0
    area_labels: dict[str, str] = {}
    """If an alarm is regional, this has the label of every area on the map, by its id."""

    @property
    def own_tests(self) -> int:
        return bool(self.nodes) + bool(self.areas_searched)

    @property
    def own_alarms(self) -> int:
        return self.tests_alarmed

    @property
    def mapped_areas(self) -> Sequence[str]:
        return list(self.area_labels)

    def area_names(self, ids: Sequence[str]) -> list[str]:
        return [self.area_labels[area] for area in ids]


class MonthlyOverall(Overall):
    signals: list[Signal]
    replay: bool

    @property
    def found_signals(self) -> Sequence[Signal]:
        return self.signals

    @property
    def signal_methods(self) -> Sequence[str]:
        return ["monthly"]

    @property
    def warnings(self) -> list[str]:
        return [REPLAY] if self.replay else []

    @property
    def is_routine(self) -> bool:
        return not self.signals

    def recent_from(self, run: RunInfo) -> date | None:
        return run.months.recent_from(RECENT_MONTHS)
