"""How many wrong passwords are allowed, and how long the next try must wait."""

import pytest

from monitor.web.throttle import Throttle
from tests.web.serving import Client, add_accounts

SIGNED_IN, WRONG, MUST_WAIT = 302, 403, 429


@pytest.fixture
def wait(monkeypatch):
    """The throttle's clock stands still, except when this function moves it on by some seconds."""
    waited = []
    monkeypatch.setattr(f"{Throttle.__module__}.elapsed_seconds", lambda: sum(waited))
    return waited.append


def guesses(client, names):
    return [client.sign_in(name, "a wrong guess").status_code for name in names]


def test_one_address_has_thirty_wrong_tries_whoever_signs_in_between_them(home, wait):
    add_accounts(home)
    with Client.of(home) as anonymous:
        assert guesses(anonymous, [f"name{n}" for n in range(29)]) == [WRONG] * 29
        assert anonymous.another().sign_in("reader").status_code == SIGNED_IN
        assert guesses(anonymous, ["thirtieth", "one more"]) == [WRONG, MUST_WAIT]
        elsewhere = anonymous.another()
        elsewhere.http.environ_base["REMOTE_ADDR"] = "127.0.0.2"
        assert guesses(elsewhere, ["one more"]) == [WRONG]
        wait(4)
        assert guesses(anonymous, ["one more", "and another"]) == [WRONG, MUST_WAIT]


def test_the_right_password_gives_a_name_its_five_tries_again(home, wait):
    add_accounts(home)
    with Client.of(home) as anonymous:
        assert guesses(anonymous, ["reader"] * 4) == [WRONG] * 4
        assert anonymous.another().sign_in("reader").status_code == SIGNED_IN
        assert guesses(anonymous, ["reader"] * 6) == [WRONG] * 5 + [MUST_WAIT]


def test_the_wait_doubles_up_to_fifteen_minutes(wait):
    throttle, waits = Throttle(free_tries=1), []
    for _ in range(10):
        assert throttle.seconds_to_wait("name") == 0
        waits.append(throttle.seconds_to_wait("name"))
        wait(waits[-1])
    assert waits == [4, 8, 16, 32, 64, 128, 256, 512, 900, 900]


@pytest.mark.parametrize(("seconds", "next_wait"), [(3599, 8), (3600, 4)])
def test_wrong_tries_are_forgotten_after_an_hour(wait, seconds, next_wait):
    throttle = Throttle(free_tries=1)
    throttle.seconds_to_wait("name")
    wait(seconds)
    assert [throttle.seconds_to_wait("name") for _ in range(2)] == [0, next_wait]
