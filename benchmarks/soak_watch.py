"""The soak watches investigations as staff would: in their mail, and on the served Home page."""

import email
import email.policy
import re
import socket
from collections import Counter
from pathlib import Path

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import Envelope

import monitor
from monitor.documents import Document
from monitor.surveillance.workspace import locate
from monitor.web.app import create_app
from monitor.web.auth import Authenticator

RECIPIENTS = ["ruth@example.org", "sam@example.org"]


class MailServer:
    """This is a real SMTP server on this machine, which can be stopped and started again."""

    def __init__(self) -> None:
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.received: list[tuple[list[str], str]] = []
        self._server: Controller | None = None

    @property
    def settings(self) -> str:
        return (
            f'[mail]\nhost = "127.0.0.1"\nport = {self.port}\nsecurity = "none"\n'
            f'sender = "monitor@example.org"\nrecipients = {RECIPIENTS}\n'
        )

    @property
    def is_up(self) -> bool:
        return self._server is not None

    def start(self) -> None:
        if not self._server:
            self._server = Controller(self, hostname="127.0.0.1", port=self.port, server_hostname="localhost")
            self._server.start()

    def stop(self) -> None:
        if self._server:
            self._server.stop()
            self._server = None

    async def handle_DATA(self, _server: object, _session: object, envelope: Envelope) -> str:
        message = email.message_from_bytes(envelope.content, policy=email.policy.default)
        self.received.append((envelope.rcpt_tos, message.get_content()))
        return "250 OK"


class Watch:
    """A watch keeps its own account of what has opened in tier 1, and of what a person has concluded."""

    def __init__(self, home: Path, mail: MailServer) -> None:
        self.home, self.mail = home, mail
        self.counts: Counter[str] = Counter()
        self.cases_seen: set[str] = set()
        self._unconcluded: set[str] = set()
        self._mailed: set[tuple[str, str]] = set()

    def urgent(self) -> list[Document]:
        listed = monitor.investigations_list(workspace=self.home)["investigations"]
        found = (each["id"] for each in listed if (each["state"], each["tier"]) == ("open", 1))
        return [monitor.investigations_show(number, workspace=self.home) for number in found]

    def note_conclusion(self, investigation: Document) -> None:
        """From now on it may leave Home, and must be mailed again if it returns."""
        self._read_mail()
        numbers = _numbers(investigation)
        self._unconcluded -= numbers
        self._mailed = {(recipient, number) for recipient, number in self._mailed if number not in numbers}
        self.counts["concluded"] += 1

    def check_home(self) -> list[str]:
        """Say what has left Home though nobody concluded on it."""
        for each in self.urgent():
            self.cases_seen.update(*each["case_ids"].values())
            if self._unconcluded.isdisjoint(_numbers(each)):
                self.counts["came back" if each["conclusion"] else "opened"] += 1
                self._unconcluded.add(each["id"])
        linked = set(re.findall(r'href="/investigations/(\d+)"', self._home_page()))
        self.counts["sought on Home"] += len(self._unconcluded)
        return [
            f"Investigation {number} is not on Home, and nobody has concluded on it."
            for number in sorted(self._unconcluded)
            if monitor.investigations_show(number, workspace=self.home)["id"] not in linked
        ]

    def check_mail(self) -> list[str]:
        """Say what an undisturbed tick has left unmailed. In an outage, the status must name it instead."""
        self._read_mail()
        unmailed = [
            each["id"]
            for each in self.urgent()
            if not all(any((to, number) in self._mailed for number in _numbers(each)) for to in RECIPIENTS)
        ]
        if self.mail.is_up:
            return [f"Investigation {number} has not been mailed." for number in unmailed]
        self.counts["held up by an outage"] += len(unmailed)
        problems = " ".join(monitor.schedule_status(workspace=self.home)["problems"])
        return [
            f"Investigation {number} has not been mailed, and the status does not say so."
            for number in unmailed
            if f"Investigation {number} " not in problems
        ]

    def _read_mail(self) -> None:
        while self.mail.received:
            recipients, text = self.mail.received.pop(0)
            for sentences, number in re.findall(r"(.*)\nhttp\S+/investigations/(\d+)", text):
                pairs = {(recipient, number) for recipient in recipients}
                kind = "mailed twice" if pairs <= self._mailed else "mailed"
                self.counts["mailed as grown" if "grown much" in sentences else kind] += 1
                self._mailed |= pairs

    def _home_page(self) -> str:
        auth = Authenticator(self.home, locate(self.home).settings.web, "127.0.0.1")
        return (
            create_app(self.home, auth).test_client().get(f"/?key={auth.secret}", follow_redirects=True).text
        )


def _numbers(investigation: Document) -> set[str]:
    return {investigation["id"], *investigation["merged_ids"]}
