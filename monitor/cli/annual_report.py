"""`monitor annual-report`."""

from pathlib import Path
from typing import Annotated

from typer import Context, Option

import monitor
from monitor import wording
from monitor.cli import options
from monitor.cli.groups import app
from monitor.cli.output import emit
from monitor.documents import Document


@app.command("annual-report")
def annual_report(
    context: Context,
    year: Annotated[int, Option(help="The year of birth that it reports on.")],
    out: Annotated[Path, Option(metavar="FILE", help="Word (.docx), a workbook (.xlsx) or a page (.html).")],
    registries: options.Registries = None,
    reference: Annotated[
        Path | None, Option(metavar="FILE", help="A table of counts to compare with.")
    ] = None,
    against_others: Annotated[
        bool, Option("--against-others", help="Compare with the other registries, not the imported table.")
    ] = False,
    public: Annotated[bool, Option("--public", help="Hide small counts and round the rest.")] = False,
    as_json: options.Json = False,
) -> None:
    """The registry's annual report, ready for its foreword."""
    document = monitor.annual_report(
        workspace=context.obj,
        year=year,
        out=out,
        registries=registries or (),
        reference=reference,
        against_others=against_others,
        public=public,
    )
    emit(document, as_json, _summarise)


def _summarise(document: Document) -> None:
    print(f"{wording.listed(document['registries'])}, {document['year']}: written to {document['file']}")
    lacking = [document["why_no_prenatal_detection"], document["why_no_trends"]]
    for remark in filter(None, [*document["pooled"]["outcome_notes"], *lacking]):
        print(remark)
    if not document["disclosure"]:
        print("It has exact counts, even the smallest. --public hides those.")
