"""Isolated, multiple and syndromic cases in a round's results and report."""

from datetime import date
from pathlib import Path

from tests.registries import case, outbreak, steady
from tests.support import read_rows


def test_the_class_is_in_prevalence_the_first_investigation_and_the_line_list(home):
    others = [case("down", date(2021, 1, 1), syndrome="Q909"), case("old", date(2017, 1, 1))]
    document = home.filled(steady() + outbreak(malfo2="Q210") + others).annual()
    (found,), folder = document["registries"][0]["subgroups"], Path(document["report"]).parent
    assert found["cases_by_class"] == {"chromosomal": 1, "isolated-other": 30, "potential-multiple": 12}
    (row,) = read_rows(folder / "subgroups.csv")
    assert (row["born"], row["potential_multiple"], row["teratogenic"]) == ("43", "12", "0")
    (trends,) = folder.glob("pages/trends-*.html")
    assert '12 <span class="soft">(2.4)</span>' in " ".join(trends.read_text(encoding="utf-8").split())

    (lead,) = [lead for lead in found["clusters"][0]["leads"] if lead["topic"] == "Isolated or multiple"]
    assert lead["hint"].startswith("“potential multiple” is commoner")
    classes = {row["numloc"][0]: row["case_class"] for row in read_rows(folder / "line-list.csv")}
    assert classes == {"c": "potential multiple", "s": "other isolated anomaly"}
    assert "Potential multiple" in home.cluster_page(document)


def test_a_run_keeps_the_flowchart_that_it_used(home):
    own = home.folder / "flowchart.csv"
    own.write_text("test,codes,class\nany,Q793,teratogenic\n", encoding="utf-8")
    home.filled().configure('[codes]\nmultiple_anomalies = "flowchart.csv"')
    first = home.annual()
    home.configure("")
    again = home("rerun", first["run"])
    assert again["registries"][0]["subgroups"][0]["cases_by_class"] == {"teratogenic": 42}
    assert home.scanned()["cases_by_class"] == {"isolated-other": 42}
