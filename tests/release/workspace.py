"""A release's workspace, as the tests get at it."""

import gzip
import shutil
import socket
import tarfile
from contextlib import contextmanager
from pathlib import Path

from aiosmtpd.controller import Controller
from aiosmtpd.handlers import Sink

from tests.release.releases import RELEASES
from tests.support import run_json

OTHER_FILES = "other-files.tar.xz"
BACKUP = "backups/before-erasure.db"


def copy_settings(folder, release=RELEASES[0]):
    """The files that users write are monitor.toml, the code lists and the layouts."""
    return shutil.copytree(release.folder / "settings", folder, dirs_exist_ok=True)


def unpack_database(path, release=RELEASES[0]):
    path.write_bytes(gzip.decompress((release.folder / "monitor.db.gz").read_bytes()))
    return path


def unpack(folder, release):
    """The whole workspace, as the release left it."""
    unpack_database(copy_settings(folder, release) / "monitor.db", release)
    if (release.folder / OTHER_FILES).exists():
        with tarfile.open(release.folder / OTHER_FILES) as archive:
            for member in archive:
                path = folder / member.name
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(archive.extractfile(member).read())
    return folder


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
    return with_relative_paths(run_json("-C", folder, *question.split()), folder)


def with_relative_paths(value, folder):
    """The document, with each path in the workspace taken from its folder."""
    if isinstance(value, dict):
        return {name: with_relative_paths(item, folder) for name, item in value.items()}
    if isinstance(value, list):
        return [with_relative_paths(item, folder) for item in value]
    if isinstance(value, str) and value.startswith(str(folder.resolve())):
        return Path(value).relative_to(folder.resolve()).as_posix()
    return value
