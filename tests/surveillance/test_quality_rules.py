"""Each further check and each data quality indicator, on small tables that were worked by hand."""

import pytest

from monitor.formats.births_file import AGE_COLUMNS, MONTH_COLUMNS
from monitor.stats.workers import SERIAL
from monitor.store import versions
from monitor.surveillance.quality_indicators import quality_indicators
from monitor.surveillance.snapshot import Snapshot
from monitor.surveillance.workspace import open_to_read
from tests.registries import Home


def cells(text):
    """Read "type=3 sex=" as a row's cells."""
    return dict(pair.split("=") for pair in text.split())


def table(centre, rows):
    plain = {"centre": centre, "birth_date": "2022-03-04", "type": 1, "gestlength": 40, "malfo1": "Q793"}
    return [plain | {"numloc": f"{n:02}"} | cells(row) for n, row in enumerate(rows, start=1)]


# Each check has the records that fail it, and those just on the other side.
CHECKS = {
    "early-fetal-death": (
        ["type=3 gestlength=19"],
        ["type=3 gestlength=20", "type=4 gestlength=19", "type=3 gestlength=99"],
    ),
    "outcome-unknown": (["type=9", "type="], ["type=4"]),
    "year-unknown": (["birth_date=xxxx-03-04"], ["birth_date=2022-xx-xx"]),
    "only-minor": (["malfo1=Q381"], ["malfo1=Q381 malfo2=Q793", "malfo1=", "malfo1=7410"]),
    "long-case-number": (["numloc=ABCDEFGHIJKL"], ["numloc=ABCDEFGHIJK"]),
    "false-unknown-weight": (["weight=99", "weight=999"], ["weight=9999", "weight=998"]),
    "sex-unknown-in-birth": (["sex=9", "sex= type=2"], ["sex=3", "sex=9 type=3", "sex=9 type=4"]),
    "sex-unknown-after-post-mortem": (["sex=9 pm=1", "sex=9 pm=2"], ["sex=9 pm=3", "sex=1 pm=1"]),
    "multiple-without-number-affected": (
        ["nbrbaby=2", "nbrbaby=8 nbrmalf=9"],
        ["nbrbaby=1", "nbrbaby=9", "nbrbaby=2 nbrmalf=1"],
    ),
    "multiple-without-text": (["nbrbaby=2", "nbrbaby=8 sp_twin=NA"], ["nbrbaby=1", "nbrbaby=2 sp_twin=MZ"]),
    "co-twin-not-linked": (
        ["nbrbaby=2 nbrmalf=2 prevsib=2", "nbrbaby=2 nbrmalf=2"],
        ["nbrbaby=2 nbrmalf=2 prevsib=1", "nbrbaby=2 nbrmalf=1", "nbrbaby=3 nbrmalf=2"],
    ),
    "early-death-without-date": (
        ["survival=2", "survival=2 death_date=333333", "survival=2 death_date=soon"],
        [
            "survival=2 death_date=2022-03-05",
            "survival=2 death_date=999922",
            "survival=1",
            "survival=2 type=2",
        ],
    ),
    "early-death-too-late": (
        [
            "survival=2 death_date=2022-03-12",
            "survival=2 death_date=120322",
            "survival=2 death_date=03/25/2022",
        ],
        [
            *(f"survival=2 death_date={day}" for day in ("2022-03-11", "110322", "50322", "03/11/2022")),
            "survival=1 death_date=2022-03-12",
        ],
    ),
    "termination-with-postnatal-syndrome": (["type=4 presyn=2"], ["type=4 presyn=1", "presyn=2"]),
    "test-and-week-disagree": (
        [f"firstpre={test} agedisc={week}" for test, week in [(1, 14), (2, 13), (2, 22), (3, 21)]],
        [
            f"firstpre={test} agedisc={week}"
            for test, week in [(1, 13), (2, 14), (2, 21), (3, 22), (1, 99), (4, 30)]
        ],
    ),
    "prenatal-without-positive-test": (
        ["whendisc=6 firstpre=8", "whendisc=6 firstpre=9", "whendisc=6 firstpre=10"],
        ["whendisc=6 firstpre=7", "whendisc=6 firstpre=11", "whendisc=1 firstpre=8"],
    ),
    "prenatal-but-not-alive": (
        ["whendisc=6 condisc=2", "whendisc=6"],
        ["whendisc=6 condisc=1", "whendisc=1 condisc=2"],
    ),
    "positive-test-but-nothing-prenatal": (
        ["firstpre=7 premal1=2", "firstpre=11"],
        ["firstpre=1 premal1=2 premal8=1", "firstpre=8"],
    ),
    "found-at-miscarriage": (
        [
            "whendisc=7 type=3 condisc=2 survival=1",
            "whendisc=7 type=3 condisc=1",
            "whendisc=7 type=2 condisc=2",
        ],
        ["whendisc=7 type=3 condisc=2 survival=2", "whendisc=7 type=4 condisc=2", "whendisc=1 survival=1"],
    ),
    "dead-when-found-yet-survived": (
        ["condisc=2 survival=1", "condisc=2 survival=3"],
        ["condisc=2 survival=2", "condisc=1 survival=1"],
    ),
    "invasive-test-without-karyotype": (
        ["firstpre=6 karyo=3", "firstpre=11 karyo=3"],
        ["firstpre=6 karyo=2", "firstpre=5 karyo=3"],
    ),
    "text-missing": (
        [
            "sp_malfo1=",
            *(
                f"sp_malfo1=a {cell}"
                for cell in (
                    "syndrome=Q900",
                    "malfo8=Q000",
                    "karyo=1",
                    "firstpre=7",
                    "consang=1",
                    "sibanom=3",
                    "moanom=1",
                    "faanom=2",
                )
            ),
        ],
        [
            "sp_malfo1=a karyo=2 firstpre=6 consang=0 sibanom=4 moanom=9",
            "sp_malfo1=a syndrome=Q900 sp_syndrome=a karyo=1 sp_karyo=a firstpre=7 sp_firstpre=a",
            "sp_malfo1=a consang=1 sp_consang=a sibanom=1 sp_sibanom=a",
            "sp_malfo1=a moanom=1 sp_moanom=a faanom=1 sp_faanom=a",
        ],
    ),
    "omim-without-syndrome": (["omim=190685"], ["omim=190685 syndrome=Q900", "omim="]),
    "drug-without-first-trimester-use": (
        ["firsttri=2 drugs1=N03AG01", "firsttri=9 drugs2=N03"],
        ["firsttri=1 drugs1=N03AG01", "firsttri=2 drugs1=0", "firsttri=9 drugs1=9"],
    ),
    "unusual-bmi": (
        ["bmi=14.9", "bmi=51", "bmi=96", "bmi=high"],
        ["bmi=15", "bmi=50", "bmi=22,5", "bmi=97", "bmi=98", "bmi=99", "bmi="],
    ),
    "many-pregnancies-for-age": (
        ["agemo=15 totpreg=2", "agemo=16 totpreg=3", "agemo=19 totpreg=03"],
        ["agemo=15 totpreg=1", "agemo=16 totpreg=2", "agemo=20 totpreg=9", "agemo=15 totpreg=99"],
    ),
    "value-not-allowed": (
        ["pm=5", "karyo=5", "civreg=yes", "totpreg=21"],
        ["pm=4", "pm=9", "karyo=8", "totpreg=20", "civreg=1.0"],
    ),
}

# Cases 01 to 20. Record 21 is an early fetal death, 22 has only a minor anomaly, and 23 has no year.
WORKED = [
    "malfo1=Q0000 type=4 gestlength=15 pm=1 civreg=3 sp_malfo1=a",
    "malfo1=Q000 type=4 gestlength=15 pm=3 civreg=9",
    "malfo1=Q059 type=4 gestlength=14 pm=1",
    "malfo1=Q2510 type=2 gestlength=20 pm=2",
    "malfo1=Q213 type=3 gestlength=20 pm=4",
    "malfo1=Q793 type=2 gestlength=99 pm=9",
    "malfo1=Q210 surgery=4 survival=1 drugs1=N03AG01 drugs2=N03AG",
    "malfo1=Q540 surgery=9 survival=3 drugs1=0",
    "malfo1=Q660 survival=2 drugs1=A10AB01 extra_drugs=<J01CA04|amoxicillin><N02|painkiller>",
    "malfo1=Q120 surgery=1 survival=9",
    "malfo1= syndrome=Q900",
    "malfo1= syndrome=Q960 sp_karyo=45,X",
    "malfo1= syndrome=Q980",
    "malfo1= syndrome=D821 sp_syndrome=DiGeorge",
    "malfo1= syndrome=Q874",
    "malfo1=Q793 malfo2=Q369 karyo=1 sp_malfo1=a",
    "malfo1=Q390 malfo2=Q690 karyo=2",
    "malfo1=Q390 malfo2=Q600 karyo=4",
    "malfo1=Q249",
    "malfo1=Q251",
    "malfo1=Q000 type=3 gestlength=19 pm=1",
    "malfo1=Q381 survival=1",
    "malfo1=Q000 birth_date=xxxx-03-04",
]
# Each indicator has its numerator, its denominator and the cases that it lists.
INDICATORS = {
    1: (20, None, []),
    2: (20, 1000, []),
    3: (2, 1000, [1, 2]),
    4: (3, 1000, [4, 5, 20]),
    5: (3, 1000, [4, 10, 20]),
    6: (2, 1000, [14, 15]),
    7: (3, 1000, [4, 5, 6]),
    9: (3, 20, [16, 17, 18]),
    10: (1, 3, [5, 6]),
    11: (1, 2, [2]),
    12: (1, 2, [13]),
    13: (1, 3, [17, 18]),
    14: (2, 1000, [1, 4]),
    15: (2, 1000, [3, 19]),
    16: (1, 3, [8, 9]),
    19: (1, 3, [2, 3]),
    20: (3, 14, list(range(10, 21))),
    21: (1, None, []),
    22: (3, 5, [7, 9]),
    23: (1, 2, [15]),
    24: (2, 15, [*range(2, 11), 17, 18, 19, 20]),
}


def births_of(centre, year, with_age=None, by_month=False):
    row = {"centre": centre, "year": year, "total": 1000}
    if with_age:
        row |= dict.fromkeys(AGE_COLUMNS, 100) | {"obs_25_29": with_age - 600}
    return row | (dict.fromkeys(MONTH_COLUMNS, 80) | {"obs_jan": 120} if by_month else {})


def with_all_columns(rows):
    columns = dict.fromkeys((column for row in rows for column in row), "")
    return [columns | row for row in rows]


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = Home(tmp_path_factory.mktemp("quality") / "home")
    rows = [row for key, (bad, good) in CHECKS.items() for row in table(key, bad + good)]
    # Of ten cases, 9 have a sex and 8 a weight; 8 have a karyotype and 7 an education. Two are twins.
    nearly = ["sex=1 weight=3000 karyo=3 matedu=1"] * 7 + ["sex=1 weight=3000 karyo=3 matedu=9"]
    nearly += ["sex=2 weight=9999 nbrbaby=2 nbrmalf=1", "sex=9 nbrbaby=2 nbrmalf=2"]
    rows += table("WORKED", WORKED) + table("NEARLY", nearly) + table("BARE", ["type= gestlength="])
    rows += table("UNKNOWN", ["type=9 surgery=9 drugs1=N03", "type=9 birth_date=2017-01-01"])
    rows += table("WHO", ["codes_system=icd10"])
    home.load("cases", with_all_columns(rows))
    births = [births_of("WORKED", 2017, 1000, True), births_of("WORKED", 2018, 800, True)]
    births += [births_of("WORKED", 2020, 799), births_of("WORKED", 2021), births_of("WORKED", 2022, 1000)]
    births += [births_of(centre, 2022) for centre in ("BARE", "UNKNOWN", "WHO")]
    home.load("births", with_all_columns(births))
    return home


@pytest.fixture(scope="module")
def checked(home):
    return {registry["registry"]: registry for registry in home("check")["registries"]}


def indicators(registry):
    return {indicator["number"]: indicator for indicator in registry["indicators"]}


@pytest.mark.parametrize("key", CHECKS)
def test_a_further_check_names_the_records_on_one_side_of_its_rule(checked, key):
    (check,) = (check for check in checked[key]["further_checks"] if check["key"] == key)
    failing = [row["numloc"] for row in table(key, CHECKS[key][0])]
    assert (check["count"], check["case_ids"]) == (len(failing), failing)


def test_every_rule_has_a_row_here_and_a_key_of_its_own(checked):
    found = checked["BARE"]
    assert [check["key"] for check in found["further_checks"]] == list(CHECKS)
    assert list(indicators(found)) == list(range(1, 29))
    keys = [each["key"] for name in ("checks", "further_checks", "indicators") for each in found[name]]
    assert len(set(keys)) == len(keys)


@pytest.mark.parametrize("number", INDICATORS)
def test_an_indicator_has_the_counts_that_were_worked_by_hand(checked, number):
    found = indicators(checked["WORKED"])[number]
    assert (found["numerator"], found["denominator"], list(map(int, found["case_ids"]))) == INDICATORS[number]


def test_figures_follow_from_the_counts(checked):
    found = indicators(checked["WORKED"])
    # The exact limits of 20 cases are 12.217 and 30.888.
    assert [found[2][name] for name in ("value", "low", "high")] == pytest.approx(
        [200, 122.17, 308.88], abs=0.01
    )
    assert (found[9]["value"], found[9]["low"]) == (15, None)


def test_a_variable_is_complete_from_90_or_80_percent_of_the_cases_that_it_is_asked_of(checked):
    core, others = (indicators(checked["NEARLY"])[number] for number in (17, 18))
    # Sex, outcome, gestation, and babies affected, which both twins have.
    assert (core["numerator"], core["denominator"], core["columns"]) == (4, 11, ["nbrbaby", "weight"])
    assert "Not recorded: “Survived one week”, “When found”" in core["note"]
    assert (others["numerator"], others["denominator"], others["columns"]) == (1, 26, ["matedu"])
    assert others["case_ids"] == ["08", "09", "10"]


def test_the_last_five_years_of_births_are_judged(home, checked):
    found = indicators(checked["WORKED"])
    assert (found[27]["numerator"], found[27]["note"]) == (2, "It is not so in 2019, 2020 and 2021.")
    assert (found[28]["numerator"], found[28]["denominator"]) == (1, 5)
    earlier = indicators(home("check", "--registry", "WORKED", "--year", 2021)["registries"][0])
    assert (earlier[28]["numerator"], earlier[1]["reason"]) == (2, "There are no cases of these years.")


def test_what_a_registry_lacks_is_neither_a_zero_nor_a_pass(checked):
    found = checked["BARE"]
    with_figure = [n for n, indicator in indicators(found).items() if indicator["value"] is not None]
    assert with_figure == [1, 2, 3, 4, 5, 6, 9, 14, 15]
    assert all(each["reason"] for n, each in indicators(found).items() if n not in with_figure)
    assert indicators(found)[10]["reason"] == "Not recorded: “Outcome” and “Post-mortem examination”."
    made = [check["key"] for check in found["further_checks"] if check["count"] is not None]
    assert made == ["year-unknown", "only-minor", "long-case-number"]
    assert all(check["reason"] for check in found["further_checks"] if check["key"] not in made)
    assert found["checks_not_made"]["mother-age"] == "Not recorded: “Mother’s age”."
    assert "mother-age" not in checked["many-pregnancies-for-age"]["checks_not_made"]


def test_other_reasons_for_no_figure(checked):
    unknown = indicators(checked["UNKNOWN"])
    assert unknown[7]["reason"] == "No record is a fetal death, so they may not be registered."
    assert indicators(checked["early-fetal-death"])[7]["reason"].startswith("None of these years")
    assert unknown[16]["reason"] == "It applies to none of the cases."
    assert (unknown[21]["value"], unknown[21]["case_ids"]) == (0, ["01"])
    assert (unknown[2]["numerator"], unknown[2]["note"]) == (1, "Cases without births are left out: 2017.")
    assert "BPA" in indicators(checked["WHO"])[14]["reason"]
    assert "both cases and births" in indicators(checked["NEARLY"])[2]["reason"]
    never = [n for n, each in indicators(checked["WORKED"]).items() if each["reason"]]
    assert never == [8, 25, 26]


def test_registries_are_pooled_unless_one_lacks_the_variable(home):
    opened = open_to_read(home.folder)
    with opened.database.reading() as session:
        version = versions.data_version(session)
    snapshot = Snapshot(opened.database, version, opened.settings.analysis(), opened.classifier(), SERIAL)
    found = quality_indicators(snapshot, ["WORKED", "WHO"], range(2022, 2023))
    assert (found[1].numerator, found[1].denominator) == (21, 2000)
    assert found[9].in_words == "WHO: Not recorded: “Post-mortem examination”."
    assert "case_ids" not in found[2].model_dump()


def test_the_terminal_and_the_page_give_figures_reasons_and_sources(home, tmp_path):
    outcome = home.run("check", "--registry", "WORKED", "--html", tmp_path / "check.html")
    assert outcome.code == 0
    for text in outcome.out, (tmp_path / "check.html").read_text(encoding="utf-8"):
        for said in "200.0 per 10,000 (122.2 to 308.9)", "second-hand", "inferred", "Not recorded: “OMIM":
            assert said in text
        assert text.count("It cannot be computed") == 3
