"""The page that answers an enquiry."""

from collections.abc import Sequence
from pathlib import Path

from monitor.registry.places import RegistryMap
from monitor.reporting.area_report import ratios_and_notes
from monitor.reporting.figures.maps import Highlight, drawer_of
from monitor.reporting.html import write_page
from monitor.reporting.sections import section
from monitor.results.enquiry import EnquiryResult


def write_enquiry(
    path: Path,
    result: EnquiryResult,
    registry_map: RegistryMap,
    observed: Sequence[float],
    expected: Sequence[float],
    erased_cases: int,
) -> None:
    drawer = drawer_of(registry_map)
    if result.focused:
        body = section(result.focused, drawer, observed, expected)
    else:
        ratios, notes = ratios_and_notes(observed, expected)
        asked = [drawer.position[area] for area in result.areas.ids] if result.areas else []
        body = drawer.draw(ratios, notes=notes, clusters=[Highlight("", asked, meaning="asked about")])
    write_page(path, "enquiry.html", result=result, drawer=drawer, body=body, erased_cases=erased_cases)
