import pytest

from tests.release.inputs import write_inputs
from tests.release.workspace import copy_settings, unpack_database
from tests.support import run_json


@pytest.fixture(scope="session")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release") / "inputs"
    write_inputs(folder)
    return folder


@pytest.fixture(scope="session")
def upgraded(tmp_path_factory):
    """The release's workspace in today's format, to be copied."""
    folder = copy_settings(tmp_path_factory.mktemp("release") / "upgraded")
    unpack_database(folder / "monitor.db")
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("MONITOR_DATABASE_URL", raising=False)
        run_json("-C", folder, "db", "upgrade")
    return folder
