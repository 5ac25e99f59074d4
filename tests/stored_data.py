"""What a workspace holds at one data version, for tests that compare it before and after a change."""

from collections import Counter

from sqlalchemy import select

from monitor.store import models, versions
from monitor.store.models import CaseVersion, Diagnosis, Versioned
from monitor.surveillance.workspace import open_to_read
from tests.support import read_rows

TABLES = {mapper.class_ for mapper in models.Base.registry.mappers if issubclass(mapper.class_, Versioned)}


def stored_data(home, version=None):
    """Every row that holds, without its numbering. A case's row has its diagnoses."""
    found = Counter()
    with open_to_read(home.folder).database.reading() as session:
        version = versions.data_version(session) if version is None else version
        codes = session.execute(select(Diagnosis.case_id, Diagnosis.position, Diagnosis.code)).all()
        for table in TABLES:
            for row in (
                session.connection().execute(select(table).where(versions.as_of(table, version))).mappings()
            ):
                values = {name: row[name] for name in row if name not in ("id", "import_id", "superseded_by")}
                if table is CaseVersion:
                    values["codes"] = sorted(code[1:] for code in codes if code.case_id == row["id"])
                found[table.__tablename__, models.to_json(values)] += 1
    return found


def current_cases(home):
    """Each current case's row of an export, by registry and number."""
    path = home.folder.parent / "exported.csv"
    home("export", "cases", path)
    return {(row["centre"], row["numloc"]): row for row in read_rows(path)}


def baby(numloc, born="2021-03-14", code="Q793", centre="A", **columns):
    return {"centre": centre, "numloc": numloc, "birth_date": born, "malfo1": code, **columns}
