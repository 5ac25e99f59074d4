"""This is the public function behind `monitor prevalence`."""

from collections.abc import Sequence

from monitor.arguments import as_list
from monitor.documents import Document
from monitor.errors import InputError, option
from monitor.files import PathLike, whole_file
from monitor.reporting.csv_files import write_rows
from monitor.reporting.html import write_page
from monitor.reporting.prevalence import flat_rows, page_context
from monitor.reporting.prevalence_workbook import prevalence_workbook
from monitor.results.disclosure import Disclosure
from monitor.surveillance.prevalence.counting import count_cases
from monitor.surveillance.prevalence.tables import Question, tabulate
from monitor.surveillance.workspace import open_to_read


def prevalence(
    *,
    workspace: PathLike | None = None,
    registries: Sequence[str] = (),
    subgroups: Sequence[str] = (),
    first_year: int | None = None,
    last_year: int | None = None,
    by: Sequence[str] = (),
    suppress: bool = False,
    out: PathLike | None = None,
    html: PathLike | None = None,
) -> Document:
    """Cases per 10,000 births in each subgroup, with and without genetic cases.

    `by` takes any of "year", "outcome", "age" and "registry". `suppress` hides small counts and rounds
    the rest, as a public report does. `out` is a workbook (.xlsx) or a CSV file.
    """
    home = open_to_read(workspace)
    path = home.checked_output(out) if out else None
    if path and path.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError(f"{option('out')} is {path}. Give a name that ends in .xlsx or .csv.")
    registries, subgroups, by = map(as_list, (registries, subgroups, by))
    disclosure = Disclosure.of(home.settings.report) if suppress else None
    question = Question(registries, subgroups, first_year, last_year, by, disclosure)
    counts = count_cases(home, registries)
    table = tabulate(counts, question)
    if path and path.suffix.lower() == ".csv":
        write_rows(path, [], flat_rows(table))
    elif path:
        with whole_file(path) as draft:
            draft.write_bytes(prevalence_workbook(table, counts.subgroups))
    if html:
        write_page(home.checked_output(html), "prevalence.html", **page_context(table))
    return {**table.model_dump(mode="json"), "file": str(path.resolve()) if path else None}
