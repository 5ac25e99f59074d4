"""Who is refused what, on every route."""

import io
import logging
import operator
import re
import time
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import psutil
import pytest

from monitor.web.auth import Visitor
from monitor.web.queries import Queries
from tests.registries import Home
from tests.support import run
from tests.web.serving import PASSWORD, Client, add_accounts, serving, words_of

EVERYONE, READERS, EDITORS = "everyone", "readers", "editors"
# A new route must be given its place here.
OPEN_TO = {
    "GET /assets/<name>": EVERYONE,
    "GET /sign-in": EVERYONE,
    "POST /sign-in": EVERYONE,
    "GET /": READERS,
    "GET /runs": READERS,
    "GET /runs/<int:run>/": READERS,
    "GET /runs/<int:run>/<path:name>": READERS,
    "GET /runs/<int:run>/line-lists/<name>.xlsx": READERS,
    "GET /runs/<int:run>/differences": READERS,
    "GET /enquiries/<key>": READERS,
    "GET /clusters": READERS,
    "GET /clusters/<int:cluster>": READERS,
    "GET /investigations": READERS,
    "GET /investigations/<int:number>": READERS,
    "GET /investigations/<int:number>/line-list.xlsx": READERS,
    "GET /investigations/<int:number>/document.<any(docx, html):form>": READERS,
    "GET /cases": READERS,
    "POST /cases": READERS,
    "GET /cases/<int:key>": READERS,
    "GET /quality": READERS,
    "GET /quality/<key>": READERS,
    "GET /births": READERS,
    "GET /annual-report": READERS,
    "GET /prevalence": READERS,
    "GET /prevalence.xlsx": READERS,
    "GET /reference": READERS,
    "POST /reference": EDITORS,
    "POST /reference/matches": EDITORS,
    "POST /reference/choices": EDITORS,
    "POST /reference/remove": EDITORS,
    "GET /jobs/<job>": READERS,
    "GET /jobs/<job>/progress": READERS,
    "POST /sign-out": READERS,
    "GET /access": EDITORS,
    "GET /codes": EDITORS,
    "POST /codes": EDITORS,
    "POST /codes/list": EDITORS,
    "GET /import": EDITORS,
    "POST /import": EDITORS,
    "GET /imports/<key>": EDITORS,
    "GET /imports/<key>/columns": EDITORS,
    "POST /imports/<key>/columns": EDITORS,
    "GET /imports/<key>/values": EDITORS,
    "POST /imports/<key>/values": EDITORS,
    "POST /imports/<key>/options": EDITORS,
    "POST /imports/<key>/corrections": EDITORS,
    "POST /imports/<key>/confirm": EDITORS,
    "POST /imports/<key>/cancel": EDITORS,
    "POST /births": EDITORS,
    "GET /run": EDITORS,
    "POST /run": EDITORS,
    "POST /runs/<int:run>/rerun": EDITORS,
    "GET /enquiry": EDITORS,
    "POST /enquiry": EDITORS,
    "POST /jobs/<job>/stop": EDITORS,
    "GET /investigations/new": EDITORS,
    "POST /investigations/new": EDITORS,
    "POST /investigations/<int:number>": EDITORS,
    "POST /clusters/<int:cluster>/conclusion": EDITORS,
    "POST /cases/<int:key>/withdraw": EDITORS,
    "GET /cases/list": READERS,
    "POST /cases/list": READERS,
    "GET /cases/conflicts": READERS,
    "GET /data": READERS,
    "GET /cases/new": EDITORS,
    "POST /cases/new": EDITORS,
    "GET /cases/<int:key>/correct": EDITORS,
    "POST /cases/<int:key>/correct": EDITORS,
    "GET /data/<int:version>/undo": EDITORS,
    "POST /data/<int:version>/undo": EDITORS,
    "GET /data/rename": EDITORS,
    "POST /data/rename": EDITORS,
    "GET /data/columns": EDITORS,
    "POST /data/columns": EDITORS,
    "POST /cases/<int:key>/restore": EDITORS,
    "POST /cases/<int:key>/settle": EDITORS,
}
FIELDS = {"run": 1, "conclusion": "explained", "registry": "A", "numloc": "s000", "kind": "annual"}
PROXY = '[web]\nproxy_url = "https://monitor.example.org"\n'


def address_of(route):
    route = route.replace("<any(docx, html):form>", "docx")
    address = route.split()[1].replace("<path:name>", "line-list.csv").replace("<name>.xlsx", "all.xlsx")
    return re.sub(r"<.+?>", "1", address.replace("<name>", "site.css"))


def ask(client, route):
    address = address_of(route)
    return client.get(address) if route.startswith("GET") else client.post(address, **FIELDS)


def is_denied(response):
    return response.status_code == 403 or response.location == "/sign-in"


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    home = Home(tmp_path_factory.mktemp("office") / "home").filled()
    home.annual()
    add_accounts(home)
    before = home("clusters", "list"), home("runs", "list"), home("check")
    with Client.of(home) as anonymous:
        yield anonymous
    assert (home("clusters", "list"), home("runs", "list"), home("check")) == before


def test_the_list_has_every_route(office):
    rules = office.app.url_map.iter_rules()
    assert {f"{method} {rule}" for rule in rules for method in rule.methods - {"HEAD"}} == OPEN_TO.keys()


def test_an_anonymous_visitor_is_refused_all_but_the_login(office):
    anonymous = office.another()
    anonymous.get("/sign-in")
    answers = {route: ask(anonymous, route) for route in OPEN_TO if route != "POST /sign-in"}
    assert [route for route, answer in answers.items() if not is_denied(answer)] == [
        "GET /assets/<name>",
        "GET /sign-in",
    ]
    assert not any("s000" in answer.text or "Gastroschisis" in answer.text for answer in answers.values())
    assert is_denied(anonymous.get("/no-such-page"))


def test_a_reader_is_refused_every_change_and_no_reading(office):
    reader = office.another("reader")
    routes = [route for route in OPEN_TO if OPEN_TO[route] != EVERYONE and route != "POST /sign-out"]
    refused = [route for route in routes if is_denied(ask(reader, route))]
    assert refused == [route for route in routes if OPEN_TO[route] == EDITORS]
    shown = words_of(reader.get("/investigations/1"))
    assert "c003" in shown
    assert "What do you conclude?" not in shown


def test_no_change_is_made_without_its_own_token(office):
    editor = office.another("editor")
    for token in ("", office.another("reader").token):
        editor.token = token
        for route in (route for route in OPEN_TO if route.startswith("POST")):
            assert "The form is out of date" in words_of(ask(editor, route)), route


def test_what_is_cached_is_shared_only_among_visitors_who_see_the_same_registries(office):
    class LimitedVisitor(Visitor):
        visible_registries = frozenset({"A"})

    def loaded_for(visitor):
        queries = Queries(visitor, office.server)
        return queries.holdings(), queries.served_report(1), queries.investigations()

    with office.app.test_request_context():
        first, second, limited = map(loaded_for, [Visitor(None), Visitor(None), LimitedVisitor(None)])
    assert list(map(operator.is_, first, second)) == [True] * 3
    assert list(map(operator.is_, first, limited)) == [False] * 3


def test_every_answer_has_a_strict_policy_that_its_page_can_live_by(office):
    editor = office.another("editor")
    with office.app.test_request_context():
        pages = [f"/runs/1/{name}" for name in Queries(Visitor(None), office.server).served_report(1).files]
    for address in [*pages, "/nowhere", *(address_of(route) for route in OPEN_TO if route.startswith("GET"))]:
        response = editor.get(address)
        policy = response.headers["Content-Security-Policy"]
        assert "default-src 'none'" in policy
        assert "frame-ancestors 'none'" in policy
        assert "unsafe" not in policy
        assert response.headers["Cache-Control"] == "no-store" or address.startswith("/assets/")
        if response.mimetype == "text/html":
            assert not re.search(r"<style|<script>| style=| on\w+=", response.text), address


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost:8765", 200),
        ("127.0.0.1:8765", 200),
        ("elsewhere.example", 400),
        ("127.0.0.1.elsewhere.example:8765", 400),
        ("localhost:1@elsewhere.example", 400),
    ],
)
def test_only_its_own_names_are_answered(office, host, status):
    assert office.another().get("/sign-in", headers={"Host": host}).status_code == status


def test_without_accounts_only_the_secret_opens_it(client):
    anonymous, auth = client.another(), client.server.auth
    routes = [route for route in OPEN_TO if OPEN_TO[route] != EVERYONE]
    assert {ask(anonymous, route).status_code for route in routes} == {403}
    for wrong in ("", "é", auth.secret[:-1]):
        assert anonymous.get("/", query_string={"key": wrong}).status_code == 403
    once = "/?" + urlsplit(auth.address(1, single_use=True)).query
    assert [client.another().get(once).status_code for _ in range(2)] == [302, 403]
    opened = anonymous.get(f"/?key={auth.secret}")
    assert (opened.location, anonymous.get("/").status_code) == ("/", 200)
    assert "HttpOnly" in opened.headers["Set-Cookie"]


def test_where_there_are_accounts_the_secret_opens_nothing(office):
    assert is_denied(office.another().get(f"/?key={office.server.auth.secret}"))


@pytest.fixture
def clock(monkeypatch):
    """Gives a function that moves it on by some seconds."""
    real, ahead = time.monotonic, []
    monkeypatch.setattr(time, "monotonic", lambda: real() + sum(ahead))
    return ahead.append


@pytest.mark.parametrize("name", ["editor", "nobody"])
def test_guessing_is_slowed_alike_for_any_name(home, clock, name):
    add_accounts(home)
    with Client.of(home) as anonymous:
        assert [anonymous.sign_in(name, "a wrong guess").status_code for _ in range(5)] == [403] * 5
        assert anonymous.sign_in(name).status_code == 429
        clock(4)
        assert anonymous.sign_in(name.upper(), "a wrong guess").status_code == 403
        clock(4)
        assert anonymous.sign_in(name).status_code == 429
        assert anonymous.another().sign_in("reader").status_code == 302
        clock(4)
        assert anonymous.sign_in(name).status_code == (302 if name == "editor" else 403)


def test_an_idle_visit_ends_and_a_page_that_polls_does_not_prolong_it(office, clock):
    reader = office.another("reader")
    for _ in range(2):
        clock(29 * 60)
        assert reader.get("/cases").status_code == 200
    clock(29 * 60)
    reader.get("/jobs/1/progress")
    clock(2 * 60)
    assert is_denied(reader.get("/cases"))


def test_a_copied_cookie_is_worthless_after_signing_out(office):
    reader, copy = office.another("reader"), office.another()
    name = office.app.config["SESSION_COOKIE_NAME"]
    copy.http.set_cookie(name, reader.http.get_cookie(name).value)
    assert copy.get("/cases").status_code == 200
    reader.post("/sign-out")
    assert is_denied(copy.get("/cases"))


def test_a_removed_account_is_out_at_once_and_the_last_leaves_the_server_closed(home):
    add_accounts(home)
    with Client.of(home) as anonymous:
        editor = anonymous.another("editor")
        for name in ("editor", "reader"):
            home("users", "remove", name)
        assert is_denied(editor.get("/"))
        assert is_denied(anonymous.get(f"/?key={anonymous.server.auth.secret}"))


def test_accounts_are_kept_without_their_passwords(home, monkeypatch):
    def add(name, password):
        monkeypatch.setattr("sys.stdin", io.StringIO(f"{password}\n"))
        return run("-C", home.folder, "users", "add", name, "--role", "reader")

    assert add("clerk", PASSWORD).code == 0
    assert "has an account" in add("Clerk", PASSWORD).err
    assert "at least 10" in add("other", "short").err
    assert "no spaces" in add("a b", PASSWORD).err
    assert home("users", "list") == {"users": [{"name": "clerk", "role": "reader"}]}
    stored = (home.folder / "users.json").read_text("utf-8")
    assert ("scrypt:" in stored, PASSWORD in stored) == (True, False)


@pytest.mark.parametrize(
    ("settings", "has_accounts", "words"),
    [
        ("", False, "unencrypted"),
        ("", True, "unencrypted"),
        (PROXY, False, "there are no accounts"),
        (PROXY.replace("https", "http"), True, "https address"),
    ],
)
def test_another_address_needs_accounts_and_a_proxy(home, monkeypatch, settings, has_accounts, words):
    monkeypatch.setattr("socket.create_server", lambda *_, **__: pytest.fail("It went to listen"))
    if has_accounts:
        add_accounts(home)
    home.configure(settings)
    assert words in home.refusal("serve", "--host", "192.0.2.1", "--no-browser")


def test_behind_a_proxy_only_what_came_through_it_is_answered(home):
    add_accounts(home)
    home.configure(PROXY)
    with serving(home) as (address, server):
        (listener,) = psutil.Process(server.pid).net_connections()
        assert (address, listener.laddr.ip) == ("https://monitor.example.org/", "127.0.0.1")

        def answer(**headers):
            with closing(HTTPConnection(*listener.laddr)) as connection:
                connection.request(
                    "GET", "/sign-in", headers={k.replace("_", "-"): v for k, v in headers.items()}
                )
                return connection.getresponse()

        assert answer(X_Forwarded_Proto="https").status == 400
        assert answer(Host="monitor.example.org").status == 403
        through = answer(Host="monitor.example.org", X_Forwarded_Proto="https")
        assert (through.status, "Secure" in through.headers["Set-Cookie"]) == (200, True)
        assert "Cannot listen" in home.refusal("serve", "--port", listener.laddr.port, "--no-browser")


def test_a_fault_puts_no_value_in_the_page_or_the_log(client, home, monkeypatch, caplog):
    def fail(queries, registry, numloc):
        raise KeyError(numloc)

    home.filled()
    monkeypatch.delenv("MONITOR_DEBUG")
    monkeypatch.setattr(Queries, "case_details", fail)
    with caplog.at_level(logging.DEBUG):
        response = client.get("/cases/1")
    assert (response.status_code, "KeyError" in caplog.text) == (500, True)
    assert "s000" not in response.text + caplog.text
