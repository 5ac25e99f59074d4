"""This module logs visitors in: by the secret in the printed address, or by an account's password."""

import hmac
import secrets
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from ipaddress import ip_address
from pathlib import Path
from urllib.parse import urlsplit

from flask_login import UserMixin
from werkzeug.security import check_password_hash, generate_password_hash

from monitor.errors import InputError, option
from monitor.settings import WebSettings
from monitor.surveillance.data.common import author
from monitor.web.accounts import UserAccount, find_account, load_accounts
from monitor.web.elapsed import elapsed_seconds
from monitor.web.throttle import Throttle


@dataclass(eq=False)
class Visitor(UserMixin):  # type: ignore[misc]
    """A visitor is one signed-in browser. Its cookie holds only the id, so signing out ends it for good."""

    account: UserAccount | None
    """Whoever has the secret has no account."""
    id: str = field(default_factory=secrets.token_urlsafe)
    last_seen: float = field(default_factory=elapsed_seconds)

    @property
    def name(self) -> str:
        return self.account.name if self.account else author(None) or "the owner"

    @property
    def account_name(self) -> str:
        return self.account.name if self.account else ""

    @property
    def can_edit(self) -> bool:
        return self.account is None or self.account.role == "editor"

    @property
    def visible_registries(self) -> frozenset[str] | None:
        """None stands for all the registries, which is what every visitor sees."""
        return None


class TooManyTriesError(Exception):
    def __init__(self, seconds: int) -> None:
        self.seconds = seconds


class Authenticator:
    """How to log in is fixed when the server starts: removing the last account must not open it to all."""

    def __init__(self, workspace: Path, settings: WebSettings, host: str) -> None:
        self.settings, self.host, self._workspace = settings, host, workspace
        self.has_accounts = bool(load_accounts(workspace))
        if settings.proxy_url and not self.has_accounts:
            raise InputError(
                "monitor.toml declares web.proxy_url, but there are no accounts. "
                "Add one with `monitor users add NAME --role editor`."
            )
        if not settings.proxy_url and not _is_loopback(host):
            raise InputError(
                f"{option('host', host)} would let patients' records cross the network unencrypted. "
                "To serve an office, add accounts with `monitor users add`, and declare a TLS proxy as "
                "web.proxy_url in monitor.toml: see docs/office.md."
            )
        self.secret = secrets.token_urlsafe(24)
        self._single_use: set[str] = set()
        self._visitors: dict[str, Visitor] = {}
        # An office shares one address, so that is allowed more wrong tries than one name is.
        self._by_name, self._by_address = Throttle(free_tries=5), Throttle(free_tries=30)
        self._hashing = threading.Lock()
        self.on_log_out: Callable[[str], None] = lambda visit: None

    def address(self, port: int, *, single_use: bool = False) -> str:
        """Give the address to open. A `single_use` one is for a command line, which others can read."""
        if self.settings.proxy_url:
            return self.settings.proxy_url.rstrip("/") + "/"
        address = f"http://{f'[{self.host}]' if ':' in self.host else self.host}:{port}/"
        if self.has_accounts:
            return address
        secret = secrets.token_urlsafe(24) if single_use else self.secret
        if single_use:
            self._single_use.add(secret)
        return f"{address}?key={secret}"

    def is_allowed_host(self, host_header: str) -> bool:
        """A page elsewhere can point a name of its own at this machine, but not one of these."""
        names = (
            {urlsplit(self.settings.proxy_url).hostname}
            if self.settings.proxy_url
            else {"localhost", self.host}
        )
        name = host_header if host_header.endswith("]") else host_header.rsplit(":", 1)[0]
        port = host_header.removeprefix(name).removeprefix(":")
        return name.strip("[]").lower() in names and (not port or port.isdecimal())

    def log_in_by_secret(self, given: str) -> Visitor | None:
        is_right = hmac.compare_digest(given.encode(), self.secret.encode()) or given in self._single_use
        self._single_use.discard(given)
        return self._log_in(None) if is_right and not self.has_accounts else None

    def log_in_by_password(self, name: str, password: str, address: str) -> Visitor | None:
        key = name.casefold()
        if seconds := self._by_address.seconds_to_wait(address) or self._by_name.seconds_to_wait(key):
            raise TooManyTriesError(seconds)
        account = find_account(self._workspace, name) if self.has_accounts else None
        with self._hashing:  # Each hash takes 32 MB.
            is_right = check_password_hash(account.password_hash if account else self._dummy_hash, password)
        if not (account and is_right):
            return None
        self._by_name.forgive_all(key)
        self._by_address.forgive_one(address)
        return self._log_in(account)

    @cached_property
    def _dummy_hash(self) -> str:
        """An unknown name takes as long to refuse as a wrong password."""
        return generate_password_hash(secrets.token_urlsafe(), "scrypt")

    def _log_in(self, account: UserAccount | None) -> Visitor:
        visitor = Visitor(account)
        self._visitors[visitor.id] = visitor
        return visitor

    def visitor(self, visit: str) -> Visitor | None:
        visitor = self._visitors.get(visit)
        if visitor and visitor.account:
            is_idle = elapsed_seconds() - visitor.last_seen > 60 * self.settings.idle_minutes
            if is_idle or find_account(self._workspace, visitor.name) != visitor.account:
                self.log_out(visitor)
                return None
        return visitor

    def log_out(self, visitor: Visitor) -> None:
        self._visitors.pop(visitor.id, None)
        self.on_log_out(visitor.id)

    def end_expired_visits(self) -> None:
        """End the visits that are idle or whose account has changed, though their browsers ask nothing."""
        for visit in list(self._visitors):
            self.visitor(visit)


def _is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
