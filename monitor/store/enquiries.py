"""This module stores and loads the answers to enquiries."""

from dataclasses import asdict, dataclass, fields
from datetime import datetime

from sqlalchemy import select
from sqlalchemy.orm import Session

from monitor.results.enquiry import EnquiryResult
from monitor.store.models import Enquiry
from monitor.store.versions import last_id


@dataclass(frozen=True)
class StoredEnquiry:
    """This is one row of `models.Enquiry`, which explains the fields."""

    page: str
    named_by_user: bool
    centre: str
    made_at: datetime
    document: str
    areas: list[tuple[str, float, float]]
    erased_cases: int = 0
    needs_drawing: bool = False

    @property
    def result(self) -> EnquiryResult:
        return EnquiryResult.model_validate_json(self.document)


def save(session: Session, enquiry: StoredEnquiry) -> None:
    """Store an answer, in place of an earlier one that had the same page."""
    earlier = session.scalar(select(Enquiry.id).where(Enquiry.page == enquiry.page))
    session.merge(Enquiry(id=earlier or last_id(session, Enquiry) + 1, **asdict(enquiry)))
    session.flush()


def load(session: Session) -> list[StoredEnquiry]:
    names = [field.name for field in fields(StoredEnquiry)]
    rows = session.scalars(select(Enquiry).order_by(Enquiry.id))
    return [StoredEnquiry(**{name: getattr(row, name) for name in names}) for row in rows]
