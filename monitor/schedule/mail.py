"""This module sends e-mail, in any alphabet, and says who did not get it."""

import base64
import os
import smtplib
import socket
import ssl
from collections.abc import Sequence
from contextlib import closing, suppress
from email import policy
from email.message import EmailMessage
from email.utils import formatdate, getaddresses, make_msgid, parseaddr, quote

from monitor.errors import InputError
from monitor.messages import gettext as _, worded
from monitor.settings import MailSettings

_SECONDS_TO_WAIT = 30
_LOGGED_IN, _GO_ON = 235, 334


def addresses(mail: MailSettings) -> list[str]:
    """Give the recipients' addresses, without their names."""
    found = (address or line for line in mail.recipients for _name, address in getaddresses([line]))
    return list(dict.fromkeys(found))


def send(mail: MailSettings, recipients: Sequence[str], subject: str, text: str) -> list[str]:
    """Send a mail in the current reader's words, and give the recipients who were refused."""
    password = os.environ.get("MONITOR_MAIL_PASSWORD", "")
    if mail.username and not password:
        raise InputError(
            _("mail.username is set, but the environment variable MONITOR_MAIL_PASSWORD is not. Set it.")
        )
    try:
        with closing(_connect(mail)) as server:
            if mail.security == "starttls":
                server.starttls(context=ssl.create_default_context())
            server.ehlo_or_helo_if_needed()
            if mail.username:
                _log_in(server, mail.username, password)
            refused = _hand_over(server, mail.sender, recipients, worded(subject), worded(text) + "\n")
            with suppress(OSError):  # The message has gone, and must not go twice.
                server.quit()
    except (OSError, ValueError) as error:
        details = [type(error).__name__, getattr(error, "smtp_code", None), getattr(error, "strerror", None)]
        reason = ": ".join(str(detail) for detail in details if detail)
        raise InputError(
            _(
                "Mail could not be sent through {server} ({reason}). Check [mail] in monitor.toml.",
                server=f"{mail.host}:{mail.port}",
                reason=reason,
            )
        ) from None
    return refused


def refusal(refused: Sequence[str]) -> str:
    return _(
        "The mail server refused {names}. Check mail.recipients in monitor.toml.", names=", ".join(refused)
    )


def _connect(mail: MailSettings) -> smtplib.SMTP:
    # Left out, this machine's name is looked up, which can hang on a closed network.
    own_name = _ascii_domain(socket.gethostname()) or "localhost"
    if mail.security == "tls":
        context = ssl.create_default_context()
        return smtplib.SMTP_SSL(mail.host, mail.port, own_name, timeout=_SECONDS_TO_WAIT, context=context)
    return smtplib.SMTP(mail.host, mail.port, own_name, _SECONDS_TO_WAIT)


def _log_in(server: smtplib.SMTP, username: str, password: str) -> None:
    if (username + password).isascii():
        server.login(username, password)
        return
    # The standard library sends only ASCII, though the protocol takes UTF-8.
    if "PLAIN" in server.esmtp_features.get("auth", "").upper().split():
        mechanism, answers = "PLAIN", [f"\0{username}\0{password}"]
    else:
        mechanism, answers = "LOGIN", [username, password]
    code, reply = server.docmd("AUTH", mechanism)
    for answer in answers:
        if code == _GO_ON:
            code, reply = server.docmd(base64.b64encode(answer.encode("utf-8", "surrogateescape")).decode())
    if code != _LOGGED_IN:
        raise smtplib.SMTPAuthenticationError(code, reply)


def _hand_over(
    server: smtplib.SMTP, sender: str, recipients: Sequence[str], subject: str, text: str
) -> list[str]:
    name, address = parseaddr(sender)
    origin = _as_sent(address)
    # Accents before the @ have no ASCII form, so only some servers take them.
    sendable = {
        recipient: _as_sent(recipient)
        for recipient in recipients
        if _as_sent(recipient).isascii() or server.has_extn("smtputf8")
    }
    if not sendable:
        return list(recipients)
    message = EmailMessage(policy.default.clone(cte_type="7bit"))
    message["From"] = f'"{quote(name)}" <{origin}>' if name else origin
    message["Subject"], message["To"] = subject, ", ".join(sendable.values())
    message["Date"], message["Message-ID"] = formatdate(), make_msgid(domain="monitor.invalid")
    message.set_content(text)
    try:
        refused = server.send_message(message, origin, list(sendable.values()))
    except smtplib.SMTPRecipientsRefused:
        return list(recipients)
    return [each for each in recipients if each not in sendable or sendable[each] in refused]


def _as_sent(address: str) -> str:
    local, at, domain = address.rpartition("@")
    return f"{local}@{_ascii_domain(domain) or domain}" if at else address


def _ascii_domain(name: str) -> str | None:
    try:
        return name.encode("idna").decode()
    except UnicodeError:
        return None
