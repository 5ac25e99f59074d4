"""A message names an option as its caller wrote it, unless a round stores the message."""

import pytest

import monitor
from tests.release.workspace import copy_settings, replace_setting, unpack_database
from tests.support import EXAMPLES, refusal

AREAS = EXAMPLES / "areas" / "areas.csv"


@pytest.mark.parametrize(
    ("command", "argument", "options", "blamed"),
    [
        ("scan circular", AREAS, {"layer": "a"}, "id_field"),
        ("scan circular", AREAS, {"max_population": 2}, "max_population"),
        ("scan circular", AREAS, {"max_clusters": 0}, "max_clusters"),
        ("scan circular", AREAS, {"jobs": 0}, "jobs"),
        ("scan flexible", AREAS, {}, "adjacency"),
        ("scan turnbull", AREAS, {"population_radius": 1e9}, "population_radius"),
        ("scan gam", AREAS, {"radius": 5, "step": 1e-6}, "step"),
        ("scan whittemore", AREAS, {"seed": -1, "jobs": 2}, "seed"),
        ("scan whittemore", AREAS, {"replicates": -1}, "replicates"),
        ("scan focused", AREAS, {"relative_risk": 1}, "relative_risk"),
        ("rates sir", AREAS, {"strata": AREAS}, "reference_rates"),
        ("rates trend", AREAS, {"population": "a", "expected": "b"}, "expected"),
        ("simulate circular", AREAS, {"cases": 50, "max_areas": 0}, "max_areas"),
        ("simulate turnbull", AREAS, {"cases": 50, "population_radius": 0}, "population_radius"),
        # This one is found in a worker's thread.
        ("simulate study", "sir", {"jobs": 2, "seed": -1}, "seed"),
    ],
)
def test_an_error_names_the_keyword_or_the_flag(command, argument, options, blamed):
    def flag(name):
        return f"--{name.replace('_', '-')}"

    with pytest.raises(monitor.InputError, match=f"`{blamed}[`=]") as in_python:
        getattr(monitor, command.replace(" ", "_"))(argument, **options)
    assert "--" not in str(in_python.value)
    message = refusal(
        *command.split(), argument, *(f"{flag(name)}={value}" for name, value in options.items())
    )
    assert flag(blamed) in message
    assert f"`{blamed}" not in message


def test_a_round_stores_the_same_words_whoever_began_it(tmp_path):
    assert "Give a smaller `k`." in monitor.scan_besag_newell(AREAS, k=9999)["warnings"][0]
    unpack_database(copy_settings(tmp_path) / "monitor.db")
    replace_setting(tmp_path, "besag_newell_k = 5", "besag_newell_k = 9999")
    document = monitor.run_spatial(workspace=tmp_path, registries=["NORTH"], subgroups=["gastroschisis"])
    (warning,) = document["registries"][0]["subgroups"][0]["tests"]["besag-newell"]["warnings"]
    assert warning == "The whole map has fewer than 9,999 cases. Give a smaller --k."
