"""This module gives a table of prevalence as rows and as plots."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from markupsafe import Markup

from monitor import wording
from monitor.messages import gettext as _, joined
from monitor.registry import case_definition, list_versions
from monitor.reporting.csv_files import Row
from monitor.reporting.figures import charts
from monitor.reporting.figures.charts import Estimate
from monitor.reporting.figures.trends import PREVALENCE_LABEL, year_dot
from monitor.results.prevalence import Prevalence, PrevalenceRow, PrevalenceTable

BREAKDOWN_NAMES = {
    "registry": _("Registry"),
    "year": _("Year"),
    "outcome": _("Outcome"),
    "age": _("Mother’s age"),
}
_MOST_PLOTS = 8
_MOST_ROWS_IN_A_PLOT = 45


def notes(table: PrevalenceTable) -> list[str]:
    scope = _(
        "Births of {years} in {registries}, at data version {version}.",
        years=f"{table.first_year}–{table.last_year}",
        registries=wording.listed(table.registries, 12),
        version=table.data_version,
    )
    method = _(
        "Prevalence is cases per 10,000 live births and stillbirths, with an exact 95% interval. "
        "A case counts once in each of its subgroups. A genetic case has any genetic condition."
    )
    suppression = _(
        "Counts under {smallest}, zero included, are suppressed. The rest are rounded to a "
        "multiple of {rounding}, and the rates come from the rounded counts. This protects one table only. "
        "Someone who compares tables that share cases, such as tables for overlapping years, "
        "can often work out a suppressed count exactly.",
        smallest=table.smallest_count,
        rounding=table.rounding,
    )
    said = [scope, method, case_definition.DESCRIPTIONS[table.case_definition]]
    said.append(list_versions.in_words(table.code_list_versions))
    return [*said, suppression] if table.smallest_count else said


def flat_rows(table: PrevalenceTable) -> list[Row]:
    def figures(row: PrevalenceRow, found: Prevalence, ending: str) -> Row:
        values = {name: getattr(found, name) for name in Prevalence.model_fields}
        if row.suppressed and found.cases is None:
            values["cases"] = "suppressed"
        return {name + ending: value for name, value in values.items()}

    return [
        {
            **{name: getattr(row, name) for name in ("subgroup", "name", *table.by, "births")},
            **figures(row, row, ""),
            **figures(row, row.without_genetic, "_without_genetic"),
            "note": row.note,
            "fetal_deaths_left_out": row.fetal_deaths_left_out,
        }
        for row in table.rows
    ]


def page_context(table: PrevalenceTable, *, with_genetic: bool = True) -> dict[str, Any]:
    """Give the page's values, with a plot of each series along the years or else along the last breakdown."""
    along = "year" if "year" in table.by else next(reversed(table.by), "name")
    series: defaultdict[tuple[str, ...], list[PrevalenceRow]] = defaultdict(list)
    for row in table.rows:
        series[tuple(getattr(row, name) for name in ("name", *table.by) if name != along)].append(row)
    drawn = list(series.items())[:_MOST_PLOTS]
    return {
        "prevalence": table,
        "breakdowns": [BREAKDOWN_NAMES[name] for name in table.by],
        "notes": notes(table),
        "plots": [(joined(labels, ", "), _plot(rows, along, with_genetic)) for labels, rows in drawn],
        "with_genetic": with_genetic,
        "is_partly_drawn": len(drawn) < len(series)
        or (along != "year" and any(len(rows) > _MOST_ROWS_IN_A_PLOT for _, rows in drawn)),
    }


def _plot(rows: Sequence[PrevalenceRow], along: str, with_genetic: bool) -> Markup:
    labelled = [(getattr(row, along), row if with_genetic else row.without_genetic) for row in rows]
    if all(found.per_10000 is None for label, found in labelled):
        return Markup()
    if along == "year":
        dots = [
            year_dot(year, found.per_10000, found.lower, found.upper)
            for year, found in labelled
            if found.per_10000 is not None
        ]
        return charts.plot(dots, [], x_label=_("Year"), y_label=PREVALENCE_LABEL, years=True)
    estimates = [Estimate(name, found.per_10000, found.lower, found.upper) for name, found in labelled]
    return charts.forest_plot(estimates[:_MOST_ROWS_IN_A_PLOT], label=PREVALENCE_LABEL)
