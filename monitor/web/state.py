"""What one server keeps between requests."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import cast

from flask import current_app, g

from monitor.store.access_log import AccessLog
from monitor.surveillance.workspace import Workspace, open_to_read
from monitor.web.door import Door
from monitor.web.jobs import Jobs
from monitor.web.shelf import Shelf
from monitor.web.uploads import Uploads


@dataclass(frozen=True)
class ServerState:
    folder: Path
    door: Door
    jobs: Jobs
    access_log: AccessLog
    uploads: Uploads = field(default_factory=Uploads)
    shelf: Shelf = field(default_factory=Shelf)


def state() -> ServerState:
    return cast(ServerState, current_app.extensions["monitor"])


def workspace() -> Workspace:
    """Opened for each request, so that a change of settings shows at once. It cannot be written to."""
    if "workspace" not in g:
        g.workspace = open_to_read(state().folder)
    return cast(Workspace, g.workspace)
