"""The public report neither misleads nor gives a count away."""

from datetime import date
from pathlib import Path

import pytest

from monitor.reporting.rounds.disclosure import published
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


@pytest.mark.parametrize("threshold", range(5, 23))
def test_no_published_figure_stands_for_a_single_count(threshold):
    figures = [published(count, threshold) for count in range(60)]
    assert min(figures.count(figure) for figure in figures[:50]) > 1
