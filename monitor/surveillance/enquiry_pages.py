"""The pages of enquiries, which are drawn from their stored answers."""

import os
from dataclasses import replace
from pathlib import Path

from sqlalchemy.orm import Session

from monitor.reporting.enquiry import write_enquiry
from monitor.store import enquiries, places
from monitor.store.enquiries import StoredEnquiry
from monitor.surveillance.workspace import Workspace


def page_of(home: Workspace, enquiry: StoredEnquiry) -> Path:
    return home.folder / enquiry.page


def draw(session: Session, home: Workspace, enquiry: StoredEnquiry) -> None:
    """Write the page, and store the answer as drawn. The caller holds the lock on reports."""
    result, path = enquiry.result, page_of(home, enquiry)
    ids, observed, expected = zip(*enquiry.areas, strict=True)
    registry_map = places.load_map(session, result.data_version, enquiry.centre, ids)
    write_enquiry(path, result, registry_map, observed, expected, enquiry.erased_cases)
    # The browser dates an enquiry by its file.
    os.utime(path, (enquiry.made_at.timestamp(), enquiry.made_at.timestamp()))
    enquiries.save(session, replace(enquiry, needs_drawing=False))


def drawn_by_monitor(session: Session) -> list[StoredEnquiry]:
    """The enquiries whose pages monitor may draw again. A page that the user named is the user's own."""
    return [enquiry for enquiry in enquiries.load(session) if not enquiry.named_by_user]
