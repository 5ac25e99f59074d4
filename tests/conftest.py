import compileall
import os
import shutil
import uuid

import pytest
from hypothesis import HealthCheck, settings

from tests.registries import Home
from tests.support import ROOT

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")


def pytest_configure():
    """Where PYTHONDONTWRITEBYTECODE is set, every process that a test starts would compile the package."""
    compileall.compile_dir(ROOT / "monitor", quiet=2)


@pytest.fixture(autouse=True)
def _own_environment(monkeypatch):
    """A developer's real registry must never be a test's workspace."""
    monkeypatch.delenv("MONITOR_HOME", raising=False)
    monkeypatch.delenv("MONITOR_DATABASE_URL", raising=False)
    monkeypatch.setenv("MONITOR_DEBUG", "1")


@pytest.fixture
def home(tmp_path):
    return Home(tmp_path / "My Registry (é)")


@pytest.fixture
def postgres_url():
    """A new database on the server that MONITOR_TEST_POSTGRES_URL names."""
    server = os.environ.get("MONITOR_TEST_POSTGRES_URL")
    if not server:
        pytest.skip("MONITOR_TEST_POSTGRES_URL is not set")
    import psycopg

    name = f"monitor_test_{uuid.uuid4().hex}"
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
        yield f"{server.rpartition('/')[0]}/{name}"
        connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(params=["sqlite", "postgresql"])
def any_home(request, tmp_path):
    """A workspace on each engine."""
    url = request.getfixturevalue("postgres_url") if request.param == "postgresql" else None
    return Home(tmp_path / "home", url)


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    executable = next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    if executable is None:
        pytest.skip("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=executable)
        yield chromium
        chromium.close()


@pytest.fixture
def page(browser):
    """An offline browser page that fails the test on any script error or missing file."""
    context = browser.new_context(offline=True)
    page = context.new_page()
    problems = []
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("console", lambda message: message.type == "error" and problems.append(message.text))
    page.on("requestfailed", lambda request: problems.append(request.url))
    yield page
    context.close()
    assert problems == []
