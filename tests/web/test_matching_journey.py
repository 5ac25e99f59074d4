"""A clerk takes an untidy, synthetic file through the import in a real browser."""

from tests.formats.test_layout_guesses import INPUTS
from tests.formats.test_layouts import exported
from tests.web.serving import serving
from tests.web.test_journey import clerk  # noqa: F401

FILE = """Nr;Nachname;Geburtsdatum Mutter;Geburtsdatum Kind;Alter Mutter;Klinik;Diagnose
1;Zzyzx;02.05.1988;14.03.2021;4;Nord;Q79.3
2;Qux;30.11.1991;22.06.2021;3;Nord;Herzfehler, Befund ausstehend
3;Quux;17.01.1985;25.11.2021;5;Süd;Q05.9
4;Corge;23.07.1999;31.11.2021;2;Süd;Q90.9
5;Grault;23.08.1995;19.12.2021;3;Süd;Q21.0
"""


def test_an_untidy_file_goes_in_without_being_edited(home, clerk, tmp_path):  # noqa: F811
    page = clerk.page
    (tmp_path / "fälle.csv").write_text(FILE, encoding="utf-8")

    def choose(file):
        clerk.follow("Import")
        page.get_by_label("File", exact=True).set_input_files(file)
        page.get_by_label("Registry", exact=True).fill("A")
        clerk.press("Read the file")

    with serving(home) as (address, _server):
        page.goto(address)
        choose(tmp_path / "fälle.csv")
        page.get_by_label("Klinik", exact=True).select_option(label="Something else: store it")
        for summary in page.locator("main summary").all():
            summary.click()
        clerk.at("Match the columns")
        clerk.press("Continue")
        assert "2 faults" in clerk.at("Check and confirm")
        page.get_by_label("Keep words in this column").check()
        page.get_by_label("Geburtsdatum Kind").fill("30.11.2021")
        clerk.press("Check with these corrections")
        assert "Cases: 5 new" in clerk.at("Check and confirm")
        clerk.press("Confirm the import")
        clerk.at("Imported")
        choose(INPUTS / "fixed-width" / "births.txt")
        assert "Positions in a fixed-width file" in clerk.at("Check and confirm")
        choose(INPUTS / "births-replaced" / "live.csv")
        assert "Import it as births" in clerk.at("Match the columns")
    case = exported(home)[3]
    assert (case["birth_date"], case["agemo"], case["Klinik"]) == ("2021-11-30", "22", "Süd")
    assert "Nachname" not in case
    assert not any("Herzfehler" in address for address in clerk.addresses)
