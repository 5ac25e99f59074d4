"""Signals are followed through any sequence of whole, narrowed and backdated runs."""

from datetime import date
from typing import NamedTuple

import pytest
from hypothesis import example, given, strategies as st

from monitor.results.rounds import Overall, RegistryResult, RoundResults
from monitor.results.signals import Signal
from monitor.store import history, runs, versions
from monitor.surveillance.clusters.tracking import save_sightings, sightings_of
from monitor.surveillance.workspace import open_workspace
from tests.registries import Home, steady

CASES = ["s000", "s001", "s002"]


class Step(NamedTuple):
    year: int
    scope: str
    """A letter for each registry."""
    found_in: str
    only_subgroups: tuple[str, ...] = ()


class Searched(RegistryResult):
    @property
    def own_tests(self):
        return 1


class Signals(Overall):
    signals: list[Signal]

    @property
    def found_signals(self):
        return self.signals

    @property
    def signal_methods(self):
        return ["across-registries"]


@st.composite
def steps(draw):
    scope = draw(st.sampled_from(["ABC", "ABC", "AB", "BC", "AC", "B"]))
    found_in = "".join(sorted(draw(st.sets(st.sampled_from(scope)))))
    only_subgroups = draw(st.sampled_from([(), (), ("gastroschisis",), ("omphalocele",)]))
    if only_subgroups == ("omphalocele",):
        found_in = ""
    return Step(draw(st.integers(2022, 2024)), scope, found_in, only_subgroups)


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    home = Home(tmp_path_factory.mktemp("runs") / "home")
    home.load("cases", [row for centre in "ABC" for row in steady(3, centre=centre)])
    return open_workspace(home.folder)


def results_of(step):
    signal = Signal(
        kind="across-registries",
        registries=list(step.found_in),
        name="Gastroschisis",
        subgroups=["gastroschisis"],
        last_date=date(2022, 1, 1),
        observed=len(CASES) * len(step.found_in),
        expected=1,
        p_value=0.01,
        case_ids=dict.fromkeys(step.found_in, CASES),
    )
    registries = [Searched(registry=name, eligible=True, reason=None) for name in step.scope]
    return RoundResults(registries, Signals(signals=[signal] if step.found_in else []))


def histories_after(workspace, sequence):
    """Nothing is kept in the database."""
    with workspace.database.writing() as session, session.begin_nested() as trial:
        version, settings = versions.data_version(session), workspace.settings.analysis()
        for step in sequence:
            plan = runs.Plan("annual", step.year, version, settings, {}, step.scope, step.only_subgroups)
            run = runs.complete(session, runs.start(session, plan).run, results_of(step))
            save_sightings(session, run, sightings_of(session, run, results_of(step), lambda suspects: []))
        known = history.load(session)
        trial.rollback()
    return known


BACKDATED_IN_TWO = [Step(2024, "ABC", "ABC"), Step(2023, "BC", "BC")]


@pytest.mark.parametrize(("scope", "after"), [("BC", []), ("ABC", ["gone-weaker"])])
def test_a_signal_is_gone_only_if_all_its_registries_were_searched(workspace, scope, after):
    (tracked,) = histories_after(workspace, [*BACKDATED_IN_TWO, Step(2024, scope, "")])
    assert [seen.state for seen in tracked.sightings] == ["new", "seen", *after]


def test_a_wider_backdated_find_does_not_keep_a_signal_from_going(workspace):
    sequence = [Step(2024, "ABC", "BC"), Step(2023, "ABC", "ABC"), Step(2024, "BC", "")]
    (tracked,) = histories_after(workspace, sequence)
    assert [seen.state for seen in tracked.sightings] == ["new", "continuing", "gone-weaker"]


@given(st.lists(steps(), min_size=2, max_size=7))
@example([*BACKDATED_IN_TWO, Step(2024, "BC", "")])
def test_every_find_is_recorded_once_and_only_a_run_that_looked_says_that_it_is_gone(workspace, sequence):
    known = histories_after(workspace, sequence)
    finds = [int(seen.run) for tracked in known for seen in tracked.sightings if seen.position is not None]
    assert sorted(finds) == [number for number, step in enumerate(sequence, start=1) if step.found_in]
    for tracked in known:
        for seen in tracked.sightings:
            step = sequence[int(seen.run) - 1]
            before = [other for other in tracked.known_to(seen.standing) if int(other.run) < int(seen.run)]
            assert (seen.state == "new") == (not before)
            if seen.position is None:
                assert before[-1].position is not None
                assert set(before[-1].cases_by_registry) <= set(step.scope)
                assert step.year >= before[-1].year
                assert step.only_subgroups in ((), ("gastroschisis",))
