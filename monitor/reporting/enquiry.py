"""The page that answers an enquiry."""

from collections.abc import Sequence
from pathlib import Path

from monitor.documents import Document
from monitor.registry.places import RegistryMap
from monitor.reporting.area_report import ratios_and_notes
from monitor.reporting.figures.maps import Highlight, drawer_of
from monitor.reporting.html import write_page
from monitor.reporting.sections import document_section


def write_enquiry(
    path: Path, document: Document, where: RegistryMap, observed: Sequence[float], expected: Sequence[float]
) -> None:
    geography = drawer_of(where)
    if document["focused"]:
        body = document_section(document["focused"], geography, observed, expected)
    else:
        ratios, notes = ratios_and_notes(observed, expected)
        asked = Highlight(
            "", [geography.position[area] for area in document["areas"]["ids"]], meaning="asked about"
        )
        body = geography.draw(ratios, notes=notes, clusters=[asked])
    write_page(path, "enquiry.html", document=document, geography=geography, body=body)
