"""This module lists enquiries, and draws their pages from their stored answers."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from markupsafe import Markup
from sqlalchemy.orm import Session

from monitor.documents import Document
from monitor.reporting.enquiry import page_context
from monitor.reporting.html import render, write_page
from monitor.store import enquiries, places
from monitor.store.enquiries import StoredEnquiry
from monitor.store.old_runs import EnquiryPage, read_enquiry_page
from monitor.surveillance.workspace import Workspace

ENQUIRY_PAGES = "output/enquiry-*.html"


@dataclass(frozen=True)
class ListedEnquiry:
    key: str
    title: str
    made_at: datetime
    registry: str | None
    """An enquiry of release 0.1 or 0.2, which is only a page, has None."""


def list_enquiries(home: Workspace) -> list[ListedEnquiry]:
    """List the enquiries, newest first, but for those whose pages the user named."""
    with home.database.reading() as session:
        stored = enquiries.load(session)
    answers = [(each, each.result) for each in stored if not each.named_by_user]
    listed = [
        ListedEnquiry(_key(each.page), result.title, each.made_at, result.registry)
        for each, result in answers
    ]
    for path, page in _old_pages(home, stored):
        made_at = datetime.fromtimestamp(path.stat().st_mtime, UTC)
        listed.append(ListedEnquiry(_key(path), page.title, made_at, None))
    return sorted(listed, key=lambda each: each.made_at, reverse=True)


def enquiry_page(home: Workspace, key: str, site: object) -> str | None:
    """Draw a listed enquiry as a page of the browser. Give None if none has this key."""
    with home.database.reading() as session:
        stored = enquiries.load(session)
        for enquiry in stored:
            if not enquiry.named_by_user and _key(enquiry.page) == key:
                return render("enquiry.html", site=site, **_context(session, enquiry))
    for path, page in _old_pages(home, stored):
        if _key(path) == key:
            as_html = replace(page, body=Markup(page.body), footer=Markup(page.footer))
            return render("web/saved_enquiry.html", site=site, enquiry=as_html)
    return None


def enquiry_key(document: Document) -> str:
    """Give the key of the enquiry for which `monitor.enquiry` returned this document."""
    return _key(document["report"])


def _key(page: str | Path) -> str:
    """A key is the digest that ends the page's name. The rest of the name may be that of someone's home."""
    return Path(page).stem.rpartition("-")[2]


def _old_pages(home: Workspace, stored: Sequence[StoredEnquiry]) -> Iterator[tuple[Path, EnquiryPage]]:
    """Read the pages that have no stored answer."""
    answered = {page_of(home, enquiry).resolve() for enquiry in stored}
    for path in home.folder.glob(ENQUIRY_PAGES):
        if path.resolve() not in answered and (page := read_enquiry_page(path.read_text("utf-8", "replace"))):
            yield path, page


def page_of(home: Workspace, enquiry: StoredEnquiry) -> Path:
    return home.folder / enquiry.page


def draw(session: Session, home: Workspace, enquiry: StoredEnquiry) -> None:
    """Write the page, and store the answer as drawn. The caller holds the lock on reports."""
    path = page_of(home, enquiry)
    write_page(path, "enquiry.html", **_context(session, enquiry))
    # A page that is drawn again keeps the date of its enquiry.
    os.utime(path, (enquiry.made_at.timestamp(), enquiry.made_at.timestamp()))
    enquiries.save(session, replace(enquiry, needs_drawing=False))


def _context(session: Session, enquiry: StoredEnquiry) -> dict[str, Any]:
    result = enquiry.result
    ids, observed, expected = zip(*enquiry.areas, strict=True)
    registry_map = places.load_map(session, result.data_version, enquiry.centre, ids)
    return page_context(result, registry_map, observed, expected) | {"erased_cases": enquiry.erased_cases}


def drawn_by_monitor(session: Session) -> list[StoredEnquiry]:
    """Give the enquiries whose pages monitor may draw again. A page that the user named is the user's own."""
    return [enquiry for enquiry in enquiries.load(session) if not enquiry.named_by_user]
