"""The server notes its address in the workspace, so that the scheduler's mail can link to its pages."""

from contextlib import suppress

from monitor.errors import InputError
from monitor.files import write_text
from monitor.surveillance.workspace import Workspace

_FILE = ".address"


def note_address(home: Workspace, address: str) -> None:
    """Note the address without its secret. A disk that is full must not stop the server."""
    with suppress(OSError, InputError):
        write_text(home.folder / _FILE, address.partition("?")[0])


def served_address(home: Workspace) -> str:
    """Give the proxy's address, or else the last at which the workspace was served, with no final slash."""
    noted = ""
    with suppress(OSError, ValueError):
        noted = (home.folder / _FILE).read_text(encoding="utf-8").strip()
    return (home.settings.web.proxy_url or noted or "http://127.0.0.1:8765").rstrip("/")
