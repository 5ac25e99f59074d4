"""The release's workspace and records, as the tests get at them."""

import gzip
import json
import shutil
import socket
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

from aiosmtpd.controller import Controller
from aiosmtpd.handlers import Sink

from tests.support import run_json

DATA = Path(__file__).parent / "data"
LAST_TICK = datetime(2025, 4, 1, tzinfo=UTC)

# The stored runs. The first has default settings and the lists that the release shipped.
DEFAULTS, ANNUAL, SPATIAL, SCHEDULED_SPATIAL, SCHEDULED_ANNUAL, RERUN, EXPLORATORY, STOPPED = range(1, 9)

# What the release was asked about its workspace. The answers are in printed.json.gz.
QUESTIONS = [
    "runs list",
    *(f"runs show {run}" for run in range(DEFAULTS, STOPPED + 1)),
    *(f"report {run}{form}" for run in (ANNUAL, SPATIAL) for form in ("", " --public")),
    f"runs diff {DEFAULTS} {ANNUAL}",
    f"runs diff {ANNUAL} {SCHEDULED_ANNUAL}",
    f"runs diff {SCHEDULED_ANNUAL} {ANNUAL}",
    f"runs diff {SPATIAL} {SCHEDULED_SPATIAL}",
    f"runs diff {ANNUAL} {RERUN}",
    f"runs diff {ANNUAL} {EXPLORATORY}",
    "clusters list",
    "clusters show 1",
    "cases show NORTH 0001",
    "cases show NORTH withdrawn",
]


def recorded(name):
    content = (DATA / name).read_bytes()
    return json.loads(gzip.decompress(content) if name.endswith(".gz") else content)


def copy_settings(folder):
    folder.mkdir(parents=True, exist_ok=True)
    for name in ("monitor.toml", "subgroups.csv", "minor_anomalies.csv"):
        shutil.copyfile(DATA / name, folder / name)
    return folder


def unpack_database(path):
    path.write_bytes(gzip.decompress((DATA / "monitor.db.gz").read_bytes()))
    return path


def replace_setting(folder, old, new):
    path = folder / "monitor.toml"
    path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")


@contextmanager
def local_mail(folder):
    """Send the workspace's mail to a server of our own, which drops it."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    path = folder / "monitor.toml"
    settings = path.read_text(encoding="utf-8")
    mail = f'[mail]\nhost = "127.0.0.1"\nport = {port}\nsecurity = "none"\n'
    mail += 'sender = "monitor@example.org"\nrecipients = ["registry@example.org"]\n'
    path.write_text(settings.partition("[mail]")[0] + mail, encoding="utf-8")
    server = Controller(Sink(), hostname="127.0.0.1", port=port, server_hostname="localhost")
    server.start()
    try:
        yield
    finally:
        server.stop()
        path.write_text(settings, encoding="utf-8")


def ask(folder, question):
    """A command's document, with the report's path taken from the workspace."""
    document = run_json("-C", folder, *question.split())
    if "report" in document:
        document["report"] = Path(document["report"]).relative_to(folder.resolve()).as_posix()
    return document
