"""This module makes the document that is sent out about an investigation."""

from datetime import date

from sqlalchemy.orm import Session

from monitor.documents import Document, as_document
from monitor.errors import InputError, option
from monitor.files import PathLike, whole_file
from monitor.messages import gettext as _
from monitor.registry.subgroups import Classifier
from monitor.reporting.document_files import Form, document_file, form_of
from monitor.reporting.investigations.disclosure import notes_for_document
from monitor.reporting.investigations.document import DocumentToSend
from monitor.results.disclosure import Disclosure
from monitor.results.investigations import Investigation
from monitor.settings import Settings
from monitor.store import investigations
from monitor.surveillance.investigations.details import load_details
from monitor.surveillance.workspace import open_to_read


def investigations_report(
    investigation: str | int, out: PathLike, *, workspace: PathLike | None = None
) -> Document:
    """Write the document to send, as Word (.docx) or as a page to print (.html).

    It has nothing about one child, and only the notes that were marked for it.
    """
    home = open_to_read(workspace)
    path = home.checked_output(out)
    form = form_of(path)
    if form is None or form == "xlsx":
        raise InputError(_("Give {option} a name that ends in .docx or .html.", option=option("out")))
    with home.database.reading() as session:
        found = investigations.find(investigations.load(session), investigation)
        content = document_bytes(session, found, home.settings, home.classifier(), form)
    with whole_file(path) as draft:
        draft.write_bytes(content)
    notes = notes_for_document(found)
    return as_document(investigation=found.id, file=path, notes=len(notes.fit), notes_left_out=notes.left_out)


def document_bytes(
    session: Session, investigation: Investigation, settings: Settings, classifier: Classifier, form: Form
) -> bytes:
    details = load_details(session, investigation, settings, classifier)
    rule, definition = Disclosure.of(settings.report), settings.cases.definition
    contents = DocumentToSend(investigation, details, rule, definition, date.today()).contents()
    return document_file(contents, form)
