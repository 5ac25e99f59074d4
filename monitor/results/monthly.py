"""The monthly warning's alarms are signals. It also says how fresh each registry's data are."""

from collections.abc import Sequence
from datetime import date

from monitor.messages import gettext as _
from monitor.registry.period import RECENT_MONTHS
from monitor.results.common import Model, RunInfo
from monitor.results.fields import Sentence
from monitor.results.monthly_tests import MonthlyTest, tests_made
from monitor.results.rounds import Overall, RegistryResult
from monitor.results.signals import Signal, SignalKind

_KNOWS_LATER_CASES = _(
    "This is a replay of a past month. It knows cases that were registered later, "
    "so the warning at the time could have come later than this."
)
_KNOWS_SOME_LATER_CASES = _(
    "This is a replay of a past month. It leaves out the cases that are known to have been registered later, "
    "but some cases have no such date. So the warning at the time could have come later than this."
)
_AS_IT_STOOD = _(
    "This is a replay of a past month. It leaves out the cases that became known later. "
    "The other cases have today’s codes, with any corrections that were made since."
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
    known_later: int = 0
    """A replay leaves out so many cases, which became known after its day."""
    not_looked_at: list[Sentence] = []
    """These say which of the further tests could not search it, and why."""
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
    may_know_later_cases: bool = True
    """This says whether some recent cases have no date of becoming known, so that a replay keeps them."""
    leaves_out_later_cases: bool = False
    further_tests: dict[SignalKind, list[str]] = {}
    """Each test beside the two scans that was turned on has the registries that it searched."""

    @property
    def found_signals(self) -> Sequence[Signal]:
        return self.signals

    @property
    def signal_methods(self) -> Sequence[str]:
        return ["monthly", *self.further_tests]

    def has_searched(self, kind: str, registry: RegistryResult) -> bool:
        if kind in self.further_tests:
            return registry.registry in self.further_tests[kind]
        return registry.was_searched

    def monthly_tests(self, run: RunInfo, registries: Sequence[RegistryResult]) -> list[MonthlyTest]:
        scanned = [result for result in registries if isinstance(result, MonthlyRegistry)]
        searched = {
            "registry-wide": [result.registry for result in scanned if result.nodes],
            **self.further_tests,
        }
        if run.settings.monthly.regional:
            searched["regional"] = [result.registry for result in scanned if result.areas_searched]
        return tests_made(run.settings, searched, any(result.was_searched for result in scanned))

    @property
    def warnings(self) -> list[str]:
        if not self.replay:
            return []
        if not self.may_know_later_cases:
            return [_AS_IT_STOOD]
        return [_KNOWS_SOME_LATER_CASES if self.leaves_out_later_cases else _KNOWS_LATER_CASES]

    @property
    def is_routine(self) -> bool:
        return not self.signals

    def recent_from(self, run: RunInfo) -> date | None:
        return run.months.recent_from(RECENT_MONTHS)
