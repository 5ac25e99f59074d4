"""Synthetic babies who differ from one another, for the tests of a registry's later imports."""

from datetime import date, timedelta

from tests.support import read_rows

CODES = ("Q793", "Q059", "Q210", "Q359", "Q900", "Q540", "Q660")


def baby(n, **columns):
    """Neighbours differ in everything but the outcome."""
    return {
        "centre": "N",
        "numloc": str(n),
        "birth_date": str(date(2021, 1, 1) + timedelta(3 * n)),
        "malfo1": CODES[n % len(CODES)],
        "type": "1",
        "sex": str(1 + n % 2),
        "gestlength": str(34 + n % 8),
        "weight": str(2500 + 10 * n),
        "agemo": str(20 + n % 19),
    } | columns


def babies(count, **columns):
    return [baby(n, **columns) for n in range(1, count + 1)]


def only(rows, *columns):
    return [{c: row[c] for c in ("centre", "numloc", "birth_date", *columns)} for row in rows]


def counts(done):
    return done["added"], done["updated"], done["unchanged"]


def changes(done):
    return done["account"]["case_changes"]


def exported(home):
    """The current cases by number, without their blank cells."""
    rows = read_rows(home.folder / home("export", "cases", home.folder.parent / "export.csv")["file"])
    return {row["numloc"]: {column: cell for column, cell in row.items() if cell} for row in rows}
