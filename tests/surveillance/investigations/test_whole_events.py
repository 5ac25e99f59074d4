"""A real epidemic over years, and teratogens in a synthetic network, are each one investigation."""

import runpy

import pytest

from monitor.store import investigations
from monitor.surveillance.workspace import open_workspace
from tests.support import reference


@pytest.mark.timeout(600)
def test_acres_zika_is_one_investigation_through_monthly_and_annual_rounds(home):
    acre = reference("real/acre")
    home("import", "cases", acre / "cases.csv", "--layout", "sinasc", "--registry", "AC")
    for kind in ("births", "areas", "area-births"):
        home("import", kind, acre / f"{kind}.csv")
    numbers = set()
    for year in range(2015, 2019):
        for month in 1, 4, 8, 12:
            found = [home("run", "monthly", "--as-of", f"{year}-{month:02}-01")]
            if month == 4:
                found.append(home("run", "annual", "--year", year - 1))
            for document in found:
                zika = [
                    each for each in document["investigations"] if "severe-microcephaly" in each["subgroups"]
                ]
                assert len(zika) == (1 if (year, month) >= (2015, 12) else 0)
                numbers |= {each["id"] for each in zika}
    (number,) = numbers
    kinds = {each["kind"] for each in home("investigations", "show", number)["evidence"]}
    assert kinds == {"annual", "monthly"}
    # Its strongest finding is of two months, with 13 cases. Home must tell of the whole epidemic.
    with open_workspace(home.folder).database.reading() as session:
        (zika,) = [each for each in investigations.load(session) if each.id == number]
    assert zika.leading.find.observed == 51


@pytest.mark.timeout(600)
def test_two_teratogens_in_ten_registries_are_two_investigations(home, tmp_path):
    world = runpy.run_path(str(reference("../tools/world.py")))
    truth = world["write"](tmp_path, 4, "thalidomide", registries=10, events=("thalidomide", "shared"))
    for kind in ("cases", "births"):
        home("import", kind, tmp_path / f"{kind}.csv")
    home("run", "annual", "--year", 2023)
    planted = {"thalidomide": set(), "shared": set()}
    for registry, known in truth["registries"].items():
        for event in known["events"]:
            planted[event["event"]] |= {(registry, str(case)) for case in event["case_ids"]}
    events = []
    for each in home("investigations", "list")["investigations"]:
        cases = {(registry, case) for registry, ids in each["case_ids"].items() for case in ids}
        if each["tier"] == 1 and (held := [name for name, own in planted.items() if len(own & cases) > 5]):
            events.append(held)
    assert sorted(events) == [["shared"], ["thalidomide"]]
