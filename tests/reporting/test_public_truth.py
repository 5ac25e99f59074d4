"""The public report neither misleads nor gives a count away."""

from datetime import date
from pathlib import Path

import pytest

from monitor.results.disclosure import Disclosure
from tests.registries import births, outbreak, spaced, steady


def front_page(document):
    return Path(document["report"]).read_text("utf-8")


def test_a_conclusion_is_not_published_for_cases_that_came_after_it(any_home):
    any_home.filled().annual()
    any_home("clusters", "record", 1, "--conclusion", "data-error")
    any_home.load("cases", spaced("n", 16, date(2023, 3, 2), 30))
    any_home.annual()
    assert "Data error" in front_page(any_home("report", 1, "--public"))
    later = any_home.in_own_process("report", 2, "--public")
    assert [cluster["conclusion"] for cluster in later["registries"][0]["clusters"]] == [None]
    assert "Data error" not in front_page(later)
    assert "Assessed. That was before more became known" in front_page(later)


def with_two_parts(home, second_areas):
    parts = {"EAST": ["e"], "WEST": second_areas}
    home.configure(
        "".join(
            f'[[sub_regions]]\nname = "{name}"\nregistry = "A"\nareas = {areas}\n'
            for name, areas in parts.items()
        )
    )
    west = spaced("w", 400, date(2020, 1, 5), 1540, residmo="w")
    cases = steady(residmo="e") + outbreak(8, residmo="e") + west
    return home.filled(cases, births() + births(centre="EAST") + births(centre="WEST"))


def test_a_run_of_two_sub_regions_publishes_their_clusters(any_home):
    with_two_parts(any_home, ["w"]).annual("--registry", "EAST", "--registry", "WEST")
    shown = any_home.in_own_process("report", 1, "--public")
    assert [(part["registry"], len(part["clusters"])) for part in shown["registries"]] == [
        ("EAST", 1),
        ("WEST", 0),
    ]
    assert "None was found" not in front_page(shown)


@pytest.mark.parametrize(
    ("scope", "kept"), [([], ["A"]), (["--registry", "EAST", "--registry", "WEST"], ["EAST"])]
)
def test_overlapping_parts_are_withheld_and_the_page_says_so(home, scope, kept):
    with_two_parts(home, ["e", "w"]).annual(*scope)
    shown = home("report", 1, "--public")
    assert [part["registry"] for part in shown["registries"]] == kept
    assert "may include clusters" in front_page(shown)
    assert "None was found" not in front_page(shown)


@pytest.mark.parametrize("threshold", [5, 7, 8])
def test_a_subgroup_of_seven_looks_like_one_of_six(tmp_path, home, threshold):
    home.configure(f"[report]\nsmallest_public_count = {threshold}")
    home.filled(outbreak(6)).annual()
    home.load("cases", outbreak(7))
    assert home.annual()["needing_attention"]
    six, seven = home("report", 1, "--public"), home.in_own_process("report", 2, "--public")
    assert {name for name in six if six[name] != seven[name]} == {"run", "report"}
    assert "None was found" not in front_page(seven)


@pytest.mark.parametrize("rounding", [5, 6, 10, 20])
def test_a_published_figure_stands_for_several_counts_and_none_under_the_threshold(rounding):
    for threshold in range(5, 23):
        rule = Disclosure(smallest=threshold, rounding=rounding)
        figures = [rule.published(count) for count in range(80)]
        assert figures[:threshold] == [None] * threshold
        for figure in set(figures[:50]):
            behind = [count for count in range(80) if figures[count] == figure]
            assert behind == list(rule.behind(figure))
            assert len(behind) > 1
            assert figure is None or (figure > 0 and figure % rounding == 0)


def test_the_public_report_follows_the_setting_of_rounding(home):
    home.filled().annual()
    for rounding, shown in (5, 40), (25, 50):
        home.configure(f"[report]\npublic_rounding = {rounding}")
        report = home("report", 1, "--public")
        assert report["registries"][0]["subgroups"][0]["cases"] == shown
        assert f"multiple of {rounding}," in front_page(report)
