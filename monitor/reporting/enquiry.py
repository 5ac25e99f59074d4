"""This module prepares the page that answers an enquiry."""

from collections.abc import Sequence
from typing import Any

from monitor.messages import gettext as _
from monitor.registry.places import RegistryMap
from monitor.reporting.area_report import ratios_and_notes
from monitor.reporting.figures.maps import Highlight, drawer_of
from monitor.reporting.sections import section
from monitor.results.enquiry import EnquiryResult


def page_context(
    result: EnquiryResult, registry_map: RegistryMap, observed: Sequence[float], expected: Sequence[float]
) -> dict[str, Any]:
    drawer = drawer_of(registry_map)
    if result.focused:
        body = section(result.focused, drawer, observed, expected)
    else:
        ratios, notes = ratios_and_notes(observed, expected)
        asked = [drawer.position[area] for area in result.areas.ids] if result.areas else []
        body = drawer.draw(ratios, notes=notes, clusters=[Highlight("", asked, meaning=_("asked about"))])
    return {"result": result, "drawer": drawer, "body": body}
