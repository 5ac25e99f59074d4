"""A clerk imports a year of synthetic monthly exports in a real browser, and makes every usual slip."""

from datetime import date, timedelta

from tests.support import files_under, write_table
from tests.surveillance.data.second_imports import CODES, exported
from tests.web.serving import serving
from tests.web.test_journey import clerk as clerk

SURNAME = "Zzyzx"
NEW_IN_A_MONTH = 4
STORED_AS = {"Date of birth": "birth_date", "Diagnosis": "malfo1", "Sex": "sex", "Weight": "weight"}


def row_of(year, number):
    born = date(year, 1 + (number - 1) // NEW_IN_A_MONTH, 13 + (number * 5 + year) % 15)
    return {
        "Case no": str(number),
        "Mother's date of birth": str(born - timedelta(366 * (20 + (number + year) % 19))),
        "Date of birth": str(born),
        "Surname": f"{SURNAME}{'abcdefg'[number % 7]}",
        "Diagnosis": CODES[(number + year) % len(CODES)],
        "Sex": str(1 + (number + year) % 2),
        "Weight": str(2500 + 10 * number + year % 10),
    }


class Office:
    """The sender's system exports the year so far, and its numbers start again each year."""

    def __init__(self, inspector, folder):
        self.clerk, self.page, self.folder = inspector, inspector.page, folder
        self.rows = {}

    def export(self, month):
        """The month's babies are added, and one earlier weight is corrected."""
        for number in range(NEW_IN_A_MONTH * (month - 1) + 1, NEW_IN_A_MONTH * month + 1):
            self.rows.setdefault(number, row_of(2025, number))
        if month > 1:
            self.rows[NEW_IN_A_MONTH * (month - 1)]["Weight"] = str(4000 + month)
        return self.file(f"2025-{month:02}.csv", self.rows.values())

    def file(self, name, rows):
        return write_table(self.folder / name, list(rows))

    def text_at(self, heading):
        """Quicker than `Inspector.at`, for a page that has been inspected in an earlier month."""
        self.page.get_by_role("heading", level=1, name=heading).wait_for()
        self.page.wait_for_load_state()
        return self.page.inner_text("main")

    def choose(self, path, registry="West", kind="Cases"):
        self.clerk.follow("Import")
        self.page.get_by_role("radio", name=kind).first.check()
        self.page.get_by_label("File", exact=True).set_input_files(path)
        self.page.get_by_label("Registry", exact=True).fill(registry)
        self.clerk.press("Read the file")

    def warnings(self):
        self.text_at("Check and confirm")
        return self.page.locator("main .note, main .card.alarm").all_inner_texts()

    def confirm(self):
        self.clerk.press("Confirm the import")
        return self.text_at("Imported")

    def ordinary_month(self, month):
        self.choose(self.export(month))
        assert self.warnings() == []
        assert "4 new, 1 changed" in self.confirm()

    def open_case(self, numloc):
        self.clerk.follow("Cases")
        self.page.get_by_label("Case number").fill(numloc)
        self.clerk.press("Open the case")


def test_after_a_year_of_slips_the_stored_cases_are_the_truth(home, clerk, tmp_path):
    office, page = Office(clerk, tmp_path), clerk.page
    last_year = [row_of(2024, number) for number in range(1, 13)]
    early_export = office.file("2024-early.csv", last_year)
    with serving(home) as (address, _server):
        page.goto(address)

        # The mother's date of birth stands first, and the file has surnames.
        office.choose(early_export)
        office.text_at("Match the columns")
        headers = ("Mother's date of birth", "Date of birth", "Surname")
        assert [page.get_by_label(h, exact=True).input_value() for h in headers] == [
            "datemo",
            "birth_date",
            "",
        ]
        clerk.press("Continue")
        clerk.press("Check the file")
        assert office.warnings() == []
        office.confirm()
        last_year[0]["Sex"], last_year[1]["Diagnosis"] = "1", "Q000"
        office.choose(office.file("2024-final.csv", last_year))
        assert office.warnings() == []
        shown = clerk.at("Check and confirm")
        assert "Sex\tfemale\tmale" in shown
        assert "Diagnosis 1\tQ359\tQ000" in shown
        office.confirm()

        # January: the numbers start again.
        office.choose(office.export(1))
        assert "4 rows are plainly of other babies" in clerk.at("Check and confirm")
        clerk.follow("Change the matching")
        page.get_by_label("Case numbers start again each year").check()
        clerk.press("Continue")
        clerk.press("Check the file")
        assert office.warnings() == []
        assert "4 new, 0 changed" in office.confirm()
        office.ordinary_month(2)

        # March: a baby is entered twice, and a date is wrong. April's export still has both.
        office.rows[11] = row_of(2025, 10) | {"Case no": "11"}
        office.ordinary_month(3)
        office.open_case("2025-11")
        page.get_by_label("Reason").fill("Entered twice")
        clerk.press("Withdraw this case")
        office.open_case("2025-9")
        clerk.follow("Correct this case")
        page.get_by_label("Date of birth", exact=True).fill("2025-03-02")
        clerk.press("Save the correction")
        office.rows[9]["Sex"] = "2"
        office.choose(office.export(4))
        assert office.warnings() == []
        done = office.confirm()
        assert all(words in done for words in ("2 changed", "stays withdrawn", "keeps a correction"))

        # May: last year's early export is chosen by mistake, confirmed, and undone.
        office.choose(early_export)
        assert "2 rows go back to older versions" in office.warnings()[1]
        clerk.at("Check and confirm")
        office.confirm()
        clerk.follow("History")
        page.get_by_role("link", name="Undo version").first.click()
        clerk.press("Undo this version")
        office.ordinary_month(5)

        # June: the sender gives the corrected case a third date. Staff keep their own.
        office.rows[9]["Date of birth"] = "2025-03-20"
        office.choose(office.export(6))
        assert "Date of birth\t2025-03-02\t2025-03-20" in clerk.at("Check and confirm")
        office.confirm()
        clerk.follow("Settle the conflicts")
        clerk.press("Keep ours")
        office.ordinary_month(7)

        # August: a case is erased, which needs the terminal, and the sender exports it once more.
        home("cases", "erase", "West", "2025-2", "--yes")
        office.choose(office.export(8))
        (warning,) = office.warnings()
        assert "was erased" in warning
        office.confirm()
        del office.rows[2]

        # September: the export goes in under a second name, which is then merged.
        office.choose(office.export(9), registry="W")
        assert any("already stored under West" in warning for warning in office.warnings())
        office.confirm()
        clerk.follow("History")
        clerk.follow("Rename or merge a registry")
        page.get_by_label("Registry", exact=True).select_option("W")
        page.get_by_label("New name").fill("West")
        clerk.press("Show what would happen")
        clerk.press("Merge the registries")

        # October: one cell has words but no code.
        office.rows[38] = row_of(2025, 38) | {"Diagnosis": "Heart defect, result awaited"}
        office.choose(office.export(10))
        office.text_at("Check and confirm")
        page.get_by_role("region", name="Corrections").get_by_role("textbox").fill("Q249")
        clerk.press("Check with these corrections")
        assert "4 new, 1 changed" in office.confirm()
        office.rows[38]["Diagnosis"] = "Q249"
        office.ordinary_month(11)

        # December: a file with only part of a year's births is chosen, and cancelled.
        office.choose(office.file("births.csv", [{"year": 2025, "total": 9120}]), kind="Births")
        office.confirm()
        office.choose(office.file("part.csv", [{"year": 2025, "total": 760}]), kind="Births")
        assert any("9,120" in warning and "760" in warning for warning in office.warnings())
        clerk.press("Cancel")
        office.ordinary_month(12)

        clerk.follow("Access log")
        assert "what an import would change" in office.text_at("Access log")

    truth = {row["Case no"]: row for row in last_year}
    truth |= {f"2025-{number}": row for number, row in office.rows.items() if number != 11}
    truth["2025-9"]["Date of birth"] = "2025-03-02"
    stored = exported(home)
    assert {
        numloc: {h: case[column] for h, column in STORED_AS.items()} for numloc, case in stored.items()
    } == {numloc: {header: row[header] for header in STORED_AS} for numloc, row in truth.items()}
    assert ({case["centre"] for case in stored.values()}, stored["1"]["agemo"]) == ({"West"}, "31")
    assert home("cases", "show", "West", "2025-11")["reason"] == "Entered twice"
    assert home("cases", "conflicts")["conflicts"] == []
    assert home.load("births", [{"centre": "West", "year": 2025, "total": 9120}])["unchanged"] == 1
    assert [path for path in files_under(home.folder) if SURNAME.encode() in path.read_bytes()] == []
