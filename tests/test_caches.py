"""No cache is essential, and neither is the system's temporary folder."""

import errno
import http.cookiejar
import importlib.util
import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
import urllib.error
import urllib.request
from contextlib import contextmanager
from datetime import UTC, datetime
from gettext import NullTranslations
from pathlib import Path

import pytest
from werkzeug.datastructures import FileStorage
from werkzeug.test import encode_multipart

import monitor
from monitor.caches import CacheEntry
from monitor.reporting import html
from monitor.reporting.workbooks import workbook
from monitor.stats import jit
from monitor.stats.compiling import compiling_reported_to
from tests.processes import process
from tests.stats.test_jit import DRAWING
from tests.support import ROOT, files_under
from tests.surveillance.monthly.test_round import MONTHLY_ONLY, rise, usual

DAMAGES = {
    "emptied": lambda saved: b"",
    "cut short": lambda saved: saved[: len(saved) // 2],
    "garbage": lambda saved: b"\x80\x05garbage" * 50,
    "zeros in the middle": lambda saved: saved[: len(saved) // 2] + bytes(64) + saved[len(saved) // 2 + 64 :],
}
each_damage = pytest.mark.parametrize("damage", DAMAGES.values(), ids=DAMAGES)


def damage_files(folder, damage):
    files = list(files_under(folder))
    assert files
    for path in files:
        path.write_bytes(damage(path.read_bytes()))


def make_unwritable(folder):
    """A file takes the folder's place, since permissions do not stop root."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.write_bytes(b"")


@contextmanager
def full_disk(folder):
    """What is written in the folder stops half way."""
    write_bytes = Path.write_bytes

    def write_half(path, content):
        if folder not in path.parents:
            return write_bytes(path, content)
        write_bytes(path, content[: len(content) // 2])
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Path, "write_bytes", write_half)
        yield


def test_an_entry_is_read_only_as_it_was_saved(tmp_path):
    entry = CacheEntry(tmp_path / "new" / "entry", "version 1")
    assert entry.read() is None
    entry.save(b"code")
    assert entry.read() == b"code"
    assert CacheEntry(entry.path, "version 2").read() is None
    assert CacheEntry(Path(shutil.copy(entry.path, tmp_path / "other")), "version 1").read() is None
    saved = entry.path.read_bytes()
    for at in range(len(saved)):
        entry.path.write_bytes(saved[:at] + bytes([saved[at] ^ 1]) + saved[at + 1 :])
        assert entry.read() is None


class Kernels:
    """A small kernel, which each use loads afresh as a new process would."""

    def __init__(self, tmp_path, monkeypatch):
        self.source, self.folder = tmp_path / "small_kernel.py", tmp_path / "__pycache__"
        self.monkeypatch = monkeypatch
        monkeypatch.setattr("numba.config.CACHE_DIR", "")
        monkeypatch.setattr(sys, "dont_write_bytecode", True)
        self.write(factor=2)

    def write(self, factor):
        code = f"from monitor.stats.jit import kernel\n@kernel\ndef scale(x):\n    return {factor} * x\n"
        self.source.write_text(code, encoding="utf-8")

    def load(self):
        specification = importlib.util.spec_from_file_location("small_kernel", self.source)
        module = importlib.util.module_from_spec(specification)
        self.monkeypatch.setitem(sys.modules, "small_kernel", module)
        specification.loader.exec_module(module)
        return module.scale

    def compiles(self, loaded=None, argument=21, answer=42):
        reported = []
        with compiling_reported_to(lambda *progress: reported.append(progress)):
            assert repr((loaded or self.load())(argument)) == repr(answer)
        return bool(reported)


class Templates:
    """A small template, which each use loads afresh as a new process would."""

    def __init__(self, tmp_path, monkeypatch):
        self.source, self.folder = tmp_path / "page.html", tmp_path / "cache"
        monkeypatch.setattr(html, "_CACHE_FOLDER", self.folder)
        monkeypatch.setattr(html.resources, "TEMPLATES", tmp_path)
        self.write(factor=2)

    def write(self, factor):
        self.source.write_text(f"{{{{ {factor} * x }}}}", encoding="utf-8")

    def load(self):
        return html._environment_for.__wrapped__(NullTranslations())

    def compiles(self, loaded=None, argument=21, answer=42):
        environment, compiled = loaded or self.load(), []
        compile_template = environment.compile
        environment.compile = lambda *source: compiled.append(source) or compile_template(*source)
        assert environment.get_template("page.html").render(x=argument) == repr(answer)
        return bool(compiled)


@pytest.fixture(params=[Kernels, Templates])
def cached(request, tmp_path, monkeypatch):
    return request.param(tmp_path, monkeypatch)


@each_damage
def test_a_damaged_entry_is_compiled_once_more_and_replaced(cached, damage):
    assert [cached.compiles(), cached.compiles()] == [True, False]
    damage_files(cached.folder, damage)
    assert [cached.compiles(), cached.compiles()] == [True, False]


def test_a_folder_that_is_removed_under_a_running_process_is_made_again(cached):
    cached.compiles()
    running = cached.load()
    shutil.rmtree(cached.folder)
    assert [cached.compiles(running), cached.compiles()] == [True, False]


def test_a_folder_that_becomes_unwritable_costs_only_time(cached):
    running = cached.load()
    make_unwritable(cached.folder)
    assert cached.compiles(running)


def test_an_upgrade_on_a_full_disk_never_brings_back_the_old_code(cached):
    cached.compiles()
    cached.write(factor=30)
    with full_disk(cached.folder):
        assert [cached.compiles(answer=630), cached.compiles(answer=630)] == [True, True]
    assert [cached.compiles(answer=630), cached.compiles(answer=630)] == [True, False]


def test_each_type_of_argument_has_its_own_entry(tmp_path, monkeypatch):
    kernels = Kernels(tmp_path, monkeypatch)
    for is_first_time in (True, False):
        assert kernels.compiles(argument=21, answer=42) == is_first_time
        assert kernels.compiles(argument=0.25, answer=0.5) == is_first_time


def test_an_entry_that_names_a_module_that_has_gone_is_replaced(tmp_path, monkeypatch):
    kernels = Kernels(tmp_path, monkeypatch)
    with monkeypatch.context() as patch:
        patch.setattr(jit._KernelFiles, "save", lambda files, key, _: files._entry(key).save(b"cgone\nA\n."))
        kernels.compiles()
    assert [kernels.compiles(), kernels.compiles()] == [True, False]


def test_a_kernel_counts_as_cached_only_while_its_entry_is_sound_and_up_to_date(tmp_path, monkeypatch):
    kernels = Kernels(tmp_path, monkeypatch)
    for spoil in (lambda: damage_files(kernels.folder, DAMAGES["emptied"]), lambda: kernels.write(factor=30)):
        assert not jit.is_cached(kernels.load())
        kernels.compiles()
        assert jit.is_cached(kernels.load())
        spoil()
    assert not jit.is_cached(kernels.load())


def test_a_kernel_runs_where_there_is_no_folder_for_a_cache(tmp_path, monkeypatch):
    kernels = Kernels(tmp_path, monkeypatch)
    monkeypatch.setattr("numba.config.CACHE_LOCATOR_CLASSES", "InTreeCacheLocator")
    make_unwritable(kernels.folder)
    scale = kernels.load()
    assert (scale(21), jit.is_cached(scale)) == (42, False)


def test_a_process_after_a_power_cut_draws_the_same_numbers(tmp_path):
    def draw():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.check_output([sys.executable, "-c", DRAWING], cwd=ROOT, env=environment)

    first = draw()
    damage_files(tmp_path, DAMAGES["emptied"])
    assert draw() == first
    assert all(path.stat().st_size for path in files_under(tmp_path))


def test_the_first_alarm_gets_its_report_after_the_caches_have_gone(home, tmp_path, monkeypatch):
    """One process ticks through the months, as the scheduler does. Quiet ones draw no alarm's page."""
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    monkeypatch.setattr(html, "_CACHE_FOLDER", scratch / "cache")
    environment = html._environment_for.__wrapped__(NullTranslations())
    monkeypatch.setattr(html, "_environment", lambda: environment)
    home.configure(MONTHLY_ONLY)
    home.load("cases", usual() + rise())

    def alarm_pages_after(year, month):
        done = monitor.schedule_tick(workspace=home.folder, now=datetime(year, month, 2, tzinfo=UTC))
        assert ([entry["status"] for entry in done["rounds"]], done["troubles"]) == (["complete"], [])
        return list(home.folder.glob("output/*/pages/signal-1.html"))

    assert not alarm_pages_after(2023, 11)
    shutil.rmtree(scratch)
    assert not alarm_pages_after(2023, 12)
    make_unwritable(scratch)
    assert alarm_pages_after(2024, 1) + alarm_pages_after(2024, 2)


def test_a_workbook_needs_no_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    assert workbook("Cases", ["numloc"], [{"numloc": "1"}]).startswith(b"PK")


@contextmanager
def serving_with(scratch, home, after=""):
    """A real server, whose temporary folder and cache are in `scratch`. Gives a way to ask it for a page."""
    program = (
        "import pathlib, sys, tempfile; from monitor.cli import main; from monitor.reporting import html\n"
        "tempfile.tempdir = sys.argv[1]; html._CACHE_FOLDER = pathlib.Path(sys.argv[1], 'cache')\n"
        f"{after}\nmain(sys.argv[2:])"
    )
    cookies = urllib.request.HTTPCookieProcessor(http.cookiejar.CookieJar())
    browser = urllib.request.build_opener(cookies, urllib.request.ProxyHandler({}))
    with process("-c", program, scratch, "-C", home.folder, "serve", "--port", 0, "--no-browser") as server:
        address = server.stdout.readline().strip()
        assert address, server.stderr.read()
        browser.open(address).close()

        def ask(path, body=None, headers=None):
            request = urllib.request.Request(address.partition("/?")[0] + path, body, headers or {})
            try:
                response = browser.open(request)
            except urllib.error.HTTPError as refusal:
                response = refusal
            with response:
                return response.status, response.read().decode()

        yield ask


def test_a_server_draws_new_pages_and_its_error_page_after_the_caches_have_gone(home, tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    with serving_with(scratch, home.filled()) as ask:
        shutil.rmtree(scratch)
        assert ask("/cases")[0] == 200
        make_unwritable(scratch)
        assert ask("/import")[0] == 200
        status, page = ask("/no-such-page")
        assert (status, "There is no such page" in page) == (404, True)


WITH_A_LARGE_PAGE = """
from monitor.web.views import home
home.routes.add_url_rule("/large", "large", lambda: "x" * 3_000_000)
"""


def test_large_pages_and_uploads_need_no_temporary_folder(home, tmp_path):
    make_unwritable(tmp_path / "scratch")
    with serving_with(tmp_path / "scratch", home, after=WITH_A_LARGE_PAGE) as ask:
        status, page = ask("/large")
        assert (status, len(page)) == (200, 3_000_000)
        token = re.search(r'"csrf_token" value="(.+?)"', ask("/import")[1])[1]
        births = FileStorage(io.BytesIO(b"centre,year,total\nA,2020,100" + b"\n" * 1_000_000), "births.csv")
        boundary, body = encode_multipart({"csrf_token": token, "kind": "births", "file": births})
        status, page = ask("/import", body, {"Content-Type": f"multipart/form-data; boundary={boundary}"})
        assert (status, "Checking" in page) == (200, True)
