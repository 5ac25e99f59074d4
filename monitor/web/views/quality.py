"""These pages show the quality of a registry's current records, and list the records to mend."""

from collections.abc import Sequence
from typing import NamedTuple

from flask import Blueprint, abort, request, url_for

from monitor.errors import require_known
from monitor.messages import gettext as _, joined
from monitor.registry import case_definition, list_versions
from monitor.registry.period import birth_years
from monitor.registry.quality import NEEDED_VARIABLES
from monitor.results.quality import FullQuality
from monitor.sentences import visitor_actions
from monitor.web.queries import queries
from monitor.web.site import note_seen, page, record
from monitor.web.views import forms

routes = Blueprint("quality", __name__)
_RECORDS_ON_A_PAGE = 50


class _Listing(NamedTuple):
    title: str
    explanation: str
    numlocs: Sequence[str]
    columns: Sequence[str]
    reason: str | None = None
    """The reason says why no record was looked at."""


@routes.get("/quality")
def show() -> str:
    names = _registries()
    if not names:
        return page("quality/overview.html", registry=None)
    registry, year = _chosen(names)
    quality, labels = queries().quality(registry, year)
    return page(
        "quality/overview.html",
        registries=[(name, name) for name in names],
        registry=registry,
        year=year,
        years=year and birth_years(year, queries().settings.annual.years),
        quality=quality,
        labels=labels,
        code_lists=list_versions.in_words(labels.classifier.lists),
        list_address=lambda key: url_for(".list_records", key=key, registry=registry, year=year),
    )


@routes.get("/quality/<key>")
def list_records(key: str) -> str:
    registry, year = _chosen(_registries() or abort(404, _("There are no cases yet.")))
    quality, labels = queries().quality(registry, year)
    listing = _listings(quality).get(key) or abort(404)
    number = max(1, request.args.get("page", 1, type=int))
    start = (number - 1) * _RECORDS_ON_A_PAGE
    shown = listing.numlocs[start : start + _RECORDS_ON_A_PAGE]
    if listing.numlocs and not shown:
        abort(404, _("The list has no such page. It may have become shorter."))
    if shown:
        note_seen(registry, shown)
        record(visitor_actions.opened_case_list())
    columns = [column for column in listing.columns if column != "type"]  # Every row has the outcome.
    return page(
        "quality/records.html",
        registry=registry,
        year=year,
        listing=listing,
        rows=queries().records_to_check(registry, shown, columns, labels),
        total=len(listing.numlocs),
        start=start,
        page_number=number,
        address=url_for(".list_records", key=key, registry=registry, year=year, page=""),
    )


def _registries() -> list[str]:
    return [each.registry for each in queries().holdings() if each.cases]


def _chosen(names: Sequence[str]) -> tuple[str, int | None]:
    registry = forms.text("registry") or names[0]
    require_known(_("registry"), [registry], names)
    return registry, forms.year("year")


def _listings(quality: FullQuality) -> dict[str, _Listing]:
    title = _("Early fetal deaths")
    found = {"left-out": _Listing(title, case_definition.REASON, quality.fetal_death_ids, ["gestlength"])}
    for check in quality.checks:
        columns, reason = NEEDED_VARIABLES.get(check.key, ()), quality.checks_not_made.get(check.key)
        found[check.key] = _Listing(check.title, check.advice, check.case_ids, columns, reason)
    for each in quality.further_checks:
        reason = each.reason if each.count is None else None
        found[each.key] = _Listing(each.title, each.advice, each.case_ids, each.columns, reason)
    for indicator in quality.indicators:
        counted, worse = _("It counts these cases."), _("These cases make it worse.")
        explanation = joined([indicator.definition, counted if indicator.lists_counted_cases else worse])
        found[indicator.key] = _Listing(
            indicator.title, explanation, indicator.case_ids, indicator.columns, indicator.reason
        )
    return found
