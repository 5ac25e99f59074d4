"""Which stored runs an erasure reaches."""

import pytest

from tests.registries import births, outbreak, steady
from tests.support import files_under

ID = "SECRET-7"


def holds_the_case(home, run):
    return ID in str(home("runs", "show", run))


def reports_with_the_case(home):
    return [path for path in files_under(home.folder / "output") if ID.encode() in path.read_bytes()]


def test_it_reaches_the_registrys_sub_regions_and_not_those_of_another_registry(home):
    """Both registries have a case with this number, in a cluster."""
    parts = {"A": "Part of A", "B": "Part of B"}
    home.configure(
        "".join(
            f'[[sub_regions]]\nname = "{part}"\nregistry = "{registry}"\nareas = ["1"]\n'
            for registry, part in parts.items()
        )
    )
    cases = steady(residmo="1") + outbreak(residmo="1")
    cases[-3]["numloc"] = ID
    home.filled(
        [row | {"centre": registry} for registry in parts for row in cases],
        [row for name in (*parts, *parts.values()) for row in births(centre=name)],
    )
    home.annual("--registry", "Part of A")
    home.annual("--registry", "A", "--registry", "Part of A")
    own_reports = reports_with_the_case(home)
    home.annual("--registry", "Part of B")
    assert [holds_the_case(home, run) for run in (1, 2, 3)] == [True, True, True]

    assert home("cases", "erase", "A", ID, "--yes")["runs"] == ["1", "2"]
    assert [holds_the_case(home, run) for run in (1, 2, 3)] == [False, False, True]
    assert own_reports
    assert set(own_reports).isdisjoint(reports_with_the_case(home))


@pytest.mark.parametrize(
    ("birth_date", "runs"),
    [("2014-12", []), ("2015-01", ["1"]), ("2024-12", ["1"]), ("2025-01", []), ("xxxx-xx-xx", ["1"])],
)
def test_it_reaches_a_run_that_read_the_year_of_birth_or_a_case_with_no_year(home, birth_date, runs):
    """The round of 2024 reads ten years for its trends. Its checks name the cases with incomplete dates."""
    cases = steady()
    home.filled([*cases, cases[0] | {"numloc": ID, "birth_date": birth_date}]).annual("--year", 2024)
    if birth_date in ("2024-12", "xxxx-xx-xx"):
        assert holds_the_case(home, 1)
    assert home("cases", "erase", "A", ID, "--yes")["runs"] == runs
    assert (holds_the_case(home, 1), reports_with_the_case(home)) == (False, [])
