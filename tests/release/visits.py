"""A visit to a workspace's browser, over HTTP on this machine."""

import html
import json
import re
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import monitor

PASSWORDS = {"clerk": "three plain words", "director": "trois mots très simples"}


class Visit:
    """One person's browser. A page that is refused raises HTTPError."""

    def __init__(self, address):
        self.address, self.token = address.rstrip("/"), ""
        self.opener = build_opener(ProxyHandler({}), HTTPCookieProcessor())

    def get(self, path, body=None):
        with self.opener.open(self.address + path, body, timeout=120) as response:
            text = response.read().decode()
        if found := re.search(r'"csrf_token" value="(.+?)"', text):
            self.token = found[1]
        return text

    def post(self, path, **fields):
        return self.get(path, urlencode({"csrf_token": self.token, **fields}).encode())

    def sign_in(self, name, password=None):
        self.get("/sign-in")
        self.post("/sign-in", name=name, password=password or PASSWORDS[name])
        return self

    def access_log(self):
        """Who, what and which cases, with the oldest entry first."""
        rows = re.findall(r"<tr>.*?</tr>", self.get("/access"), re.DOTALL)
        entries = [list(map(words_of, re.findall(r"<td.*?</td>", row, re.DOTALL))) for row in rows]
        return [entry for entry in reversed(entries) if entry]


def words_of(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", markup)).split())


@contextmanager
def serving(folder):
    """Gives the address of a server that runs the same monitor as this process does."""
    command = [sys.executable, "-m", "monitor", "-C", str(folder), "serve", "--port", "0", "--no-browser"]
    command.append("--json")
    package_folder = Path(monitor.__file__).parent.parent
    with subprocess.Popen(command, cwd=package_folder, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = _first_document(server.stdout)["address"]
            assert address.startswith("http://127.0.0.1:")
            yield address
        finally:
            server.terminate()


def _first_document(lines):
    text = ""
    for line in lines:
        text += line
        with suppress(json.JSONDecodeError):
            return json.loads(text)
    raise AssertionError("The server ended without an address")
