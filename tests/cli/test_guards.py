"""Slips that would otherwise give a confident wrong answer, or lose a file."""

import shutil

import pytest

from tests.support import EXAMPLES, refusal, run_json, write_table


def areas(tmp_path, cases, population):
    rows = [
        {
            "id": f"a{n}",
            "x": 500 + n,
            "y": 500,
            "year": 2020 + n,
            "age": "all",
            "cases": found,
            "population": people,
        }
        for n, (found, people) in enumerate(zip(cases, population, strict=True))
    ]
    return write_table(tmp_path / "areas.csv", rows)


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("scan circular", ""),
        ("scan whittemore", ""),
        ("rates sir", ""),
        ("rates trend", ""),
        ("rates standardise", "--by age"),
    ],
)
def test_more_cases_than_births_are_refused(tmp_path, command, options):
    message = refusal(*command.split(), areas(tmp_path, [3, 0, 1], [2, 10, 10]), *options.split())
    assert "row 2, column cases" in message
    assert "more cases than population" in message


def test_person_time_and_expected_counts_may_be_under_the_cases(tmp_path):
    assert run_json("scan", "circular", areas(tmp_path, [3, 0, 1], [0.5, 10, 10]))["clusters"]
    assert run_json("scan", "circular", areas(tmp_path, [3, 0, 1], [2, 10, 10]), "--expected", "population")[
        "clusters"
    ]


def test_a_few_fractional_cases_cannot_be_simulated_fairly(tmp_path):
    assert "add up to only 0.4" in refusal("scan", "circular", areas(tmp_path, [0.3, 0.1, 0], [10] * 3))
    assert "unreliable" in run_json("scan", "circular", areas(tmp_path, [2.4, 0, 0], [10] * 3))["warnings"][0]


def test_degrees_given_for_a_planar_map_are_pointed_out(tmp_path):
    document = run_json("scan", "focused", areas(tmp_path, [3, 0, 1], [10] * 3), "--source", "-3.2,55.9")
    assert "off the map" in document["warnings"][0]


@pytest.mark.parametrize(("option", "name"), [("--html", "areas.csv"), ("--geojson", "areas.geojson")])
def test_an_output_never_replaces_another_kind_of_file(tmp_path, option, name):
    folder = shutil.copytree(EXAMPLES / "areas", tmp_path / "areas")
    command = ("rates", "sir", folder / "areas.csv", option)
    assert "would be lost" in refusal(*command, folder / name)
    assert (folder / name).read_bytes() == (EXAMPLES / "areas" / name).read_bytes()
    assert run_json(*command, folder / "new") == run_json(*command, folder / "new")
