"""A message names an option as its caller wrote it, unless a round stores the message."""

import pytest

import monitor
from tests.release.workspace import copy_settings, replace_setting, unpack_database
from tests.support import EXAMPLES, refusal

AREAS = EXAMPLES / "areas" / "areas.csv"


@pytest.mark.parametrize(
    ("command", "options", "blamed"),
    [
        ("scan circular", {"layer": "a"}, "id_field"),
        ("scan flexible", {}, "adjacency"),
        ("scan turnbull", {"population_radius": 1e9}, "population_radius"),
        ("scan gam", {"radius": 5, "step": 1e-6}, "step"),
        ("scan whittemore", {"seed": -1, "jobs": 2}, "seed"),
        ("scan focused", {"relative_risk": 1}, "relative_risk"),
        ("rates sir", {"strata": AREAS}, "reference_rates"),
        ("rates trend", {"population": "a", "expected": "b"}, "expected"),
    ],
)
def test_an_error_names_the_keyword_or_the_flag(command, options, blamed):
    def flag(name):
        return f"--{name.replace('_', '-')}"

    with pytest.raises(monitor.InputError, match=f"`{blamed}`") as in_python:
        getattr(monitor, command.replace(" ", "_"))(AREAS, **options)
    assert "--" not in str(in_python.value)
    words = [word for name, value in options.items() for word in (flag(name), value)]
    assert flag(blamed) in refusal(*command.split(), AREAS, *words)


def test_a_round_stores_the_same_words_whoever_began_it(tmp_path):
    assert "Give a smaller `k`." in monitor.scan_besag_newell(AREAS, k=9999)["warnings"][0]
    unpack_database(copy_settings(tmp_path) / "monitor.db")
    replace_setting(tmp_path, "besag_newell_k = 5", "besag_newell_k = 9999")
    document = monitor.run_spatial(workspace=tmp_path, registries=["NORTH"], subgroups=["gastroschisis"])
    (warning,) = document["registries"][0]["subgroups"][0]["tests"]["besag-newell"]["warnings"]
    assert warning == "The whole map has fewer than 9,999 cases. Give a smaller --k."
