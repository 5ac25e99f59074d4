"""This module shows, withdraws and exports cases."""

from collections.abc import Sequence
from dataclasses import replace

from monitor.arguments import as_list
from monitor.documents import Document, as_document
from monitor.errors import InputError
from monitor.files import PathLike
from monitor.formats.cases.names import KEY_COLUMNS
from monitor.messages import gettext as _
from monitor.registry.decisions import Decision
from monitor.reporting.csv_files import write_csv
from monitor.store import cases, decisions, versions
from monitor.store.versions import Changes
from monitor.surveillance.data import common
from monitor.surveillance.labelling import load_labels
from monitor.surveillance.workspace import open_to_read, open_workspace


def cases_show(registry: str, numloc: str, *, workspace: PathLike | None = None) -> Document:
    """Give every version of a case, with the data versions between which it held."""
    home = open_to_read(workspace)
    with home.database.reading() as session:
        registry = common.stored_registry(session, registry)
        found = cases.versions_of(session, registry, numloc)
        if not found:
            raise InputError(
                _(
                    "{registry} has no case with that numloc. Give it as imported, with any leading zeros.",
                    registry=registry,
                )
            )
        labels = load_labels(session, home.classifier(), registry, ())
        decision = decisions.of_case(session, registry, numloc) or Decision(None)
    return as_document(
        registry=registry,
        numloc=numloc,
        current=found[-1].until is None,
        withdrawn=decision.withdrawn,
        reason=decision.reason,
        corrections=decision.corrections,
        conflict=decision.senders_values(decision.conflicting_columns),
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
    registry: str,
    numlocs: Sequence[str],
    *,
    reason: str = "",
    by: str | None = None,
    workspace: PathLike | None = None,
) -> Document:
    """Leave cases out of every later run. Past runs keep them, and no import brings one back."""
    wanted = list(dict.fromkeys(as_list(numlocs)))
    with open_workspace(workspace).database.writing() as session:
        registry = common.stored_registry(session, registry)
        stored, decided = cases.latest_versions(session, registry), decisions.of_registry(session, registry)
        known = {numloc for numloc, case in stored.items() if case.is_current} | decided.keys()
        if unknown := [str(place) for place, numloc in enumerate(wanted, start=1) if numloc not in known]:
            raise InputError(
                _(
                    "{registry} has no case with the numloc given in place {places} of the list. Give it as "
                    "imported, with any leading zeros. Nothing was withdrawn.",
                    registry=registry,
                    places=", ".join(unknown),
                )
            )
        current = {numloc: stored[numloc] for numloc in wanted if stored[numloc].is_current}
        if current:
            withdrawn = {
                (registry, numloc): replace(
                    decided.get(numloc, Decision(case.values)).kept(), withdrawn=True, reason=reason
                )
                for numloc, case in current.items()
            }
            changes = Changes(0, len(current), 0)
            version = versions.begin_import(session, "withdrawal", reason, changes, made_by=common.author(by))
            cases.add_versions(session, [], [case.id for case in current.values()], version)
            decisions.save(session, withdrawn, version)
    return as_document(withdrawn=len(current), already_withdrawn=len(wanted) - len(current))


def export_cases(
    file: PathLike, *, registries: Sequence[str] = (), workspace: PathLike | None = None
) -> Document:
    """Write the current cases, with every column that they came with, as a CSV file that imports again."""
    home, registries = open_to_read(workspace), as_list(registries)
    path = home.checked_output(file)
    if path.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise InputError(f"Cases are exported as CSV. Name the file {path.with_suffix('.csv').name}.")
    exported = 0
    with home.database.reading() as session:
        known = versions.registry_names(session)
        registries = [common.stored_registry(session, registry) for registry in registries]
        stored = cases.headers(session) or {"birth_date": "birth_date", "malfo1": "malfo1"}
        headers = {column: column for column in KEY_COLUMNS} | stored

        def row(record: cases.Record) -> list[str]:
            nonlocal exported
            exported += 1
            return [record.get(column, "") for column in headers]

        write_csv(path, list(headers.values()), map(row, cases.every_record(session, registries or known)))
    return as_document(file=path, cases=exported)
