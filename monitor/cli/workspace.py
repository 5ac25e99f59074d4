"""These are the options before the command, and the commands that make or check a workspace."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Context, Option

import monitor
from monitor import wording
from monitor.cli import options
from monitor.cli.groups import app
from monitor.cli.output import emit, print_table, progress
from monitor.documents import Document


def _print_version(asked: bool) -> None:
    if asked:
        print(f"monitor {monitor.__version__}")
        raise typer.Exit


@app.callback()
def choose_workspace(
    context: Context,
    workspace: Annotated[
        Path | None,
        Option(
            "-C", "--workspace", metavar="DIR", help="The workspace.", show_default="MONITOR_HOME, or here"
        ),
    ] = None,
    _: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    context.obj = workspace


@app.command()
def demo(
    context: Context,
    folder: Annotated[Path | None, Argument(metavar="[DIR]", show_default="monitor-demo")] = None,
    jobs: options.Jobs = None,
    as_json: options.Json = False,
) -> None:
    """Make synthetic registries, run every round on them, and print where the reports are."""

    def summarise(document: Document) -> None:
        print(f'To work in this synthetic workspace: monitor -C "{document["workspace"]}" serve')
        print("Or open its reports in a browser:")
        for title, path in document["reports"].items():
            print(f"{title}: {path}")

    with progress() as report:
        document = monitor.demo(folder or context.obj or "monitor-demo", jobs=jobs, progress=report)
    emit(document, as_json, summarise)


@app.command()
def init(
    context: Context,
    folder: Annotated[Path | None, Argument(metavar="DIR")] = None,
    as_json: options.Json = False,
) -> None:
    """Make a workspace: monitor.toml, an empty database and output/."""

    def summarise(document: Document) -> None:
        print(f"{document['workspace']} {'is now' if document['created'] else 'was already'} a workspace.")
        print(f'Next, to go on in a browser: monitor -C "{document["workspace"]}" serve')
        print(f'Or in the terminal: monitor -C "{document["workspace"]}" import cases FILE')

    emit(monitor.init(folder or context.obj or "."), as_json, summarise)


@app.command()
def check(
    context: Context,
    year: Annotated[int | None, Option(help="Only the five birth years that end with this one.")] = None,
    registries: options.Registries = None,
    html: options.Html = None,
    as_json: options.Json = False,
) -> None:
    """Check the quality of the data: duplicates, contradictions, gaps and EUROCAT's indicators."""
    document = monitor.check(workspace=context.obj, year=year, registries=registries or (), html=html)
    emit(document, as_json, _summarise_check)


def _summarise_check(document: Document) -> None:
    from monitor.registry.case_definition import not_counted
    from monitor.results.quality_indicators import SOURCE_NOTE

    if not document["registries"]:
        print("There are no cases yet. Start with `monitor import cases FILE`.")
    for registry in document["registries"]:
        counts = wording.count(registry["records"], "record"), wording.count(registry["concerns"], "point")
        print(f"\n{registry['registry']}: {counts[0]}, {counts[1]} to check")
        if left_out := registry["fetal_deaths_left_out"]:
            print(not_counted(left_out))
        changes = filter(None, [*registry["reporting_changes"], registry["incomplete_year"]])
        for description in dict.fromkeys(change["description"] for change in changes):
            print(description)
        titled = {code: f"{code} {title}".strip() for code, title in registry["code_titles"].items()}
        rows = [(check["title"], _found(check)) for check in registry["checks"] if check["count"]]
        titles = {check["key"]: check["title"] for check in registry["checks"]}
        rows += [(titles[key], f"Not checked. {why}") for key, why in registry["checks_not_made"].items()]
        if codes := registry["unmatched_codes"]:
            rows.append(("Codes in no subgroup", wording.listed(titled[code] for code in codes)))
        if low := [
            f"{c['column']} {wording.percent(c['share'])}" for c in registry["completeness"] if c["low"]
        ]:
            rows.append(("Known for under 90%", wording.listed(low, 12)))
        if low := [year["year"] for year in registry["years"] if year["low"]]:
            rows.append(("Prevalence under 200 per 10,000", wording.listed(low)))
        rows.append(("Cases with a vague code", wording.percent(registry["vague_share"])))
        print_table(["Check", "Found"], rows)
        if limited := registry["limited_subgroups"]:
            print()
            print_table(
                ["Subgroup", "What the codes cannot decide", "Codes in doubt"],
                (_limited_row(subgroup, titled) for subgroup in limited),
            )
        _print_further_checks(registry["further_checks"])
        _print_indicators(registry["indicators"])
    if document["registries"]:
        print(f"\n{SOURCE_NOTE}")


def _print_further_checks(checks: list[Document]) -> None:
    made = [check for check in checks if check["count"] is not None]
    failed = [check for check in made if check["count"]]
    print(f"\nFurther checks: {len(made)} of {len(checks)} could be made, and {len(failed)} found records.")
    rows = [(check["title"], _found(check)) for check in failed]
    rows += [(check["title"], f"Not checked. {check['reason']}") for check in checks if check not in made]
    if rows:
        print_table(["Further check", "Found"], rows)


def _print_indicators(indicators: list[Document]) -> None:
    from monitor.results.quality_indicators import IndicatorWithCases

    rows = []
    for indicator in map(IndicatorWithCases.model_validate, indicators):
        title = f"{indicator.title} (inferred)" if indicator.inferred else indicator.title
        figure = ". ".join(filter(None, [indicator.in_words, indicator.note]))
        to_check = [] if indicator.lists_counted_cases else indicator.case_ids
        rows.append((indicator.number, title, figure, wording.listed(to_check, 4)))
    print()
    print_table(["", "Indicator", "Figure", "Cases to check"], rows)


def _found(check: Document) -> str:
    from monitor.results.quality import CODING_SYSTEM, HEAPED_DATES

    cases = f"{check['count']}: {wording.listed(check['case_ids'], 6)}"
    # These two titles do not say what was found.
    return f"{cases}. {check['advice']}" if check["key"] in (HEAPED_DATES, CODING_SYSTEM) else cases


def _limited_row(subgroup: Document, titled: dict[str, str]) -> list[str]:
    meaning = " ".join(filter(None, [subgroup["reason"], subgroup["coding_note"]]))
    codes = (f"{titled[code]} ({times:,})" for code, times in subgroup["doubtful_codes"].items())
    return [subgroup["name"], meaning, "; ".join(codes)]
