"""Each subgroup's isolated, multiple and syndromic cases, for a page and for subgroups.csv."""

from collections import Counter

from monitor.registry.multiples import CLASS_NAMES
from monitor.reporting.csv_files import Row
from monitor.results.annual import AnnualRegistry, AnnualSubgroup


def class_columns(subgroup: AnnualSubgroup) -> Row:
    """Blank where its cases have no class: it cannot be told, or the run is older than the classes."""
    is_known = subgroup.can_be_told and (subgroup.cases_by_class or not subgroup.born)
    return {
        key.replace("-", "_"): subgroup.cases_by_class.get(key, 0) if is_known else None
        for key in CLASS_NAMES
    }


def class_table(registry: AnnualRegistry) -> tuple[list[str], list[tuple[str, Counter[str]]]]:
    """The headings that have any case, and each subgroup's name with its cases under them."""
    rows = []
    for subgroup in registry.subgroups:
        counts = Counter[str]()
        for key, cases in subgroup.cases_by_class.items():
            counts[_heading(key)] += cases
        if counts:
            rows.append((subgroup.name, counts))
    headings = dict.fromkeys(map(_heading, CLASS_NAMES))
    return [heading for heading in headings if any(counts[heading] for _, counts in rows)], rows


def _heading(key: str) -> str:
    """The isolated classes share one, since a subgroup's cases are nearly all in the same of them."""
    return "Isolated" if key.startswith("isolated-") else CLASS_NAMES[key].capitalize()
