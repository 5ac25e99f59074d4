import pytest

from monitor import resources
from monitor.registry.exposures import atc_codes, drug_name
from tests.support import read_rows

VALPROATE = {"N03AG", "N03AG01"}


@pytest.mark.parametrize(
    ("cell", "codes"),
    [
        *((cell, VALPROATE) for cell in ("N03AG01", "n03ag01", "N03 AG 01", "N03A G01", "N.03.A.G.01")),
        *((cell, VALPROATE) for cell in ("NO3AGO1", "Epilim (N03AG01) 500 mg", "N03AG01.")),
        *((cell, {"N03AG"}) for cell in ("N03AG", "N03AG00", "N03AG99", "N03AG0", "N03AG 500 mg")),
        *((f"N03AG01{gap}B03BB", {*VALPROATE, "B03BB"}) for gap in (" ", ";", ", ", "/", "+", "|", "-")),
        *((cell, set()) for cell in ("0", "0000000", "9999999", "NA", ".", "unknown", "N03", "N03A")),
        *((cell, set()) for cell in ("valproate", "vitamin B12 in May", "Q05AB01", "XN03AG01")),
    ],
)
def test_a_cell_gives_its_codes_at_levels_4_and_5(cell, codes):
    assert atc_codes({"drugs1": cell}) == codes


def test_every_column_of_drugs_is_read_and_no_other():
    record = {"drugs1": "N03AG01", "drugs12": "B03BB", "drugs_note": "A10BA02", "illbef1": "J01CA04"}
    assert atc_codes(record) == {*VALPROATE, "B03BB"}


def test_a_drug_is_named_if_it_is_listed():
    assert drug_name("N03AG01") == "valproate (N03AG01)"
    assert drug_name("V03AX") == "V03AX"


def test_each_listed_drug_is_a_code_and_is_listed_once():
    codes = [row["code"] for row in read_rows(resources.LOOKUP_TABLES / "drugs.csv")]
    assert len(set(codes)) == len(codes)
    assert all(code in atc_codes({"drugs1": code}) for code in codes)
