import email
import email.policy
import socket
import ssl
from contextlib import contextmanager
from datetime import timedelta

import pytest
import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from tests.schedule.test_due_rounds import ANNUAL_ONLY, NOW, fill_inbox, last_annual, tick


class Mailbox(list):
    refusing = False

    async def handle_DATA(self, server, session, envelope):
        if self.refusing:
            return "451 Try later"
        self.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"


@contextmanager
def mail_server(**options):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    box = Mailbox()
    box.settings = f'\n[mail]\nhost = "127.0.0.1"\nport = {port}\n'
    box.settings += 'sender = "m@example.org"\nrecipients = ["r@example.org"]\n'
    server = Controller(box, hostname="127.0.0.1", port=port, server_hostname="localhost", **options)
    server.start()
    try:
        yield box
    finally:
        server.stop()


@pytest.fixture
def mailbox():
    with mail_server() as box:
        yield box


def test_a_finished_round_is_announced_once_with_no_patient_data(home, mailbox):
    home.configure(ANNUAL_ONLY + 'inbox = "inbox"' + mailbox.settings + 'security = "none"')
    fill_inbox(home)
    mailbox.refusing = True
    assert tick(home) == [("complete", 1)]
    assert last_annual(home)["notice_waiting"]
    mailbox.refusing = False
    assert [tick(home, NOW + timedelta(hours=hours)) for hours in (1, 2)] == [[], []]
    (message,) = mailbox
    text = message.get_content()
    assert message["Subject"] == "monitor: the annual round for 2024 is complete"
    assert all(
        words in text for words in ("1 cluster needs a look", "2 files could not be imported", "index.html")
    )
    assert not any(private in text for private in ("c00", "2023-", "astroschisis"))


def test_a_failed_round_is_announced(home, mailbox):
    home.configure(ANNUAL_ONLY + "attempts = 1" + mailbox.settings + 'security = "none"')
    assert home.run("schedule", "tick").code == 1
    assert [message["Subject"] for message in mailbox] == ["monitor: the annual round FAILED"]


def test_mail_is_not_sent_in_clear_unless_asked(home, mailbox):
    home.configure(mailbox.settings)
    assert "could not be sent" in home.refusal("schedule", "test-mail")
    assert mailbox == []


@pytest.mark.parametrize(("security", "option"), [("starttls", "tls_context"), ("tls", "ssl_context")])
def test_a_password_goes_only_to_a_server_with_a_trusted_certificate(
    home, tmp_path, monkeypatch, security, option
):
    authority, context, logins = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH), []
    authority.issue_cert("127.0.0.1").configure_cert(context)

    def authenticate(*details):
        logins.append(tuple(details[-1]))
        return AuthResult(success=True)

    with mail_server(
        authenticator=authenticate, auth_require_tls=security == "starttls", **{option: context}
    ) as box:
        home.configure(box.settings + f'security = "{security}"\nusername = "monitor"')
        assert "MONITOR_MAIL_PASSWORD" in home.refusal("schedule", "test-mail")
        monkeypatch.setenv("MONITOR_MAIL_PASSWORD", "secret")
        assert "SSLCertVerificationError" in home.refusal("schedule", "test-mail")
        authority.cert_pem.write_to_path(tmp_path / "ca.pem")
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
        home("schedule", "test-mail")
    assert (logins, len(box)) == ([(b"monitor", b"secret")], 1)
