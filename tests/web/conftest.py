import pickle
from types import SimpleNamespace

import pytest

from monitor.web import jobs, worker
from tests.web.serving import Client


@pytest.fixture
def client(home, monkeypatch):
    """Whoever has the secret, at an empty workspace's server. For speed, its jobs run in this process."""

    def converse(job, request):
        outcome = worker._carry_out(
            pickle.loads(pickle.dumps(request)), SimpleNamespace(progress=lambda *_: None)
        )
        return pickle.loads(pickle.dumps(outcome))

    monkeypatch.setattr(jobs, "start_module", lambda name: None)
    monkeypatch.setattr(jobs.Job, "_communicate", converse)
    monkeypatch.setattr(jobs.Job, "_end_process", lambda job: None)
    with Client.of(home) as owner:
        yield owner
