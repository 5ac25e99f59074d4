"""What the annual and the spatial report write alike."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from monitor.documents import Document, to_json
from monitor.reporting.csv_files import write_csv, write_rows
from monitor.reporting.html import render
from monitor.reporting.rounds import summary
from monitor.reporting.rounds.line_list import Details, line_list
from monitor.reporting.rounds.view import Finding, RoundView, page_of
from monitor.results.common import SubgroupResult
from monitor.results.history import CONCLUSIONS, STATES

CONCLUSIONS_SHEET = "conclusions.csv"


@dataclass(frozen=True)
class Pages:
    view: RoundView
    folder: Path
    details: Mapping[str, Details]
    """By registry."""

    def write(self, name: str, template: str, **context: Any) -> None:
        shared: dict[str, Any] = {
            "view": self.view,
            "run": self.view.run,
            "page_of": page_of,
            "summary": summary,
        }
        if registry := context.get("registry"):
            shared["labels"] = self.details[registry.registry].labels
        page = render(f"rounds/{template}", **shared, conclusions=CONCLUSIONS, states=STATES, **context)
        (self.folder / name).write_bytes(page.encode("utf-8"))

    def line_list(self, finding: Finding) -> list[Document]:
        return line_list(finding, self.details[finding.registry.registry])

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


def coding_columns(subgroup: SubgroupResult) -> Document:
    """The last columns of a row of subgroups.csv, and what they change in the others."""
    columns: Document = {
        "reason": subgroup.full_reason,
        "too_short": subgroup.too_short,
        "approximate": subgroup.approximate,
    }
    return columns if subgroup.can_be_told else columns | {"born": None, "cases": None}
