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

from tests.processes import finished
from tests.schedule.test_due_rounds import ANNUAL_ONLY, NOW, check, fill_inbox, last_annual, tick


class Mailbox(list):
    refusing = False
    unknown = ()

    def take(self):
        """Give the text of each message that has come since the last call, with its subject first."""
        texts = [f"{message['Subject']}\n{message.get_content()}".replace("\r", "") for message in self]
        self.clear()
        return texts

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.unknown:
            return "550 No such user"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        if self.refusing:
            return "451 Try later"
        self.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        self[-1].delivered_to = envelope.rcpt_tos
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
    investigation, message = mailbox
    text = message.get_content()
    assert investigation["Subject"] == "monitor: 1 investigation needs a look"
    assert message["Subject"] == "monitor: the annual round for 2024 is complete"
    assert all(
        words in text for words in ("1 cluster needs a look", "2 files could not be imported", "index.html")
    )
    assert not any(
        private in text + investigation.get_content() for private in ("c00", "2023-", "astroschisis")
    )


def test_a_failed_round_is_announced(home, mailbox):
    schedule = ANNUAL_ONLY + 'attempts = 1\ntime_zone = "Australia/Sydney"'
    home.configure(schedule + mailbox.settings + 'security = "none"')
    assert home.run("schedule", "tick").code == 1
    assert [message["Subject"] for message in mailbox] == ["monitor: the annual round FAILED"]
    assert "due on 15 Mar" in mailbox[0].get_content()  # It is still the 14th in UTC.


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


@pytest.mark.parametrize("withheld", ["LOGIN", "PLAIN"])
def test_accents_work_in_a_password_an_address_and_the_machines_name(home, tmp_path, monkeypatch, withheld):
    authority, context, logins = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH), []
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
    monkeypatch.setenv("MONITOR_MAIL_PASSWORD", "grün")

    def authenticate(server, session, envelope, mechanism, login):
        logins.append((session.host_name, login.password.decode()))
        return AuthResult(success=True)

    with mail_server(
        authenticator=authenticate, tls_context=context, auth_exclude_mechanism=[withheld]
    ) as box:
        settings = box.settings.replace('"r@example.org"', '"Zoë <r@bücher.example>", "zoë@example.org"')
        home.configure(ANNUAL_ONLY + "attempts = 1" + settings + 'username = "monitor"')
        finished(home, "schedule", "tick", after="import socket; socket.gethostname = lambda: 'büro'")
    assert logins == [("xn--bro-hoa", "grün")]
    assert [message.delivered_to for message in box] == [["r@xn--bcher-kva.example", "zoë@example.org"]]


def test_an_address_that_the_server_cannot_spell_fails_alone(home):
    with mail_server(enable_SMTPUTF8=False) as box:
        settings = box.settings.replace('"r@example.org"', '"r@example.org", "zoë@example.org"')
        home.configure(
            settings.replace('"m@example.org"', '"Büro Süd <m@example.org>"') + 'security = "none"'
        )
        assert "refused zoë@example.org" in home.refusal("schedule", "test-mail")
    assert [(message["From"], message.delivered_to) for message in box] == [
        ("Büro Süd <m@example.org>", ["r@example.org"])
    ]


def test_a_refused_recipient_is_reported_and_tried_again_alone(home, mailbox):
    settings = mailbox.settings.replace('"r@example.org"', '"r@example.org", "s@example.org"')
    home.configure(ANNUAL_ONLY + settings + 'security = "none"')
    home.filled()
    mailbox.unknown = ["s@example.org"]
    assert "refused s@example.org" in home.run("schedule", "tick").out
    assert (check(home), last_annual(home)["notice_waiting"]) == (1, True)
    mailbox.unknown = []
    tick(home, NOW + timedelta(hours=3))
    assert [message.delivered_to for message in mailbox] == [["r@example.org"]] * 2 + [["s@example.org"]] * 2
    assert check(home) == 0


def test_each_failure_is_mailed_once_even_without_a_database(home, mailbox):
    home.configure(ANNUAL_ONLY + 'annual = "never"\nbackups = 2' + mailbox.settings + 'security = "none"')
    (home.folder / "backups").write_text("A file where the folder should be")
    assert [tick(home, NOW + timedelta(hours=hours)) for hours in (0, 1)] == [[], []]
    (home.folder / "monitor.db").unlink()
    assert [home.run("schedule", "tick").code for _ in range(2)] == [2, 2]
    first, second = (message.get_content() for message in mailbox)
    assert ("No backup can be made" in first, "cannot use the database" in second) == (True, True)
