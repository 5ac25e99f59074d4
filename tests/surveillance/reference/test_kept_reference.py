"""These tests follow a workspace's reference through its imports, matches, replacement and backups."""

from datetime import date

import pytest

from monitor.errors import InputError
from monitor.surveillance.prevalence.counting import count_cases
from monitor.surveillance.reference.sources import load_reference, other_registries
from monitor.surveillance.workspace import open_to_read
from tests.registries import Home, births, spaced


def row(subgroup, cases, years=2020, births=10_000, **more):
    return {"subgroup": subgroup, "years": years, "cases": cases, "births": births, **more}


def loaded(home, file=None):
    return load_reference(open_to_read(home.folder), file)


def counted(home, file=None):
    reference = loaded(home, file)
    keys = {count.subgroup for count in reference.counts}
    return {key: [count.cases for count in reference.of(key, range(2000, 2030))] for key in keys}


def test_a_name_is_matched_once_and_stays_matched(home, caplog):
    rows = [row("– SPINA BIFIDA", 4), row("oro-facial-clefts", 9), row("Hydrocephalus", 3), row("Other", 1)]
    first = home.load("reference", rows, "--name", "Europe")
    assert counted(home) == {"spina-bifida": [4], "oro-facial-clefts": [9]}
    assert (first["names"][2]["subgroup"], first["names"][2]["similar"][0]) == (None, "hydrocephaly")
    (note,) = loaded(home).notes
    assert "match no subgroup, and are not compared: “Hydrocephalus” and “Other”" in note
    assert "--match" in home.run("reference", "show").out

    assert "Did you mean hydrocephaly" in home.refusal(
        "reference", "set", "--match", "Hydrocephalus=hydrocefaly"
    )
    assert "NAME=KEY" in home.refusal("reference", "set", "--match", "Hydrocephalus")
    home("reference", "set", "--match", "Hydrocephalus=eye", "--match", "Other=none")
    home("reference", "set", "--match", "hydrocephalus = hydrocephaly")
    assert counted(home) == {"spina-bifida": [4], "oro-facial-clefts": [9], "hydrocephaly": [3]}
    assert (loaded(home).name, loaded(home).notes) == ("Europe", [])

    next_year = home.file([row("Hydrocephalus", 6, 2021), row("Other", 1, 2021), row("New", 2, 2021)])
    assert counted(home, next_year) == {"hydrocephaly": [6]}
    assert "these names match no subgroup: New." in caplog.text
    assert counted(home)["hydrocephaly"] == [3]

    assert home("reference", "remove")["name"] is None
    assert loaded(home) is None
    assert "No reference" in home.refusal("reference", "remove")
    home("import", "reference", next_year)
    assert counted(home) == {"hydrocephaly": [6]}
    home("reference", "set", "--match", "Hydrocephalus=")
    assert counted(home) == {}


def test_a_file_that_matches_nothing_is_refused_with_the_remedy(home):
    file = home.file([row("Hydrocephalus", 3)])
    with pytest.raises(InputError, match=r"“Hydrocephalus”.*monitor reference set"):
        loaded(home, file)
    home("reference", "set", "--match", "Hydrocephalus=hydrocephaly")
    assert counted(home, file) == {"hydrocephaly": [3]}


def test_a_faulty_file_leaves_the_reference_as_it_was(home):
    home.load("reference", [row("eye", 3)])
    assert "row 3" in home.refusal("import", "reference", home.file([row("eye", 4), row("limb", "many")]))
    assert counted(home) == {"eye": [3]}


def test_two_names_of_one_subgroup_are_never_added_up(home):
    home.load("reference", [row("Eye", 3), row("Eyes", 3), row("Eyes", 7, 2021), row("Lens", 1)])
    home("reference", "set", "--match", "Eyes=eye")
    assert counted(home) == {"eye": [3, 7]}
    (note,) = home("reference", "set", "--match", "Lens=eye")["notes"]
    assert (counted(home), note[:19]) == ({}, "Eye is not compared")


@pytest.mark.parametrize(
    ("third", "its_births", "cases"),
    [("East", 20_000, 14), ("All registries", 20_000, 7), ("Total", 20_000, 7), ("Somme", 9000, 14)],
)
def test_registries_are_added_up_unless_one_is_their_total(home, third, its_births, cases):
    rows = [row("eye", 3, registry="North"), row("eye", 4, registry="South")]
    (note,) = home.load("reference", [*rows, row("eye", 7, births=its_births, registry=third)])["notes"]
    assert counted(home) == {"eye": [cases]}
    assert all(name in note for name in ("North", "South", third))


def test_the_choice_of_registries_holds_while_the_file_has_them(home):
    rows = [row("eye", 3, registry="North"), row("eye", 4, registry="South"), row("eye", 9, registry="East")]
    home.load("reference", rows)
    assert "no registry West" in home.refusal("reference", "set", "--registry", "West")
    home("reference", "set", "--registry", "North", "--registry", "South")
    home.load("reference", rows)
    assert counted(home) == {"eye": [7]}
    home.load("reference", rows[1:])
    assert counted(home) == {"eye": [13]}


@pytest.mark.parametrize(
    ("cases", "said"),
    [
        ([10, 20, 0, 130, 40], "multiple of 10"),
        ([10, 25, 130, 40], "multiple of 5"),
        ([10, 20, 130, 41], ""),
        ([10, 20, 0, 130], ""),
        ([11, "<5"], "hides 1 count"),
    ],
)
def test_rounded_and_hidden_counts_are_said(home, cases, said):
    notes = home.load("reference", [row("eye", n, 2010 + year) for year, n in enumerate(cases)])["notes"]
    assert [said in note for note in notes] == [True] * bool(said)


def test_a_backup_has_the_reference_and_its_matches(home, tmp_path):
    home.load("reference", [row("Eyes", 3)])
    home("reference", "set", "--match", "Eyes=eye")
    assert home("db", "backup", tmp_path / "all.zip")["left_out"] == []
    home("reference", "remove")
    for restored in (home, Home(tmp_path / "other")):
        restored("db", "restore", tmp_path / "all.zip")
        assert counted(restored) == {"eye": [3]}


def test_a_damaged_file_is_named_and_not_overwritten(home):
    (home.folder / "reference.json").write_text('{"table": ')
    assert "reference.json is damaged" in home.refusal("import", "reference", home.file([row("eye", 3)]))


def test_the_other_registries_never_hold_the_registry_s_own_cases(home, tmp_path):
    for centre, count, total in (("A", 9, 1000), ("B", 2, 3000), ("C", 4, 5000)):
        home.load("cases", spaced(centre, count, date(2019, 6, 1), 100, centre=centre, residmo="1"))
        home.load("births", births([total, total], centre, [2020, 2021]))
    home.configure('[[sub_regions]]\nname = "Town"\nregistry = "A"\nareas = ["1"]\n')
    home.load("births", births([500], "Town", [2020]))
    counts = count_cases(open_to_read(home.folder))
    for own in ("A", "Town"):
        others = other_registries(counts, [own])
        found = others.compare("gastroschisis", [2020, 2021], 9, 1000)
        assert (others.name, found.expected, found.years_lacking) == (
            "the other registries (B and C)",
            0.75,
            [2021],
        )
    assert other_registries(counts, ["B"]).compare("gastroschisis", [2020], 2, 3000).reference_cases == 13
    assert other_registries(counts, ["A", "B", "C"]) is None

    # What one workspace exports, another can take as its reference.
    for name in ("theirs.csv", "theirs.xlsx"):
        home("prevalence", "--registry", "B", "--registry", "C", "--by", "year", "--out", tmp_path / name)
        assert loaded(home, tmp_path / name).compare("gastroschisis", [2020], 9, 1000).expected == 0.75
