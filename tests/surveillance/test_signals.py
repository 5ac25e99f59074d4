"""The joint scan and the signals, on small synthetic registries whose truth is known."""

import random
from datetime import date, timedelta
from pathlib import Path

import pytest

from tests.registries import births, case, outbreak, spaced
from tests.support import files_under, read_rows, reference

COMMON = ("Q210", "Q211", "Q541", "Q660", "Q690", "Q620", "Q369", "Q793", "Q059", "Q713", "Q161")


def background(count=330, centre="A", seed=1, start=date(2020, 1, 1), days=1540, prefix="b", **columns):
    offsets = random.Random(seed).sample(range(days), count)
    return [
        case(
            f"{prefix}{n:03}",
            start + timedelta(offsets[n]),
            COMMON[n % len(COMMON)],
            centre=centre,
            **columns,
        )
        for n in range(count)
    ]


def front_page(document):
    return Path(document["report"]).read_text("utf-8")


def of_kind(document, kind):
    return [signal for signal in document["signals"] if signal["kind"] == kind]


def limb_and_ear(count=6):
    """Too few for either subgroup alone."""
    return spaced("t", count, date(2023, 2, 3), 80, code="Q713", malfo2="Q161")


def test_a_true_cluster_is_tier_1_and_is_reported_once(home):
    found = home.filled(background() + outbreak(14))("run", "annual")
    first = found["needing_attention"][0]
    assert (first["tier"], first["p_value_joint"], of_kind(found, "time")) == (1, 0.001, [])
    assert "gastroschisis" in (first["subgroup"], *first["also_in"])
    assert found["registries"][0]["joint_scan"]["cases"] == 344


def test_a_rise_in_everything_makes_clusters_but_none_of_tier_1(home):
    surge = background(200, seed=2, start=date(2023, 6, 1), days=210, prefix="r")
    found = home.filled(background() + surge)("run", "annual")
    assert len(found["needing_attention"]) > 5
    assert {item["tier"] for item in found["needing_attention"]} == {2}
    assert "Tier 2:" in front_page(found)


def test_the_protocol_s_results_are_the_same_with_every_method_off(home):
    on = home.filled(background() + outbreak(14))("run", "annual")
    home.configure(
        "[signals]\njoint_scan = false\nacross_registries = false\nmedication = false\npairs = false"
    )
    off = home("run", "annual")

    def protocol(document):
        subgroups = document["registries"][0]["subgroups"]
        return [(c["case_ids"], c["p_value"], c["log_lambda"]) for s in subgroups for c in s["clusters"]]

    assert protocol(on) == protocol(off) != []
    assert (off["signals"], off["registries"][0]["joint_scan"]) == ([], None)
    assert {(item["tier"], item["p_value_joint"]) for item in off["needing_attention"]} == {(1, None)}


def test_a_narrowed_run_still_permutes_over_all_nodes(home):
    whole = home.filled(background() + outbreak(7))("run", "annual")["registries"][0]
    narrowed = home.annual()["registries"][0]
    (gastroschisis,) = [
        subgroup for subgroup in whole["subgroups"] if subgroup["subgroup"] == "gastroschisis"
    ]
    assert narrowed["joint_scan"] == whole["joint_scan"]
    assert narrowed["subgroups"][0]["clusters"] == gastroschisis["clusters"] != []


def test_a_registry_with_only_months_and_no_births_is_scanned(home):
    cases = [row | {"birth_date": f"{row['birth_date']:%Y-%m}"} for row in background() + outbreak(14)]
    home.load("cases", cases)
    outcome = home.run("run", "annual", "--year", 2024)
    assert "The joint scan searched" in outcome.out
    assert ("Nothing was scanned" in outcome.out, "0 clusters" in outcome.out) == (False, False)
    (signal,) = home("runs", "show", 1)["signals"]
    assert (signal["kind"], signal["subgroups"]) == ("time", ["gastroschisis"])
    assert {f"c{n:03}" for n in range(14)} <= set(signal["case_ids"]["A"])


def test_second_twins_and_duplicates_count_once(home):
    details = {"sex": 1, "agemo": 30, "weight": 3000}
    thrice = [row | details | {"numloc": f"{row['numloc']}-{n}"} for row in outbreak(3) for n in range(4)]
    found = home.filled(background() + thrice)("run", "annual")
    assert found["registries"][0]["joint_scan"]["cases"] == 333
    assert {item["tier"] for item in found["needing_attention"]} == {2}


def test_a_signal_has_a_page_an_id_a_conclusion_a_rerun_and_an_erasure(any_home):
    found = any_home.filled(background() + limb_and_ear(7))("run", "annual")
    (signal,) = of_kind(found, "time")
    assert (set(signal["subgroups"]), signal["state"]) == ({"ear-face-and-neck", "limb"}, "new")
    assert signal["case_ids"] == {"A": [f"t{n:03}" for n in range(7)]}
    # The window's 3 months hold these and the background's cases of those months.
    in_window = sum(
        date(2023, 2, 1) <= row["birth_date"] - timedelta(weeks=40) <= date(2023, 4, 30)
        for row in background()
    )
    assert signal["expected"] == pytest.approx(7 * (in_window + 7) / 337)
    folder = Path(found["report"]).parent
    page = (folder / f"pages/signal-{found['signals'].index(signal) + 1}.html").read_text("utf-8")
    assert all(words in page for words in ("t003", "<svg", "blind to", "beyond EUROCAT"))
    assert signal["id"] in [row["cluster"] for row in read_rows(folder / "conclusions.csv")]
    assert any_home("rerun", 1)["identical"]

    any_home("clusters", "record", signal["id"], "--conclusion", "concern")
    (again,) = of_kind(any_home("run", "annual"), "time")
    assert (again["id"], again["state"], again["needs_attention"]) == (signal["id"], "seen", False)
    public = any_home("report", 3, "--public")
    assert (public["signals"][0]["cases"], public["signals"][0]["conclusion"]) == (5, "Cause for concern")
    assert "t00" not in str(public)

    any_home("cases", "erase", "A", "t003", "--yes")
    assert "t003" not in str([any_home("runs", "show", 1), any_home("clusters", "show", signal["id"])])
    assert not any(b"t003" in path.read_bytes() for path in files_under(folder))
    any_home("cases", "withdraw", "A", "t000", "t001", "t002", "t004")
    any_home("run", "annual")
    assert any_home("clusters", "show", signal["id"])["state"] == "gone-corrected"


def test_a_small_rise_in_many_registries_is_one_signal(home):
    names, cases = "ABCDEF", []
    for seed, name in enumerate(names):
        cases += background(220, name, seed) + spaced(
            "x", 4, date(2023, 1, 10), 150, code="Q059", centre=name
        )
    found = home.filled(cases, [row for name in names for row in births(centre=name)])("run", "annual")
    (signal,) = of_kind(found, "across-registries")
    assert signal["subgroups"][0] in ("spina-bifida", "neural-tube-defects")
    assert signal["registries"] == list(signal["case_ids"]) == list(names)
    assert signal["first_date"] <= "2023-01-10" <= "2023-06-09" <= signal["last_date"]
    assert "in 6 registries" in front_page(found)

    # The registries number their cases alike, and only one's is erased.
    home("cases", "erase", "B", "x001", "--yes")
    (stored,) = of_kind(home("runs", "show", 1), "across-registries")
    (sighting,) = home("clusters", "show", signal["id"])["sightings"]
    for by_registry in (stored["case_ids"], sighting["cases_by_registry"]):
        assert [name for name, ids in by_registry.items() if "x001" in ids] == list("ACDEF")


def test_one_registry_s_outbreak_is_no_signal_across_registries(home):
    cases = background() + outbreak(20) + background(centre="B", seed=2)
    assert (
        of_kind(home.filled(cases, births() + births(centre="B"))("run", "annual"), "across-registries") == []
    )


def test_a_drug_is_named_as_a_lead(home):
    exposed = spaced("v", 9, date(2020, 3, 1), 1400, code="Q059", drugs1="N03AG01")
    found = home.filled(background() + exposed)("run", "annual")
    (signal,) = of_kind(found, "medication")
    assert (signal["drug"], signal["observed"], signal["first_date"]) == ("N03AG01", 9, None)
    assert "valproate" in front_page(found)
    assert "It is a lead, not evidence of a cause" in front_page(found)


def test_acre_has_microcephaly_alone_in_tier_1(home):
    acre = reference("real/acre")
    home("import", "cases", acre / "cases.csv", "--layout", "sinasc", "--registry", "AC")
    home("import", "births", acre / "births.csv")
    found = home("run", "annual", "--year", 2015)
    assert [item["subgroup"] for item in found["needing_attention"] if item["tier"] == 1] == [
        "severe-microcephaly"
    ]
    assert [signal for signal in found["signals"] if signal["tier"] == 1] == []
    assert [change["year"] for change in found["registries"][0]["reporting_changes"]] == [2015]


def test_the_page_says_what_could_not_be_judged_or_looked_at(home):
    page = front_page(home.filled()("run", "annual"))
    assert "1 cluster needs a look" in page
    assert "the joint scan cannot judge it" in page
    assert "medication was not looked at" in page


def test_a_comparison_of_runs_reports_signals(home):
    home.filled(background() + limb_and_ear(7))("run", "annual")
    home("cases", "withdraw", "A", "t003")
    changes = home("rerun", 1, "--current-data")["differences"]["signals"]
    assert {(change["change"], *change["cases_lost"]) for change in changes} == {("changed", "t003")}
