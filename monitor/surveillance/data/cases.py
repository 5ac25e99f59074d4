"""Single cases and the whole set: showing, withdrawing, erasing and exporting."""

import json
import shutil
from collections.abc import Sequence
from typing import Any

from sqlalchemy.orm import Session

from monitor.documents import Document, as_document
from monitor.errors import InputError, require_known
from monitor.files import PathLike
from monitor.formats.cases.names import KEY_COLUMNS
from monitor.reporting.csv_files import write_csv
from monitor.results.common import RunInfo
from monitor.store import cases, history, runs, versions
from monitor.store.models import to_json
from monitor.surveillance.labelling import load_labels
from monitor.surveillance.runs import publish, reading
from monitor.surveillance.runs.kinds import kind_of
from monitor.surveillance.workspace import REPORT_LOCK, ROUND_LOCK, open_to_read, open_workspace


def cases_show(registry: str, numloc: str, *, workspace: PathLike | None = None) -> Document:
    """Every version of a case, with the data versions between which it held."""
    home = open_to_read(workspace)
    with home.database.reading() as session:
        found = _versions(session, registry, numloc)
        labels = load_labels(session, home.classifier(), registry, ())
    return as_document(
        registry=registry,
        numloc=numloc,
        withdrawn=found[-1].until is not None,
        versions=[
            {
                "since": version.since,
                "until": version.until,
                "record": version.record,
                "code_system": version.code_system or labels.system,
                "code_titles": {code: labels.title(code, version.code_system) for code in version.codes},
                "residence_name": labels.area_name(version.record.get("residmo", "")),
            }
            for version in found
        ],
    )


def cases_withdraw(
    registry: str, numlocs: Sequence[str], *, reason: str = "", workspace: PathLike | None = None
) -> Document:
    """Leave cases out of every later run. Past runs keep them, and importing one again brings it back."""
    wanted = list(dict.fromkeys([numlocs] if isinstance(numlocs, str) else numlocs))
    with open_workspace(workspace).database.writing() as session:
        require_known("registry", [registry], versions.registry_names(session))
        stored = cases.latest_versions(session, registry)
        if unknown := [str(place) for place, numloc in enumerate(wanted, start=1) if numloc not in stored]:
            raise InputError(
                f"{registry} has no case with the numloc given in place {', '.join(unknown)} of the list. "
                "Give it as imported, with any leading zeros. Nothing was withdrawn."
            )
        current = [stored[numloc].id for numloc in wanted if not stored[numloc].withdrawn]
        if current:
            cases.withdraw(session, current, reason)
    return as_document(withdrawn=len(current), already_withdrawn=len(wanted) - len(current))


def cases_erase(
    registry: str, numloc: str, *, confirm: bool = False, workspace: PathLike | None = None
) -> Document:
    """Say what erasing a case would touch; with `confirm`, erase every version of it for good."""
    home = open_workspace(workspace)
    with home.database.lock(ROUND_LOCK), home.database.lock(REPORT_LOCK):
        with home.database.writing() as session:
            found = _versions(session, registry, numloc)
            touched = [run for run in runs.list_runs(session) if _read_by(run, registry, found)]
            if confirm:
                cases.erase(session, registry, numloc)
                for run in touched:
                    _scrub(session, run, registry, numloc)
        drawn = [run for run in touched if run.status == "complete" and home.report_folder(run).exists()]
        if confirm:
            home.database.compact()
            for abandoned in (home.folder / "output").glob(".draft-*/"):
                shutil.rmtree(abandoned, ignore_errors=True)
            for run in drawn:
                with home.database.reading() as session:
                    info, results = reading.load_results(session, run.run)
                publish.publish(home, info, results)
    inbox = home.settings.schedule.inbox
    return as_document(
        erased=confirm,
        versions=len(found),
        runs=[run.run for run in touched],
        reports=[home.report_folder(run) for run in drawn],
        not_erased=[
            *sorted(home.backups.glob("*.db")),
            *([home.folder / inbox] if inbox else []),
            *sorted((home.folder / "output").glob("enquiry-*")),
            *sorted((home.folder / "output").glob("superseded-*")),
        ],
    )


def export_cases(
    file: PathLike, *, registries: Sequence[str] = (), workspace: PathLike | None = None
) -> Document:
    """Write the current cases, with every column that they came with, as a CSV file that imports again."""
    home = open_to_read(workspace)
    path = home.checked_output(file)
    if path.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise InputError(f"Cases are exported as CSV. Name the file {path.with_suffix('.csv').name}.")
    exported = 0
    with home.database.reading() as session:
        known = versions.registry_names(session)
        require_known("registry", registries, known)
        stored = cases.headers(session) or {"birth_date": "birth_date", "malfo1": "malfo1"}
        headers = {column: column for column in KEY_COLUMNS} | stored

        def row(record: cases.Record) -> list[str]:
            nonlocal exported
            exported += 1
            return [record.get(column, "") for column in headers]

        write_csv(path, list(headers.values()), map(row, cases.every_record(session, registries or known)))
    return as_document(file=path, cases=exported)


def _versions(session: Session, registry: str, numloc: str) -> list[cases.Version]:
    require_known("registry", [registry], versions.registry_names(session))
    found = cases.versions_of(session, registry, numloc)
    if not found:
        raise InputError(
            f"{registry} has no case with that numloc. Give it as imported, with any leading zeros."
        )
    return found


def _names_for(run: RunInfo, registry: str) -> set[str]:
    parts = {region.name for region in run.settings.sub_regions if region.registry == registry}
    return {registry, *parts}.intersection(run.scope)


def _read_by(run: RunInfo, registry: str, found: Sequence[cases.Version]) -> bool:
    return bool(_names_for(run, registry)) and any(
        version.since <= run.data_version < (version.until or run.data_version + 1)
        and version.birth_year in (None, *kind_of(run.kind).years_read(run))
        for version in found
    )


def _scrub(session: Session, run: RunInfo, registry: str, numloc: str) -> None:
    names = _names_for(run, registry)
    documents = runs.documents(session, run)
    scrubbed = {
        name: to_json(_without(json.loads(documents[name]), numloc)) for name in names & documents.keys()
    }
    runs.note_erasure(session, run, scrubbed)
    history.forget_case(session, names, numloc)


def _without(value: Any, numloc: str, name: str = "") -> Any:
    if isinstance(value, dict):
        return {key: _without(item, numloc, key) for key, item in value.items()}
    if not isinstance(value, list):
        return value
    if name.endswith("_ids"):
        return [item for item in value if item != numloc]
    return [
        _without(item, numloc)
        for item in value
        if not (isinstance(item, dict) and item.get("case_id") == numloc)
    ]
