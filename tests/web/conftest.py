import pytest

from tests.web.serving import Client


@pytest.fixture
def client(home):
    """Whoever has the secret, at an empty workspace's server."""
    with Client.of(home) as owner:
        yield owner
