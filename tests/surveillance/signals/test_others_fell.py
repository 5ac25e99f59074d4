"""A signal whose share rose only because the other cases fell is in tier 2, and says so."""

import sqlite3
from contextlib import closing
from datetime import date
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from monitor.registry.dating import CasesByMonth
from monitor.registry.period import scan_period
from monitor.registry.records import Births
from monitor.surveillance.signals.others_fell import RaisedNode, others_fell
from tests.registries import spaced
from tests.support import MORE_INPUTS

FOLDER = MORE_INPUTS / "others-fell"
YEARS = range(2015, 2020)


@pytest.fixture
def recoded(home):
    home("import", "cases", FOLDER / "cases.csv")
    home("import", "births", FOLDER / "births.csv")
    return home


def annual(home):
    return home("run", "annual", "--year", 2019, "--subgroup", "anencephaly-and-similar")


def test_a_steady_anomaly_does_not_lead_when_the_others_are_recoded(recoded):
    done = annual(recoded)
    (signal,) = done["signals"]
    assert (signal["tier"], signal["failed_rechecks"], signal["p_value"]) == (2, ["others-fell"], 0.001)
    (reason,) = signal["recheck_reasons"]
    assert "Against births it is not clearly raised: 71 cases" in reason
    assert "Q897 was used less often (108 in 2015; 108 in 2016; 12 in 2017;" in reason
    assert "Q899 was used more often (0 in 2015; 0 in 2016; 96 in 2017;" in reason
    (page,) = Path(done["report"]).parent.glob("pages/signal-*.html")
    assert reason in page.read_text(encoding="utf-8")


def test_a_true_rise_stands_though_the_others_fell(recoded):
    recoded.load("cases", spaced("x", 70, date(2016, 10, 1), 540, code="Q000", centre="N"))
    recoded.configure("[annual]\nalpha = 0.001\n")
    done = annual(recoded)
    assert not any(signal["failed_rechecks"] for signal in done["signals"])
    assert 1 in [found["tier"] for found in done["signals"] + done["needing_attention"]]


@pytest.mark.parametrize(("software", "tier"), [("0.2.0", 1), ("0.3.0", 2)])
def test_a_rerun_keeps_the_rules_of_its_release(recoded, software, tier):
    run = annual(recoded)["run"]
    with closing(sqlite3.connect(recoded.folder / "monitor.db")) as database, database:
        database.execute("UPDATE runs SET software = ?", [software])
    assert [signal["tier"] for signal in recoded("rerun", run)["signals"]] == [tier]


def reason_for(own_inside, others_inside, totals):
    """The window is the months 24 to 35, with 365 of the 1,551 days. Outside it are 40 and 1,186 cases."""
    months = np.repeat([0, 24, 0, 24], [40, own_inside, 1186, others_inside])
    conceived = CasesByMonth(scan_period(YEARS, "conception"), np.arange(len(months)), months)
    births = {year: Births(year, total) for year, total in zip(YEARS, totals, strict=False)}
    round_ = SimpleNamespace(births={"N": births}, run=SimpleNamespace(years=YEARS))
    cohort = SimpleNamespace(cases=[], birth_month=np.zeros(len(months), "M8[M]"))
    registry = SimpleNamespace(name="N", round_=round_, conceived=conceived, cohort=cohort)
    node = SimpleNamespace(cases=np.arange(40 + own_inside))
    return others_fell(RaisedNode(registry, node, SimpleNamespace(first=24, last=35, observed=own_inside)))


@pytest.mark.parametrize(
    ("own", "others", "totals", "words"),
    [
        (25, 311, [], None),
        (25, 310, [], "fell by 15% in these months"),
        (27, 310, [], "Against time alone"),
        (28, 310, [], None),
        (25, 300, [9000] * 5, "Against births"),
        (25, 300, [9000] * 4, "Against time alone"),
        (25, 300, [9000, 9000, 7500, 7500, 9000], None),
    ],
)
def test_the_others_must_be_down_by_15_percent_and_the_node_not_raised(own, others, totals, words):
    reason = reason_for(own, others, totals)
    assert words in reason if words else reason is None
