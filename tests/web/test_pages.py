"""Reruns, jobs and the record of access, without a browser."""

import io
from http.cookiejar import CookieJar
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import openpyxl
import psutil
from sqlalchemy import update

from monitor.store.models import SightingRow
from monitor.surveillance.workspace import ROUND_LOCK, open_workspace
from tests.registries import outbreak, steady
from tests.support import files_under, wait_until
from tests.web.serving import Client, add_accounts, serving, words_of


def test_a_cluster_is_gone_after_corrections_or_cannot_be_judged(client, home):
    def answer():
        return words_of(client.follow(client.post("/runs/1/rerun", cluster=1)))

    home.filled().annual()
    home("cases", "withdraw", "A", *(f"c{n:03}" for n in range(11)))
    assert "No, it is gone" in answer()
    home.load("cases", [steady()[20] | {"birth_date": "2023-xx-xx"}])
    assert "This run cannot say" in answer()


def test_a_cluster_is_gone_when_too_few_cases_are_left_to_scan(client, home):
    home.filled(steady(3) + outbreak()).annual()
    home("cases", "withdraw", "A", *(f"c{n:03}" for n in range(11)))
    assert "No, it is gone" in words_of(client.follow(client.post("/runs/1/rerun", cluster=1)))


def test_a_cluster_is_followed_into_a_rerun_however_it_was_described(client, home):
    home.filled().annual()
    with open_workspace(home.folder).database.writing() as session:
        session.execute(update(SightingRow).values(description="other words"))
    assert "Yes, it is still there" in words_of(client.follow(client.post("/runs/1/rerun", cluster=1)))


def test_a_conclusion_is_refused_if_the_cluster_has_been_found_again(client, home):
    home.filled().annual()
    home.annual()
    assert client.post("/clusters/1/conclusion", run=1, conclusion="explained").status_code == 400
    assert home("clusters", "show", 1)["assessments"] == []


def test_a_round_that_cannot_run_says_why_in_the_browsers_words(client, home):
    home.filled()
    shown = words_of(client.follow(client.post("/run", kind="spatial")))
    assert "A spatial round needs births by area. Import areas" in shown
    assert client.post("/run", kind="monthly", year=2024).status_code == 400


def test_pages_open_while_a_job_waits_and_it_ends_with_a_killed_server(home):
    home.filled()
    opener = build_opener(ProxyHandler({}), HTTPCookieProcessor(CookieJar()))
    with open_workspace(home.folder).database.lock(ROUND_LOCK), serving(home) as (address, server):
        opener.open(address)
        top = address.partition("/?")[0]
        token = (
            opener.open(f"{top}/run").read().decode().partition('"csrf_token" value="')[2].partition('"')[0]
        )
        job = opener.open(f"{top}/run", urlencode({"csrf_token": token, "kind": "annual"}).encode()).url
        wait_until(lambda: b"Waiting" in opener.open(f"{job}/progress").read())
        assert b"Under way" in opener.open(f"{top}/").read()
        workers = psutil.Process(server.pid).children()
        server.kill()
        wait_until(lambda: not any(w.is_running() and w.status() != psutil.STATUS_ZOMBIE for w in workers))
    assert workers
    assert home("runs", "list")["runs"] == []


def test_who_saw_a_case_is_recorded_until_it_is_erased(any_home):
    home = any_home
    home.filled(steady() + [row | {"numloc": f"=PT-{row['numloc']}"} for row in outbreak()]).annual()
    add_accounts(home)
    with Client.of(home) as anonymous:
        reader, editor = anonymous.another("reader"), anonymous.another("editor")
        assert "=PT-c003" in reader.follow(reader.get("/clusters/1")).text
        sheet = openpyxl.load_workbook(io.BytesIO(reader.get("/runs/1/line-lists/all.xlsx").data)).active
        assert {cell.data_type for cell in sheet["D"]} == {"s"}
        address = editor.post("/cases", registry="A", numloc="=PT-c003").location
        editor.post(f"{address}/withdraw", registry="A", numloc="=PT-c003", reason="Twice")
        shown = words_of(editor.get(address))
        for entry in (
            "editor Withdrew a case",
            "reader Downloaded a line list",
            "reader Opened “Gastroschisis, A” in run 1",
        ):
            assert entry in shown
        assert "Withdrew a case =PT-c003, of A" in words_of(editor.get("/access"))

        assert home("cases", "erase", "A", "=PT-c003", "--yes")["not_erased"] == []
        assert not any(b"PT-c003" in path.read_bytes() for path in files_under(home.folder))
        assert "Withdrew a case One that has been erased" in words_of(editor.get("/access"))
        assert editor.get(address).status_code == 404
        for name in ("/clusters/1", "/runs/1/results.json", "/runs/1/line-list.csv"):
            text = reader.follow(reader.get(name)).text
            assert ("PT-c003" in text, "PT-c004" in text) == (False, True)
        assert "reader Downloaded" in words_of(
            editor.follow(editor.post("/cases", registry="A", numloc="=PT-c004"))
        )


def test_a_case_outside_the_cluster_is_recorded_as_seen_on_its_timeline(client, home):
    home.filled().annual()
    assert "<title>s000: " in client.follow(client.get("/clusters/1")).text
    client.get("/runs/1/results.json")
    seen = [entry.action for entry in client.server.access_log.of_case("A", "s000")]
    assert seen == ["downloaded results.json of run 1", "opened “Gastroschisis, A” in run 1"]


def test_prevalence_follows_an_import_and_downloads_what_is_shown(client, home):
    def downloaded():
        response = client.get("/prevalence.xlsx?subgroup=gastroschisis")
        return dict(zip(*openpyxl.load_workbook(io.BytesIO(response.data))["Prevalence"].values, strict=True))

    home.filled()
    assert downloaded()["cases"] == 42
    home("cases", "withdraw", "A", "c001")
    assert downloaded()["cases"] == 41
    assert "the first 1,000 rows" in words_of(client.get("/prevalence?by=year&by=outcome"))
    assert "Gastroschisis 50,000 41 8.20" in words_of(client.get("/prevalence?subgroup=gastroschisis"))


def test_a_pasted_character_that_no_database_can_take_is_refused(client):
    assert client.post("/cases", registry="A", numloc="PT-1").status_code == 404
    refusal = client.post("/cases", registry="A", numloc="PT-1\0")
    assert (refusal.status_code, "Type it again." in words_of(refusal)) == (400, True)
