from functools import cache

import pytest

from tests.release import workspace
from tests.release.inputs import write_inputs
from tests.support import run_json


@pytest.fixture(scope="session")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release") / "inputs"
    write_inputs(folder)
    return folder


@pytest.fixture(scope="session")
def upgraded(tmp_path_factory):
    """Gives a release's workspace in today's format, to be copied."""

    @cache
    def upgrade(release):
        folder = workspace.unpack(tmp_path_factory.mktemp("release") / "upgraded", release)
        run_json("-C", folder, "db", "upgrade")
        return folder

    return upgrade


@pytest.fixture(params=["sqlite", "postgresql"])
def old(request, release, tmp_path):
    """The workspace of the test's release, on each engine."""
    folder = workspace.unpack(tmp_path / "My Registry (é)", release)
    if request.param == "postgresql":
        workspace.replace_setting(folder, "sqlite:///monitor.db", request.getfixturevalue("postgres_url"))
        run_json("-C", folder, "db", "restore", (folder / "monitor.db").rename(tmp_path / "backup.db"))
    return folder
