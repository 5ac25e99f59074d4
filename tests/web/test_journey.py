"""A clerk's whole job in a real browser, with no command after `serve`."""

import re
from datetime import date
from urllib.parse import urlsplit

import openpyxl
import pytest

from monitor.surveillance.workspace import ROUND_LOCK, open_workspace
from tests.maps import cases_by_area, mapped
from tests.registries import outbreak, spaced, steady
from tests.support import write_table
from tests.web.serving import PASSWORD, Inspector, add_accounts, serving

EVIDENCE = "The statistics of its"


@pytest.fixture
def clerk(browser):
    inspector = Inspector(browser)
    yield inspector
    print(inspector.page.inner_text("body"))  # Shown if the test fails.
    inspector.context.close()


def own_file(path, cases):
    """Nothing in it has EUROCAT's name or coding."""
    rows = [
        {
            "Dossier": f"PT-{case['numloc']}",
            "Date of birth": f"{case['birth_date']:%d.%m.%Y}",
            "Gender": "2" if number % 2 else "0",
            "Result": case.get("result", "alive"),
            "Gestation": 280,
            "Findings": case["malfo1"],
        }
        for number, case in enumerate(cases)
    ]
    return write_table(path, rows)


def test_from_an_empty_workspace_to_a_conclusion(home, clerk, tmp_path):
    page, cluster = clerk.page, outbreak()
    cases = [*steady(), *cluster, cluster[4] | {"numloc": "twice"}]
    for code in ("Q792", "Q549"):
        cases += spaced(f"o{code[-1]}", 60, date(2020, 1, 5), 1540, code=code)
    cases[0]["result"] = "IMG-2"
    with serving(home) as (address, server):
        page.goto(address)
        assert "nothing is known about clusters yet" in clerk.at("First steps")

        clerk.follow("Import your cases")
        clerk.at("Import")
        page.get_by_label("File", exact=True).set_input_files(own_file(tmp_path / "our cases.csv", cases))
        page.get_by_label("Registry", exact=True).fill("WEST")
        clerk.press("Read the file")
        assert "PT-s000" in clerk.at("Match the columns")
        assert page.get_by_label("Gestation", exact=True).input_value() == "gestlength:days"
        page.get_by_label("Dossier").select_option(label="Case number")
        page.get_by_label("Result", exact=True).select_option(label="Outcome")
        clerk.press("Continue")
        clerk.at("Match the values")
        for value, meaning in {
            "Gender: 0": "female",
            "Gender: 2": "male",
            "Result: IMG-2": "termination",
        }.items():
            page.get_by_label(value).select_option(label=meaning)
        clerk.press("Check the file")
        assert "Cases: 163 new" in clerk.at("Check and confirm")
        assert home("check")["registries"] == []
        clerk.press("Confirm the import")
        assert "saved as the layout west-cases" in clerk.at("Imported")

        clerk.follow("Import births")
        births = [{"Anno": year, "Nascite": "many" if year == 2022 else 10_000} for year in range(2020, 2025)]
        page.get_by_label("File", exact=True).set_input_files(write_table(tmp_path / "births.csv", births))
        page.get_by_label("Registry", exact=True).fill("WEST")
        clerk.press("Read the file")
        clerk.at("Check and confirm")
        assert (
            page.get_by_role("region", name="Faults")
            .locator("tbody tr")
            .inner_text()
            .startswith("4\tNascite")
        )
        clerk.follow("Choose a corrected file")
        births[2]["Nascite"] = 10_000
        page.get_by_label("File", exact=True).set_input_files(write_table(tmp_path / "births.csv", births))
        page.get_by_label("Registry", exact=True).fill("WEST")
        clerk.press("Read the file")
        clerk.press("Confirm the import")
        assert "Births: 5 new" in clerk.at("Imported")

        clerk.follow("Run a round")
        clerk.at("Run a round")
        clerk.press("Start the round")
        assert "14 cases conceived" in clerk.at("Annual round 2024")
        clerk.follow("Home")
        assert "1 investigation needs a look first" in clerk.at("What needs attention")
        clerk.follow("Gastroschisis, WEST")
        clerk.at("Gastroschisis, WEST")
        with page.expect_download() as download:
            clerk.follow("Download these cases as a workbook")
        download.value.save_as(tmp_path / "list.xlsx")
        assert "PT-twice" in [row[1] for row in openpyxl.load_workbook(tmp_path / "list.xlsx").active.values]

        clerk.follow("PT-twice")
        assert "Sex\tfemale" in clerk.at("A case of WEST")
        page.get_by_label("Reason").fill("Entered twice")
        clerk.press("Withdraw this case")
        page.get_by_role("status").wait_for()
        assert "Withdrew a case" in clerk.at("A case of WEST")
        page.get_by_role("link", name=re.compile(r"investigation \d, Gastroschisis")).click()
        clerk.press("Is it still there after our corrections?")
        shown = clerk.at("Is it still there?")
        assert "Yes, it is still there, now as 13 cases conceived" in shown
        assert "PT-twice now withdrawn\tWEST\tWithdrawn" in shown

        clerk.follow("Conclude on investigation 1")
        page.get_by_label("Mark of case PT-twice").select_option(label="Duplicate")
        page.get_by_label("Excess confirmed").check()
        page.get_by_label("Note", exact=True).fill("One <b>duplicate</b>; the rest stand.")
        page.once("dialog", lambda question: question.dismiss())
        clerk.follow("Home")  # The browser asks whether to leave, and the clerk stays.
        page.get_by_role("button", name="Save").last.click()
        page.get_by_text("Your conclusion is recorded.").wait_for()
        assert "One <b>duplicate</b>; the rest stand." in clerk.at("Gastroschisis, WEST")
        clerk.follow("Home")
        shown = clerk.at("What needs attention")
        assert "Nothing is waiting in tier 1" in shown
        assert re.search("being watched.*Gastroschisis, WEST.*excess confirmed", shown, re.DOTALL)

        clerk.follow("Import")
        later = spaced("n", 3, date(2024, 6, 1), 40)
        page.get_by_label("File", exact=True).set_input_files(own_file(tmp_path / "next.csv", later))
        clerk.press("Read the file")
        assert "by the layout west-cases" in clerk.at("Check and confirm")
        clerk.press("Confirm the import")
        page.get_by_role("heading", name="Imported").wait_for()
        server.terminate()
        log = "".join(server.communicate())

    concluded = {each["subgroup"]: each["conclusion"] for each in home("clusters", "list")["clusters"]}
    assert concluded["gastroschisis"] == "confirmed"
    assert home("cases", "show", "WEST", "PT-s000")["versions"][0]["record"]["type"] == "4"
    assert home("check")["registries"][0]["records"] == 165
    assert {urlsplit(url).netloc for url in clerk.addresses} == {urlsplit(address).netloc}
    assert not any("PT-" in text or "twice" in text for text in [log, *clerk.addresses])
    assert not list(home.folder.glob(".uploads/*"))


def test_every_other_page_of_an_office(home, clerk):
    page = clerk.page
    mapped(home, cases_by_area([3, 3, 15, 14, 3, 3, 3, 3])).load("cases", outbreak(code="Q792"))
    home.load("births", [{"centre": "A", "year": year, "total": 8000} for year in range(2020, 2025)])
    home("run", "spatial", "--subgroup", "gastroschisis")
    home("run", "annual")
    home("run", "monthly", "--as-of", "2024-02-01")
    add_accounts(home)
    with serving(home) as (address, _):
        page.goto(f"{address}runs")
        clerk.at("Sign in")
        page.get_by_label("Name").fill("editor")
        page.get_by_label("Password").fill(PASSWORD)
        clerk.press("Sign in")
        clerk.at("Reports")
        for links, heading in [
            (["Spatial round 2024"], "Spatial round 2024"),
            (["Gastroschisis, A"], "Gastroschisis, A"),
            ([EVIDENCE, "Cluster 1"], "Gastroschisis, A"),
            (["More maps"], "Gastroschisis, A: maps"),
            (["Reports", "Annual round 2024", "A"], "A: annual round"),
            (["Prevalence and trends"], "trends"),
            (["Data quality"], "A: data quality"),
            (["Reports", "Monthly warning, 1 Feb 2024"], "Monthly warning"),
            (["Omphalocele, A"], "Omphalocele, A"),
            (["Home"], "What needs attention"),
            (["Investigations"], "Investigations"),
            (["Open an investigation"], "Open an investigation"),
            (["Investigations", "Every cluster and signal"], "Clusters and signals"),
            (["Cases"], "Find a case"),
            (["Access log"], "Access log"),
            (["Run", "Make an enquiry"], "Is there an excess here?"),
        ]:
            for link in links:
                if link == EVIDENCE:
                    page.get_by_text(link).click()
                else:
                    clerk.follow(link)
            clerk.at(heading)
        page.get_by_label("Subgroup").select_option(label="Gastroschisis")
        page.get_by_label("Areas").fill("Town 3")
        clerk.press("Start the enquiry")
        assert "were expected" in clerk.at("Gastroschisis in")

        page.goto(f"{address}investigations/1")
        page.get_by_label("Note", exact=True).fill("Two towns,\none hospital.")
        page.get_by_label("Data error").check()
        home("investigations", "record", 1, "--conclusion", "concern")
        page.context.clear_cookies()
        page.get_by_role("button", name="Save").last.click()
        clerk.at("Sign in")
        page.get_by_label("Password").fill(PASSWORD)
        clerk.press("Sign in")
        assert "has changed since you opened it" in clerk.at("Gastroschisis, A")
        assert page.get_by_label("Note", exact=True).input_value() == "Two towns,\none hospital."

        page.once("dialog", lambda question: question.accept())
        clerk.follow("Prevalence")
        page.get_by_role("region", name="Prevalence").wait_for()
        clerk.at("Prevalence")
        page.get_by_label("Year", exact=True).uncheck()
        page.get_by_label("Outcome").check()
        page.get_by_label("Suppress small counts").check()
        with page.expect_download() as download:  # It follows the form, even before Show is pressed.
            clerk.press("Download as a workbook")
        assert "suppress=on" in download.value.url
        clerk.press("Show")
        page.get_by_role("columnheader", name="Outcome").wait_for()
        assert "stillbirth\t40,000\tsuppressed" in clerk.at("Prevalence")

        with home_busy(home):
            clerk.follow("Run")
            clerk.press("Start the round")
            page.get_by_text("Waiting for another process").wait_for()
            clerk.at("Annual round")
            clerk.press("Stop")
            page.get_by_text("It was stopped").wait_for()
        page.goto(f"{address}nowhere")
        clerk.at("There is no such page")
        clerk.press("Sign out")
        page.get_by_role("heading", name="Sign in").wait_for()


def home_busy(home):
    """As when the scheduler is in the middle of a round."""
    return open_workspace(home.folder).database.lock(ROUND_LOCK)
