"""`monitor scan temporal`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import monitor
from monitor import defaults, wording
from monitor.cli import options
from monitor.cli.groups import scan
from monitor.cli.output import emit, print_table, progress
from monitor.documents import Document


@scan.command()
def temporal(
    file: Annotated[Path, Argument(help="A table with one dated case to a row.")],
    start: Annotated[str, Option(metavar="DATE", help="The first day of the period.")],
    end: Annotated[str, Option(metavar="DATE", help="The last day of the period.")],
    date_column: Annotated[str, Option(help="The column of dates.")] = defaults.DATE_COLUMN,
    date_order: options.DateOrder = None,
    alpha: Annotated[float, Option(help="The significance level.")] = defaults.ALPHA,
    calibrated: Annotated[bool, Option("--calibrated", help="Let the calibrated p-value decide.")] = False,
    longest_months: Annotated[int | None, Option(help="Report only windows this short.")] = None,
    recent_months: Annotated[
        int | None, Option(help="Report only windows that end this near the end.")
    ] = None,
    replicates: Annotated[int | None, Option(help="Simulate this many, instead of using the table.")] = None,
    seed: options.Seed = defaults.SEED,
    jobs: options.Jobs = None,
    html: options.Html = None,
    as_json: options.Json = False,
) -> None:
    """Find clusters in a list of dates, with Nagarwalla's variable-window scan."""
    with progress() as report:
        document = monitor.scan_temporal(
            file=file,
            start=start,
            end=end,
            date_column=date_column,
            date_order=date_order,
            alpha=alpha,
            calibrated=calibrated,
            longest_months=longest_months,
            recent_months=recent_months,
            replicates=replicates,
            seed=seed,
            jobs=jobs,
            html=html,
            progress=report,
        )
    emit(document, as_json, _summarise)


def _summarise(document: Document) -> None:
    print(f"{wording.count(document['cases'], 'case')} from {document['start']} to {document['end']}.")
    if document["status"] != "scanned":
        print("Too few to scan.")
    elif not document["clusters"]:
        print("No cluster was found.")
    for kind, groups in (("cluster", document["clusters"]), ("deficit", document["deficits"])):
        if groups:
            windows = wording.count(sum(group["windows"] for group in groups), "significant window")
            print(
                f"\nThe strongest {kind}: {groups[0]['description']} ({wording.p_is(groups[0]['p_value'])})."
            )
            print(f"{windows} in {wording.count(len(groups), 'group')}; the strongest of each:")
            headings = ["From", "To", "Cases", "Expected", "ln lambda", "p", "Calibrated p", "Windows", ""]
            print_table(headings, map(_row, groups))
    too_long, too_old = document["windows_too_long"], document["windows_too_old"]
    if too_long or too_old:
        print(f"Significant windows not reported: {too_long:,} too long, {too_old:,} too old.")


def _row(group: Document) -> list[object]:
    return [
        *(group[name] for name in ("first_date", "last_date", "observed")),
        wording.number(group["expected"]),
        f"{group['log_lambda']:.3f}",
        *(wording.p_value(group[name]) for name in ("p_value", "p_value_calibrated")),
        group["windows"],
        "probable artefact" if group["artefact"] else "",
    ]
