"""A server's state is what it keeps between requests."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import cast

from flask import current_app

from monitor.store.access_log import AccessLog
from monitor.web.auth import Authenticator
from monitor.web.cache import Cache
from monitor.web.jobs import Jobs
from monitor.web.uploads import Uploads


@dataclass(frozen=True)
class ServerState:
    folder: Path
    auth: Authenticator
    jobs: Jobs
    access_log: AccessLog
    site: object
    """The templates are given this `site.Site`."""
    uploads: Uploads = field(default_factory=Uploads)
    cache: Cache = field(default_factory=Cache)

    def __post_init__(self) -> None:
        self.auth.on_log_out = self.uploads.discard_all_of

    def free_expired_uploads(self) -> None:
        """Forget the files that were left for too long, and those of visits that have lapsed."""
        self.uploads.discard_stale()
        self.auth.end_expired_visits()


def state() -> ServerState:
    return cast(ServerState, current_app.extensions["monitor"])
