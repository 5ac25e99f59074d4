"""These sentences are the spatial round's: what is not on the map, what was not scanned, and why."""

from datetime import date

from monitor import wording
from monitor.messages import by_audience, gettext as _, message, ngettext

IdShape = tuple[int, int, int]
"""An id's shape is its numbers of letters, digits and other characters."""


@message
def cluster_in_areas(areas: int) -> str:
    return ngettext("in {count} area", "in {count} areas", areas)


@message
def cluster_in_areas_since(areas: int, basis: str, first_date: date) -> str:
    extent, day = wording.count(areas, "area"), wording.day(first_date)
    if basis == "conception":
        return _("in {areas} conceived since {day}", areas=extent, day=day)
    return _("in {areas} born since {day}", areas=extent, day=day)


@message
def too_few_cases_on_map(cases: int, fewest: int) -> str:
    return _("{cases} on the map; the scans need {least}.", cases=wording.count(cases, "case"), least=fewest)


@message
def flexible_scan_needs_boundaries() -> str:
    return _("The flexible scan was not run: it needs boundaries.")


@message
def years_lack_area_births(years: list[int]) -> str:
    return _("No births by area are recorded for {years}. Import area-births.", years=wording.listed(years))


@message
def one_area_has_births() -> str:
    return _("Only one of its areas has births. Import area-births for the others.")


@message
def areas_lack_coordinates() -> str:
    return _("Fewer than two of its areas have coordinates. Import areas or boundaries.")


@message
def areas_off_map(areas: list[str], on_globe: bool) -> str:
    named = wording.listed(areas)
    return _("These areas have no {axes}, and are off the map: {areas}.", axes=_axes(on_globe), areas=named)


@message
def areas_lack_some_years(areas: list[str]) -> str:
    return _("These areas lack births for some years, taken as none: {areas}.", areas=wording.listed(areas))


@message
def areas_with_more_cases_than_births(areas: list[str]) -> str:
    named = wording.listed(areas)
    return _("These areas have more cases than births: {areas}. Correct the births.", areas=named)


@message
def areas_without_point(births: int, share: float, records: int) -> str:
    return _(
        "The areas with no point have {births} ({share}) and {records}, which no scan includes.",
        births=wording.count(births, "birth"),
        share=wording.percent(share),
        records=wording.count(records, "record"),
    )


@message
def source_lacks_axes(source: str, on_globe: bool) -> str:
    axes = _axes(on_globe)
    return _("{name} was not tested: import it with {axes}, which the areas have.", name=source, axes=axes)


@message
def source_not_tested_off_map(source: str) -> str:
    return _("{name} was not tested, being off this map.", name=source)


def _axes(on_globe: bool) -> str:
    return _("lon and lat") if on_globe else _("x and y")


@message
def records_off_map(records: int, total: int) -> str:
    off, every = wording.number(records), wording.count(total, "record")
    return _("{number} of {records} could not be put on the map.", number=off, records=every)


@message
def no_record_on_map(causes: list[str]) -> str:
    lacking = _("Their areas have no point, or no births in their year. Import what is lacking.")
    why = " ".join(causes) or lacking
    return _("None of its records could be put on the map, so nothing was scanned. {why}", why=why)


@message
def residences_matched_as_numbers(codes: int) -> str:
    return ngettext(
        "{count} residmo code matched an area only as a number.",
        "{count} residmo codes matched an area only as a number.",
        codes,
    )


@message
def residences_fit_several_areas(records: int) -> str:
    shown = wording.number(records)
    return _("In {count} of them, residmo fits several areas. Write it with its leading zeros.", count=shown)


@message
def residences_blank(share: float) -> str:
    return _(
        "There is no residmo in {share} of the records. Import the cases again with the mother's area in "
        "that column; a layout can rename yours.",
        share=wording.percent(share),
    )


@message
def residences_unknown(share: float, residence_shapes: list[IdShape], area_shapes: list[IdShape]) -> str:
    """Compare the shapes of the unknown residences with those of the areas' ids. The commonest come first."""
    return _(
        "In {share} of the records, residmo is no area's id. There it has {own}; the areas' ids have {ids}.",
        share=wording.percent(share),
        own=_pattern(residence_shapes),
        ids=_pattern(area_shapes),
    )


def _pattern(shapes: list[IdShape]) -> str:
    commonest = _(" or ").join(_shape(*shape) for shape in shapes[:2])
    return _("{shapes}, among others", shapes=commonest) if len(shapes) > 2 else commonest


def _shape(letters: int, digits: int, others: int) -> str:
    parts = [
        letters and ngettext("{count} letter", "{count} letters", letters),
        digits and ngettext("{count} digit", "{count} digits", digits),
        others and ngettext("{count} other character", "{count} other characters", others),
    ]
    return wording.listed(filter(None, parts))


@message
def residences_too_long(length: int, share: float) -> str:
    return _(
        "Its first {length} characters match an area in {share} of those. Import the cases again with a "
        "layout that cuts it: [columns.residmo] with length = {length}.",
        length=length,
        share=wording.percent(share),
    )


@message
def residences_too_short() -> str:
    return _(
        "It matches only the start of the areas' ids. Import areas and area-births with ids as short as "
        "residmo, and --replace."
    )


@message
def residences_use_other_ids() -> str:
    return by_audience(
        terminal=_("Import areas with the ids that the cases use, or map the values in a layout."),
        browser=_("Import areas with the ids that the cases use, or match the values."),
    )


@message
def map_too_large_for(test: str) -> str:
    if test == "gam":
        return _("The map is too large for the test gam, which was not made. Raise spatial.gam_radius.")
    return _("The map is too large for the test {test}, which was not made.", test=test)
