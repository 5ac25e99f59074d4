from datetime import date

from monitor.store.cases import load_drugs
from monitor.surveillance.workspace import open_to_read
from tests.registries import case


def test_drugs_are_those_of_one_registry_its_years_and_a_data_version(any_home):
    def taking(numloc, drug, year=2022, **columns):
        return case(numloc, date(year, 1, 1), drugs1=drug, **columns)

    others = [taking("blank", ""), taking("nines", "9999999"), taking("old", "N03AG01", year=2015)]
    any_home.load("cases", [taking("1", "n03ag01"), taking("far", "N03AG01", centre="B"), *others])
    any_home.load("cases", [taking("1", "B03BB")])
    with open_to_read(any_home.folder).database.reading() as session:
        assert load_drugs(session, 1, "A", range(2020, 2025)) == {"1": {"N03AG", "N03AG01"}}
        assert load_drugs(session, 2, "A", range(2020, 2025)) == {"1": {"B03BB"}}
