"""A synthetic registry with the same cases in every month, so that only what a test adds can stand out."""

from datetime import date, timedelta
from pathlib import Path

from monitor.registry.period import add_months
from tests.registries import case

HEART, HYPOSPADIAS, SPINA_BIFIDA, GASTROSCHISIS = "Q210", "Q541", "Q059", "Q793"
TODAY = date(2025, 1, 1)


def born(prefix, months_ago, code, **columns):
    """One case for each number in `months_ago`, in which December 2024 is 1.

    Cases of one month have different birthdays, so that none is taken for a duplicate.
    """
    rows = []
    for place, ago in enumerate(months_ago):
        birthday = add_months(TODAY, -ago) + timedelta(1 + 2 * months_ago[:place].count(ago))
        rows.append(case(f"{prefix}{place:03}", birthday - timedelta(weeks=40), code, **columns))
    return rows


def every_month(prefix="u", months=range(1, 61), **columns):
    """Two heart defects and two cases of hypospadias a month, from 2020 to 2024."""
    twice = [*months, *months]
    return born(f"{prefix}h", twice, HEART, **columns) + born(f"{prefix}g", twice, HYPOSPADIAS, **columns)


def earlier(count):
    """So many months that are long past, four months apart."""
    return list(range(60, 60 - 4 * count, -4))


def registered(rows, days=0):
    """The same cases, each registered so many days after its birth."""
    return [row | {"registered": row["birth_date"] + timedelta(days)} for row in rows]


def monthly_round(home, settings="", day=TODAY):
    home.configure(settings)
    return home("run", "monthly", "--as-of", day)


def page_of(document, name="index.html"):
    return " ".join((Path(document["report"]).parent / name).read_text(encoding="utf-8").split())
