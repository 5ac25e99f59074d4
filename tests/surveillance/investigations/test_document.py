"""The document to send has the same contents in Word and as a page, and nothing about one child."""

import html
import re
import zipfile
from datetime import UTC, date, datetime

import docx
import pytest

from monitor.errors import InputError
from monitor.reporting.blocks import FigureBlock, Paragraph, TableBlock, page_to_print
from monitor.reporting.figures.yearly_bars import yearly_bars
from monitor.reporting.investigations.disclosure import names_a_case
from monitor.reporting.investigations.document import DocumentToSend
from monitor.results.disclosure import Disclosure
from monitor.results.investigations import CaseMark, Entry
from monitor.surveillance.investigations.document import investigations_report
from tests import maps
from tests.investigated import EAR, LIMB, born, details_of, found, investigation_of, monthly
from tests.pseudo_locale import pseudo_locale, unmarked_on_page
from tests.registries import outbreak, spaced

APRIL = ("2023-04", "2023-04")
NOW = datetime(2025, 2, 3, tzinfo=UTC)
RECORD = ("investigations", "record", 1, "--by", "clerk")
DRUG = {
    "drug": "D10BA01",
    "name": "Anotia with isotretinoin",
    "subgroups": ["anotia"],
    "signal": "medication",
}


def contents_of(home, *evidence, smallest=5, **fields):
    investigation = investigation_of(*evidence, **fields)
    details = details_of(home, investigation)
    rule = Disclosure(smallest=smallest)
    return DocumentToSend(investigation, details, rule, "eurocat", date(2025, 3, 1)).contents()


def cells(contents):
    tables = (block for block in contents.blocks if isinstance(block, TableBlock))
    return {row[0]: list(row[1:]) for table in tables for row in table.rows}


def figures(contents):
    return [block.description for block in contents.blocks if isinstance(block, FigureBlock)]


def page_text(page):
    return html.unescape(re.sub(r"<[^>]+>", " ", page.partition("<body>")[2]))


def word_text(path):
    document = docx.Document(path)
    parts = []
    for part in document.iter_inner_content():
        parts += (
            [cell.text for row in part.rows for cell in row.cells] if hasattr(part, "rows") else [part.text]
        )
    return " ".join([*parts, document.sections[0].footer.paragraphs[0].text])


def written(home):
    """Write both forms, which must have the same words, and give those."""
    word, page = home.folder / "letter.docx", home.folder / "letter.html"
    for path in (word, page):
        investigations_report(1, path, workspace=home.folder)
    assert word_text(word).split() == page_text(page.read_text("utf-8")).split()
    return " ".join(word_text(word).split())


def test_an_investigation_from_its_alarm_to_a_conclusion_that_new_cases_outdate(any_home):
    home = any_home.filled()
    home.annual()
    text = written(home)
    assert "No case has yet been marked as checked. Conclusion No conclusion has been recorded." in text
    assert "EUROCAT’s scan for clusters in time Yes p at most 0.001" in text

    home(*RECORD, "--note", "The mother of c001 is a neighbour.")
    home(*RECORD, "--note", "Coding did not change.", "--for-document")
    home(*RECORD, "--conclusion", "confirmed", "--note", "Keep this among ourselves.")
    text = written(home)
    assert "Excess confirmed; keep watching. clerk recorded this on" in text
    assert ("Coding did not change." in text, "to be reviewed" in text) == (True, False)
    with zipfile.ZipFile(home.folder / "letter.docx") as word:
        every = b"".join(word.read(name) for name in word.namelist() if name.endswith(".xml")).decode()
    secrets = ["neighbour", "ourselves", *(str(row["birth_date"]) for row in outbreak())]
    assert [each for each in secrets if each in every] == []
    assert re.findall(r"\b[cs]0\d\d\b|(?:Jan|Mar|Apr|Dec) 202[34]", text) == []

    home.load("cases", spaced("n", 3, date(2023, 3, 9), 9))
    home.annual()
    assert "has gained cases since then, so the conclusion is to be reviewed." in written(home)


def test_word_has_real_headings_tables_and_a_described_picture_and_text_stays_text(home):
    home.filled().annual()
    note = "<w:p>&amp; {x} %s\x0b\x01 שלום\nnext"
    home(*RECORD, "--conclusion", "concern", "--note", note, "--for-document", "--name", "<i>" + "long " * 60)
    assert "<w:p>&amp; {x} %s שלום next" in written(home)
    document = docx.Document(home.folder / "letter.docx")
    assert [each.text for each in document.paragraphs if each.style.name == "Heading 1"] == [
        *("The question", "The counts", "Checks made", "Conclusion", "How it was found", "About the numbers")
    ]
    assert (len(document.tables), document.paragraphs[0].text[:8]) == (2, "<i>long ")
    (picture,) = document.inline_shapes
    assert "2023: about 15" in picture._inline.docPr.get("descr")


def test_a_file_of_another_kind_is_refused_and_kept(home):
    home.filled().annual()
    with pytest.raises(InputError, match=r"ends in \.docx or \.html"):
        investigations_report(1, home.file([{"a": 1}]), workspace=home.folder)
    with pytest.raises(InputError, match="no investigation 9"):
        investigations_report(9, home.folder / "9.docx", workspace=home.folder)
    assert not (home.folder / "9.docx").exists()


@pytest.mark.parametrize(
    ("cases", "smallest", "told", "usual"),
    [
        (4, 5, "fewer than 5", None),
        (5, 5, "about 5", ["fewer than 5"]),
        (7, 7, "fewer than 8", None),
        (8, 7, "about 10", ["fewer than 5"]),
        (13, 5, "about 15", ["fewer than 5"]),
    ],
)
def test_counts_and_bars_are_suppressed_or_rounded(home, cases, smallest, told, usual):
    event = born("2023-04", cases)
    home.load("cases", monthly(2021, 2023) + born("2021-02", 11) + event)
    contents = contents_of(home, found(event, *APRIL), smallest=smallest)
    assert cells(contents)["Cases in the time under investigation"] == [told]
    assert cells(contents).get("The usual number") == usual
    assert cells(contents)["EUROCAT’s scan for clusters in time"] == ["Yes", "p at most 0.01"]
    none = "fewer than 8" if smallest == 7 else "fewer than 5"
    assert figures(contents) == [f"2021: about 10; 2022: {none}; 2023: {told}"]


def test_a_total_does_not_give_away_its_suppressed_parts(home):
    event = born("2023-04", 4) + born("2023-04", 4, centre="B")
    home.load("cases", event)
    shown = cells(contents_of(home, found(event, *APRIL, signal="across-registries")))
    # "About 10" is at least 8, which two parts under 5 can make in only one way.
    assert [shown[row] for row in ("A", "B")] == [["fewer than 5"]] * 2
    assert shown["Cases in the time under investigation"] == ["about 5"]
    assert shown["Across registries"][0] == "No, it goes beyond it"


def test_a_bar_is_as_high_as_its_published_count_and_needs_no_font():
    svg = yearly_bars({2022: None, 2023: 20, 2024: 10}, 5, range(2023, 2024))
    bars = re.findall(r'height="([\d.]+)" fill="([^"]+)"', svg)
    assert bars == [("39.0", "none"), ("156.0", "#b34700"), ("78.0", "#6f9fc6")]
    assert "<text" not in svg


@pytest.mark.parametrize(
    ("exposed", "unexposed", "title"),
    [(5, 0, "The isotretinoin babies"), (4, 1, "Anotia, A"), (4, 0, "Ear, face and neck, A")],
)
def test_few_cases_are_told_without_their_drug_and_a_rare_anomaly_without_its_name(
    home, exposed, unexposed, title
):
    event = born("2023-04", exposed, "Q160", drugs1="D10BA01")
    home.load(
        "cases", monthly(2021, 2024) + event + born("2021-04", unexposed, "Q160") + born("2022-01", 9, EAR)
    )
    name = Entry(kind="name", by="clerk", at=NOW, text="The isotretinoin babies")
    contents = contents_of(home, found(event, **DRUG), entries=[name])
    page = page_to_print(contents)
    assert contents.title == title
    assert ("isotretinoin" in page, len(figures(contents))) == (exposed == 5, exposed == 5)
    assert ("Anotia" in page) == (exposed + unexposed == 5)


def test_a_merged_finding_of_few_cases_is_not_named(home):
    event, few = born("2023-04", 9), born("2023-04", 3, "Q160", drugs1="D10BA01")
    home.load("cases", monthly(2021, 2024) + event + few)
    name = Entry(kind="name", by="clerk", at=NOW, text="Gastroschisis and isotretinoin")
    page = page_to_print(contents_of(home, found(event, *APRIL), found(few, **DRUG), entries=[name]))
    assert "also has findings whose cases are too few" in page
    assert re.findall("isotretinoin|Anotia", page) == []


@pytest.mark.parametrize(
    ("cases", "boundaries", "is_named"), [(5, True, True), (4, True, False), (5, False, False)]
)
def test_areas_are_named_only_with_boundaries_and_enough_cases(home, tmp_path, cases, boundaries, is_named):
    event = born("2023-04", cases, residmo=maps.AREAS[0])
    maps.mapped(home, monthly(2021, 2024, code="Q793") + event)
    if boundaries:
        home("import", "boundaries", maps.squares(tmp_path / "map.geojson"))
    page = page_to_print(contents_of(home, found(event, *APRIL, areas=maps.AREAS[:1])))
    assert ("Town 0" in page, "1 area of A" in page) == (is_named, cases == 5)
    assert "No, it goes beyond it" in page


@pytest.mark.parametrize(
    ("with_limb", "row"), [(4, None), (5, ["about 5 of about 5", "fewer than 5 of about 20"])]
)
def test_an_associated_anomaly_is_told_only_of_enough_cases(home, with_limb, row):
    event = born("2023-04", with_limb, malfo2=LIMB) + born("2023-04", 1)
    home.load("cases", event + born("2021-01", 21))
    assert cells(contents_of(home, found(event, *APRIL))).get("Transverse limb reduction") == row


def test_the_checks_made_come_from_the_marks(home):
    event = born("2023-04", 12)
    home.load("cases", event)

    def marked(*marks):
        cases = (("A", row["numloc"]) for row in event)
        made = {
            case: CaseMark(mark=mark, by="clerk", at=NOW) for case, mark in zip(cases, marks, strict=False)
        }
        return contents_of(home, found(event, *APRIL), marks=made)

    some = cells(marked(*["verified"] * 6, "duplicate"))
    assert [some[row][0] for row in ("Verified", "Wrong diagnosis", "Duplicate", "Not yet checked")] == [
        *("about 5", "fewer than 5", "fewer than 5", "about 5")
    ]
    verified = Paragraph("Staff have checked every case of this investigation, and verified it.")
    assert verified in marked(*["verified"] * 12).blocks
    assert verified not in marked(*["verified"] * 11, "wrong-diagnosis").blocks
    assert "have since been withdrawn" not in page_to_print(marked())
    home("cases", "withdraw", "A", event[0]["numloc"])
    assert "have since been withdrawn" in page_to_print(marked())


def test_a_births_adjusted_cluster_is_not_called_the_protocol_s(home):
    event = born("2023-04", 6)
    home.load("cases", event)
    shown = cells(contents_of(home, found(event, *APRIL, births_adjusted=True, tier=2)))
    assert shown["Scan for clusters in time, adjusted for births"] == [
        *("No, it goes beyond it", "p at most 0.01; weaker (tier 2)")
    ]


def test_a_hand_opened_one_has_no_p_value_and_says_why(home):
    home.filled()
    home("investigations", "open", "--registry", "A", "--case", "c000", "c001", "c011")
    text = written(home)
    assert ("chose those cases themselves" in text, "Staff opened it by hand" in text) == (True, True)
    assert "p at most" not in text


@pytest.mark.parametrize(
    ("note", "is_named"),
    [
        ("See ab-17.", True),
        ("See AB-170 and XAB-17.", False),
        ("(000451)", True),
        ("cases 9,451", True),
        ("The ratio was 451.2 or 1.451, in 4510 births.", False),
        ("There were 7 cases.", False),
        ("Case 07 was checked.", True),
    ],
)
def test_a_case_s_number_is_found_as_a_word(note, is_named):
    investigation = investigation_of(chosen_cases={("A", "AB-17"), ("A", "000451"), ("B", "07")})
    assert names_a_case(note, investigation) == is_named


def test_a_note_or_a_name_is_left_out_once_the_case_that_it_names_has_joined(home):
    home.filled().annual()
    home(*RECORD, "--note", "We expect n001.", "--for-document", "--name", "Around n001")
    assert written(home).count("n001") == 2
    home.load("cases", spaced("n", 3, date(2023, 3, 9), 9))
    home.annual()
    text = written(home)
    assert ("n001" in text, "1 note was left out, because it has a case’s number in it." in text) == (
        False,
        True,
    )


def test_all_its_words_can_be_translated(home):
    event = born("2023-04", 6, malfo2=LIMB) + born("2023-04", 6, centre="B")
    home.load("cases", monthly(2021, 2024, code="Q793") + monthly(2021, 2024, centre="B") + event)
    entries = [
        Entry(kind="note", by="Ω", at=NOW, text="Ω", for_document=True),
        Entry(kind="conclusion", by="Ω", at=NOW, conclusion="concern"),
    ]
    marks = {("A", event[0]["numloc"]): CaseMark(mark="verified", by="Ω", at=NOW)}
    contents = contents_of(home, found(event, *APRIL), entries=entries, marks=marks)
    data = ["Gastroschisis", "Transverse limb reduction", "Vascular disruption anomalies"]
    with pseudo_locale():
        assert unmarked_on_page(page_to_print(contents), data) == []


def test_the_command_writes_it_and_a_marked_note_that_names_a_case_is_refused(home, tmp_path):
    home.filled().annual()
    slip = ("--conclusion", "data-error", "--note", "C001 was keyed twice.", "--for-document")
    assert "cannot go into the document" in home.refusal(*RECORD, *slip)
    assert home("investigations", "show", 1)["entries"] == []
    home(*RECORD, "--note", "One was keyed twice.", "--for-document")
    done = home("investigations", "report", 1, "--out", tmp_path / "letter.DOCX")
    assert (done["investigation"], done["notes"], done["notes_left_out"]) == ("1", 1, 0)
    assert "One was keyed twice." in word_text(done["file"])
