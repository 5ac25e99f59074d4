"""This module prints an import's summary in the terminal."""

import textwrap
from collections import Counter

from monitor import wording
from monitor.cli.births_changes import births_change_lines
from monitor.documents import Document

_WIDTH = 110
_LABEL_WIDTH = 16


def print_import_summary(summary: Document) -> None:
    previous, of_cases = None, bool(summary["codes"])
    for file in summary["files"]:
        details = [file["format"], wording.count(file["rows"], "row") + " used"]
        if file["sheet"] and file["sheet"] not in file["file"]:
            details.insert(1, f"sheet {file['sheet']}")
        if file["layout"]:
            details.append(f"layout {file['layout']}")
        print(f"{file['file']}: {', '.join(details)}")
        if previous is None or _columns(file, of_cases) != _columns(previous, of_cases):
            for label, text in _columns(file, of_cases):
                _print_line(label, text)
        for label, text in _passed_over(file):
            _print_line(label, text)
        previous = file
    _print_totals(summary)
    _print_case_changes(summary["case_changes"])
    for line in births_change_lines(summary["births_changes"]):
        _print_line("Changed", line)


def _columns(file: Document, of_cases: bool) -> list[tuple[str, str]]:
    """Files of one import are mostly alike, so this part is shown only where it changes."""
    read = [_origin(column["column"], column["source"]) for column in file["columns"]]
    unstored = file["unstored_columns"]
    others = ", ".join(header for header in file["unread_columns"] if header not in unstored)
    return [
        ("Read", ", ".join(read)),
        ("Not read", f"{others} (stored as given)" if others and of_cases else others),
        ("Not stored", ", ".join(unstored)),
        ("Dates", file["date_order"] or ""),
    ]


def _origin(column: str, source: list[str]) -> str:
    if not source:
        return f"{column} (given)"
    if [header.lower() for header in source] == [column]:
        return column
    return f"{column} from {' and '.join(source)}"


def _passed_over(file: Document) -> list[tuple[str, str]]:
    lines = [("Note", reading) for reading in file["readings"]]
    for sheet in file["unread_sheets"]:
        lines.append(("Passed over", f"sheet {sheet['sheet']}, with {wording.count(sheet['rows'], 'row')}"))
    for rows in file["passed_over"]:
        which = f" ({wording.listed(rows['rows'], 10)})" if rows["count"] == len(rows["rows"]) else ""
        lines.append(("Passed over", f"{wording.count(rows['count'], 'row')}{which}: {rows['reason']}"))
    return lines


def _print_totals(summary: Document) -> None:
    codes, by_registry, by_year = summary["codes"], Counter[str](), Counter[int | None]()
    for item in summary["by_year"]:
        by_registry[item["registry"]] += item["count"]
        by_year[item["year"]] += item["count"]
    if not by_year:
        return
    print("Cases" if codes else "Births")
    years = sorted(by_year, key=lambda year: (year is None, year))
    _print_line("By registry", "; ".join(f"{name}:\0{count:,}" for name, count in by_registry.items()))
    _print_line("By year", "; ".join(f"{year or 'unknown'}:\0{by_year[year]:,}" for year in years))
    if codes:
        counted = (
            f"{codes['in_a_subgroup']:,} of {wording.count(codes['cases'], 'case')} have a code in a subgroup"
        )
        _print_line("Codes", f"read as {wording.listed(codes['systems'])}; {counted}")
        for label, counts in (("Too short for", codes["too_short"]), ("Approximate", codes["approximate"])):
            _print_line(label, "; ".join(f"{subgroup}:\0{count:,}" for subgroup, count in counts.items()))
    if left_out := summary["fetal_deaths_left_out"]:
        from monitor.registry.case_definition import not_counted  # Late, to keep `--help` quick.

        _print_line("Left out", f"{not_counted(left_out)} Such records are still imported.")


def _print_case_changes(changes: Document) -> None:
    columns = [
        f"{each['column']}:\0{each['changed']:,}"
        + (f"\0({each['emptied']:,}\0emptied)" if each["emptied"] else "")
        for each in changes["columns"]
    ]
    _print_line("Changed", "; ".join(columns))
    for label, name, text in (
        ("Withdrawn", "still_withdrawn", "left withdrawn"),
        ("Corrected", "still_corrected", "left with staff's corrections"),
        ("Conflicts", "conflicts", "to settle"),
    ):
        if changes[name]:
            _print_line(label, f"{wording.count(changes[name], 'case')} {text}")


def _print_line(label: str, text: str) -> None:
    """A NUL stands for a space at which the line must not break."""
    if text:
        opening = f"  {label}".ljust(_LABEL_WIDTH)
        lines = textwrap.wrap(
            text, _WIDTH, initial_indent=opening, subsequent_indent=" " * _LABEL_WIDTH, break_on_hyphens=False
        )
        print("\n".join(lines).replace("\0", " "))
