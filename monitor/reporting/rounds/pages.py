"""What the annual and the spatial report write alike."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from monitor.reporting.document import Document, to_json
from monitor.reporting.html import render
from monitor.reporting.rounds.line_list import Records, line_list
from monitor.reporting.rounds.view import Finding, RoundView, page_of
from monitor.reporting.tables import write_csv, write_rows
from monitor.results.history import CONCLUSIONS, STATES

CONCLUSIONS_SHEET = "conclusions.csv"


@dataclass(frozen=True)
class Pages:
    view: RoundView
    folder: Path
    records: Mapping[str, Records]
    """The records of the clusters' cases, by registry."""

    def write(self, name: str, template: str, **context: Any) -> None:
        shared = {"view": self.view, "run": self.view.run, "page_of": page_of}
        page = render(f"rounds/{template}", **shared, conclusions=CONCLUSIONS, states=STATES, **context)
        (self.folder / name).write_bytes(page.encode("utf-8"))

    def line_list(self, finding: Finding) -> list[Document]:
        return line_list(finding, self.records[finding.registry.registry])

    def write_common(self, document: Document) -> None:
        self.write("history.html", "history.html")
        (self.folder / "results.json").write_bytes(to_json(document).encode("utf-8"))
        write_rows(
            self.folder / "line-list.csv",
            ["registry", "subgroup", "cluster", "numloc"],
            [
                {**identify(finding), **row}
                for finding in self.view.findings
                for row in self.line_list(finding)
            ],
        )
        if self.view.run.rerun_of is None:
            write_csv(
                self.folder / CONCLUSIONS_SHEET,
                ["cluster", "run", "registry", "subgroup", "description", "conclusion", "note", "by"],
                (
                    [
                        f.history.id,
                        self.view.run.run,
                        f.registry.registry,
                        f.subgroup.name,
                        f.headline,
                        "",
                        "",
                        "",
                    ]
                    for f in self.view.findings
                    if f.history
                ),
            )


def identify(finding: Finding) -> Document:
    return {
        "registry": finding.registry.registry,
        "subgroup": finding.subgroup.subgroup,
        "cluster": finding.history.id if finding.history else "",
    }
