"""E-mail about a round. It gives counts of clusters and a path, and never anything about a case."""

import os
import smtplib
import socket
import ssl
from email.message import EmailMessage
from email.utils import formatdate, make_msgid

from monitor import wording
from monitor.documents import Document
from monitor.errors import InputError, describe_without_values
from monitor.files import PathLike
from monitor.reporting.rounds.summary import NOTHING_SCANNED
from monitor.results.outcome import RoundOutcome
from monitor.settings import MailSettings
from monitor.store.ledger import Entry
from monitor.surveillance.workspace import locate

_SECONDS_TO_WAIT = 30


def notice(entry: Entry, run: RoundOutcome | None, refused_files: int) -> tuple[str, str]:
    """The subject and the text."""
    lines = []
    if run is None:
        subject = f"monitor: the {entry.job} round FAILED"
        # The reason may quote a file, so it stays on the machine.
        lines.append(
            f"The {entry.job} round due on {wording.day(entry.due_at)} failed, and will not be tried again."
        )
        lines.append(f"`monitor schedule status` says why. Mend that, then run `monitor run {entry.job}`.")
    else:
        failed = sum(registry.failed for registry in run.registries)
        subject = f"monitor: the {entry.job} round for {run.year} is complete"
        if failed:
            subject += ", with failures"
        needing = wording.count(len(run.needing_attention), "cluster needs", "clusters need")
        lines.append(f"{needing} a look." if run.tests else NOTHING_SCANNED)
        if failed:
            lines.append(f"{wording.count(failed, 'registry', 'registries')} could not be analysed.")
        lines.append(f"The report of run {run.run}: {run.report}")
    if refused_files:
        lines.append(
            f"{wording.count(refused_files, 'file')} could not be imported: see refused/ in the inbox."
        )
    return subject, "\n".join(lines) + "\n"


def send(mail: MailSettings, subject: str, text: str) -> None:
    message = EmailMessage()
    message["Subject"], message["From"], message["To"] = subject, mail.sender, ", ".join(mail.recipients)
    message["Date"], message["Message-ID"] = formatdate(), make_msgid(domain="monitor.invalid")
    message.set_content(text)
    password = os.environ.get("MONITOR_MAIL_PASSWORD", "")
    if mail.username and not password:
        raise InputError(
            "mail.username is set, but the environment variable MONITOR_MAIL_PASSWORD is not. Set it."
        )
    try:
        with _connect(mail) as server:
            if mail.security == "starttls":
                server.starttls(context=ssl.create_default_context())
            if mail.username:
                server.login(mail.username, password)
            server.send_message(message)
    except OSError as error:
        raise InputError(
            f"Mail could not be sent through {mail.host}:{mail.port} ({describe_without_values(error)}). "
            "Check [mail] in monitor.toml."
        ) from None


def _connect(mail: MailSettings) -> smtplib.SMTP:
    own_name = socket.gethostname()  # Left out, it is looked up, which can hang on a closed network.
    if mail.security == "tls":
        context = ssl.create_default_context()
        return smtplib.SMTP_SSL(mail.host, mail.port, own_name, timeout=_SECONDS_TO_WAIT, context=context)
    return smtplib.SMTP(mail.host, mail.port, own_name, _SECONDS_TO_WAIT)


def schedule_test_mail(*, workspace: PathLike | None = None) -> Document:
    """Send a message now, to show that the settings work."""
    mail = locate(workspace).settings.mail
    if mail is None:
        raise InputError("No mail is set up. Add a [mail] section to monitor.toml.")
    send(mail, "monitor: a test", "Notices of finished and failed rounds will come to this address.\n")
    return {"sent_to": list(mail.recipients)}
