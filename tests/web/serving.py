"""A server in this process or in its own, and a browser that checks every page it is shown."""

import html
import io
import os
import re
from contextlib import contextmanager
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import urljoin, urlsplit

from axe_playwright_python.sync_playwright import Axe

import monitor
from monitor.surveillance.workspace import open_workspace
from monitor.web.app import create_app
from monitor.web.auth import Authenticator
from tests.processes import process

PASSWORD = "three plain words"


def add_accounts(home):
    for role in ("reader", "editor"):
        monitor.users_add(role, role=role, password=PASSWORD, workspace=home.folder)


def words_of(response):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", response.text)).split())


class Form(HTMLParser):
    """The last form that a page posts, with the values that a browser would send."""

    def __init__(self, page):
        super().__init__()
        self.address, self.fields, self.labelled, self._open = None, {}, {}, None
        self.feed(page.text[page.text.rindex("<form", 0, page.text.rindex('method="post"')) :])

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        name, is_tick = given.get("name"), given.get("type") in ("radio", "checkbox")
        if tag == "form":
            self.address = self.address or given["action"]
        elif tag == "input" and (not is_tick or "checked" in given):
            self.fields[name] = given.get("value", "")
        elif tag in ("select", "textarea"):
            self._open, self.labelled[given.get("aria-label")] = (tag, name), name
        elif tag == "option" and ("selected" in given or self._open[1] not in self.fields):
            self.fields[self._open[1]] = given["value"]

    def handle_data(self, text):
        if self._open and self._open[0] == "textarea":
            self.fields[self._open[1]] = text

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self.fields.setdefault(self._open[1], "")
            self._open = None

    def mark_of(self, numloc, registry="A"):
        """The name of a case's field."""
        return self.labelled[f"Mark of case {numloc} of {registry}"]


class Client:
    """One browser without scripts. It opens no socket."""

    def __init__(self, app):
        self.app, self.http, self.token = app, app.test_client(), ""
        self.server = app.extensions["monitor"]

    @classmethod
    @contextmanager
    def of(cls, home):
        """With the secret, if the workspace has no accounts; or else anonymous."""
        workspace = open_workspace(home.folder)
        client = cls(
            create_app(workspace.folder, Authenticator(workspace.folder, workspace.settings.web, "127.0.0.1"))
        )
        if not client.server.auth.has_accounts:
            client.get(f"/?key={client.server.auth.secret}")
            client.get("/cases")
        try:
            yield client
        finally:
            client.server.jobs.stop_all()

    def another(self, name=None):
        other = Client(self.app)
        if name:
            assert other.sign_in(name).status_code == 302
            other.get("/cases")
        return other

    def sign_in(self, name, password=PASSWORD):
        self.get("/sign-in")
        return self.post("/sign-in", name=name, password=password)

    def get(self, address, **options):
        response = self.http.get(address, **options)
        if response.mimetype == "text/html" and (
            found := re.search(r'"csrf_token" value="(.+?)"', response.text)
        ):
            self.token = found[1]
        return response

    def post(self, address, **fields):
        return self.http.post(address, data={"csrf_token": self.token, **fields})

    def send(self, page, **typed):
        """Send a page's form as a browser would, after typing into some of its fields."""
        form = Form(page)
        return self.http.post(form.address, data=form.fields | typed)

    def follow(self, response):
        """To the page that it ends at, after any job."""
        while response.status_code == 302:
            if job := self.server.jobs.find(response.location.removeprefix("/jobs/")):
                assert job.ended.wait(120)
            response = self.get(response.location)
        return response

    def upload(self, kind, files, **fields):
        sent = [
            (io.BytesIO(text.encode() if isinstance(text, str) else text), name)
            for name, text in files.items()
        ]
        return self.follow(self.post("/import", kind=kind, file=sent, **fields))


def every_page(client, passing_over=""):
    """The text of all that links lead to from Home, by its address. A workbook's is blank."""
    pages, waiting = {}, ["/"]
    while waiting:
        if (address := waiting.pop()) in pages or re.fullmatch(passing_over, address):
            continue
        response = client.follow(client.get(address))
        assert response.status_code == 200, address
        pages[address] = response.text if response.mimetype.startswith("text/") else ""
        links = re.findall(r'<a [^>]*href="([^"#]+)', pages[address]) if "html" in response.mimetype else []
        waiting += [urlsplit(urljoin(response.request.path, html.unescape(link))).path for link in links]
    return pages


@contextmanager
def serving(home):
    """Gives the address that a real server printed, and its process."""
    with process("-m", "monitor", "-C", home.folder, "serve", "--port", 0, "--no-browser") as server:
        address = server.stdout.readline().strip()
        assert address, server.stderr.read()
        yield address, server


class Inspector:
    """Set MONITOR_SCREENSHOTS to a folder, to look at every page that the tests visit."""

    def __init__(self, browser):
        self.context = browser.new_context(viewport={"width": 1150, "height": 800})
        self.page, self.addresses, self.problems = self.context.new_page(), [], []
        self.page.set_default_timeout(120_000)
        self.page.on("request", lambda request: self.addresses.append(request.url))
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))
        self.page.on("console", self._note)

    def _note(self, message):
        # A breach of the content security policy is reported here. So is any refusal, which a test may want.
        if message.type == "error" and "status of 4" not in message.text:
            self.problems.append(message.text)

    def at(self, heading):
        """Wait for the page with this heading, and check it wide and narrow."""
        page = self.page
        page.get_by_role("heading", level=1, name=heading).wait_for()
        page.wait_for_load_state()
        faults = (
            Axe().run(page, options={"resultTypes": ["violations"], "preload": False}).response["violations"]
        )
        serious = [(f["id"], f["nodes"][0]["html"]) for f in faults if f["impact"] in ("serious", "critical")]
        assert (serious, self.problems) == ([], []), heading
        for width in (360, 1150):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width, heading
            if folder := os.environ.get("MONITOR_SCREENSHOTS"):
                number = len(list(Path(folder).glob(f"{width}-*")))
                page.screenshot(path=Path(folder, f"{width}-{number:02}.png"), full_page=True)
        return page.inner_text("main")

    def press(self, name):
        self.page.get_by_role("button", name=name).click()

    def follow(self, name):
        self.page.get_by_role("link", name=name, exact=True).first.click()
