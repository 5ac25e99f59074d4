"""`monitor serve` runs the server, and does its housekeeping."""

import logging
import signal
import socket
import tempfile
import threading
import webbrowser
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import waitress
from flask import Flask

from monitor.errors import InputError, option
from monitor.files import PathLike
from monitor.surveillance.served_address import note_address
from monitor.surveillance.workspace import open_workspace
from monitor.web.app import create_app
from monitor.web.auth import Authenticator
from monitor.web.permissions import largest_upload
from monitor.web.queries import load_ahead

_THREADS = 8
_SECONDS_BETWEEN_CHORES = 15


def serve(
    *,
    workspace: PathLike | None = None,
    port: int = 8765,
    host: str = "127.0.0.1",
    no_browser: bool = False,
    on_ready: Callable[[str], None] = print,
) -> None:
    """Serve the workspace to a browser, until SIGTERM or Ctrl-C. Call it from the main thread.

    `on_ready` is given the address to open. Port 0 takes any that is free.
    """
    home = open_workspace(workspace)
    settings = home.settings.web
    auth = Authenticator(home.folder, settings, host)
    app, listener = create_app(home.folder, auth), _listen(host, port)
    proxy = {
        "trusted_proxy": settings.proxy_address,
        "trusted_proxy_headers": "x-forwarded-for x-forwarded-proto",
    }
    server = waitress.create_server(
        app,
        sockets=[listener],
        threads=_THREADS,
        ident="monitor",
        # Somewhat more, so that a file just over the limit is refused in words.
        max_request_body_size=2 * largest_upload(settings.upload_megabytes),
        **(proxy if settings.proxy_url else {}),
    )
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    jobs, stopping = app.extensions["monitor"].jobs, threading.Event()
    jobs.remove_abandoned_uploads()
    threading.Thread(target=_do_housekeeping, args=(app, stopping), daemon=True).start()
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with suppress(KeyboardInterrupt), _temporary_files_in(home.folder):
            load_ahead(app)
            note_address(home, auth.address(listener.getsockname()[1]))
            on_ready(auth.address(listener.getsockname()[1]))
            if not no_browser:
                address = auth.address(listener.getsockname()[1], single_use=True)
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            server.run()
    finally:
        stopping.set()
        server.close()
        jobs.stop_all()
        signal.signal(signal.SIGTERM, before)


@contextmanager
def _temporary_files_in(folder: Path) -> Iterator[None]:
    """Keep temporary files out of the system's folder, which may be full, gone or on an unencrypted disk.

    waitress and Werkzeug pass large uploads and pages through self-deleting files, and cannot be told where.
    """
    before, tempfile.tempdir = tempfile.tempdir, str(folder)
    try:
        yield
    finally:
        tempfile.tempdir = before


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError):
        raise InputError(
            f"Cannot listen on {host}, port {port}. If monitor is serving there already, use the address "
            f"that it printed; otherwise give another {option('port')}."
        ) from None


def _do_housekeeping(app: Flask, stopping: threading.Event) -> None:
    while not stopping.wait(_SECONDS_BETWEEN_CHORES):
        # A fault in the accounts' file is reported by the page that meets it.
        with suppress(InputError, OSError):
            app.extensions["monitor"].free_expired_uploads()
        load_ahead(app)
