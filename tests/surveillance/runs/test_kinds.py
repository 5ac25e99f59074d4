"""A third kind of round needs a row and a folder, and is never taken for one of the others."""

import shutil
import sys
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest
from jinja2 import ChoiceLoader, DictLoader

import monitor
from monitor import resources
from monitor.reporting import html
from monitor.reporting.rounds.links import Links
from monitor.results.clusters import Cluster
from monitor.results.outcome import RoundOutcome
from monitor.results.rounds import Overall, RegistryResult, SubgroupResult
from monitor.stats.workers import SERIAL
from monitor.surveillance.runs import kinds, reading
from monitor.surveillance.runs.execution import execute_plan
from monitor.surveillance.runs.plan import plan_round
from monitor.surveillance.workspace import open_to_read, open_workspace
from tests.processes import held_at
from tests.support import files_under


class CensusSubgroup(SubgroupResult):
    clusters: list[Cluster]

    def found(self):
        return self.clusters


class CensusRegistry(RegistryResult):
    subgroups: list[CensusSubgroup] = []  # noqa: RUF012


class CensusOverall(Overall):
    cases: int


def count_cases(round_, name):
    """Every case, as one finding that has no dates."""
    cohort, _ = round_.cohort(name, round_.run.years)
    ids = [case.numloc for case in cohort.cases]
    subgroup = CensusSubgroup(
        **round_.describe(round_.subgroups[0]),
        status="scanned",
        reason=None,
        cases=len(ids),
        genetic_left_out=0,
        clusters=[Cluster(observed=len(ids), expected=2, p_value=0.01, case_ids=ids)],
    )
    return kinds.Analysed(CensusRegistry(registry=name, eligible=True, reason=None, subgroups=[subgroup]))


class CensusAnalysis:
    def __init__(self, round_):
        self.registry = partial(count_cases, round_)

    def overall(self, registries):
        return CensusOverall(cases=sum(result.subgroups[0].cases for result, _ in registries))


@pytest.fixture
def census(monkeypatch):
    module = SimpleNamespace(
        Analysis=CensusAnalysis,
        report_pages=lambda report: {"index.html": partial(report.render, "census/index.html")},
    )
    words = (resources.TEMPLATES / "rounds" / "spatial" / "words.html").read_text("utf-8")
    templates = {
        "rounds/census/words.html": words.replace(
            "{% macro beside_p(", "{% macro beside_p(_) %}{% endmacro %}{% macro unused("
        ),
        "rounds/census/index.html": (
            '{% import "rounds/findings.html" as show with context %}{{ show.attention() }}'
        ),
    }
    environment = html._environment()
    monkeypatch.setattr(environment, "loader", ChoiceLoader([environment.loader, DictLoader(templates)]))
    monkeypatch.setitem(sys.modules, "census", module)
    kind = kinds.RoundKind(
        name="census",
        analysis="census:Analysis",
        pages="census:report_pages",
        registry_result=CensusRegistry,
        years_read=lambda run: run.years,
        false_alarm_rate=lambda settings: 0.5,
        due_days=lambda schedule: [],
        overall_result=CensusOverall,
    )
    monkeypatch.setitem(kinds.KINDS, "census", kind)
    return kind


def run_census(home, kind):
    workspace = open_workspace(home.folder)
    plan = replace(plan_round(workspace, kind, subgroups=["gastroschisis"]), as_of=date(2025, 2, 1))
    return execute_plan(workspace, plan, SERIAL)


def test_a_new_kind_gets_history_reports_reruns_and_erasure(any_home, census):
    any_home.filled()
    first, second = run_census(any_home, census), run_census(any_home, census)
    assert [(entry.kind, entry.state, entry.last_date) for entry in second.history] == [
        ("census", "seen", None)
    ]
    assert (first.as_of, first.alarms_expected_by_chance) == (date(2025, 2, 1), 0.5)
    assert "42 cases, where 2 were expected" in Path(first.report).read_text("utf-8")
    with open_to_read(any_home.folder).database.reading() as session:
        _, results = reading.load_results(session, 1)
    assert results.overall == CensusOverall(cases=42)
    again = any_home("rerun", 1)
    assert (again["identical"], again["as_of"]) == (True, "2025-02-01")
    any_home("cases", "erase", "A", "s007", "--yes")
    assert "s007" not in str(any_home("runs", "show", 1))


def test_an_unknown_kind_is_refused(home, census, monkeypatch):
    run_census(home.filled(), census)
    monkeypatch.delitem(kinds.KINDS, "census")
    for command in (["runs", "show", 1], ["report", 1], ["rerun", 1]):
        assert "knows no census round" in home.refusal(*command)
    assert len(home("runs", "list")["runs"]) == 1


def test_pages_are_drawn_one_by_one_with_any_links_and_no_folder(home):
    folder = Path(home.filled().annual()["report"]).parent
    written = {path.name: path.read_bytes() for path in files_under(folder)}
    shutil.rmtree(folder)

    def pages(links):
        with open_to_read(home.folder).database.reading() as session:
            report = reading.load_report(session, *reading.load_results(session, 1), links)
        return reading.all_pages(report, RoundOutcome.of(report.view, folder / "index.html"))

    assert {name: text_of().encode() for name, text_of in pages(None).items()} == written
    for name, text_of in pages(Links("/runs/1/")).items():
        addresses = [part.partition('"')[0] for part in text_of().split('href="')[1:]]
        assert all(address.startswith(("/runs/1/", "#", "data:")) for address in addresses), name
    assert not folder.exists()


def test_a_workspace_is_read_and_a_report_drawn_while_a_round_runs(any_home):
    any_home.filled().annual()
    with held_at("FROM diagnoses", any_home, "run", "annual", "--subgroup", "gastroschisis"):
        assert [run["status"] for run in any_home("runs", "list")["runs"]] == ["complete", "running"]
        assert any_home("report", 1)["needing_attention"]
        assert monitor.check(workspace=any_home.folder)["registries"][0]["records"] == 42


def test_a_workspace_opened_to_read_cannot_be_written(home):
    with pytest.raises(RuntimeError, match="only to read"), open_to_read(home.folder).database.writing():
        pass
