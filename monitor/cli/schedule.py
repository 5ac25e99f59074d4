"""`monitor schedule`."""

import logging
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

import typer
from typer import Context, Option

import monitor
from monitor import wording
from monitor.cli import options
from monitor.cli.groups import subgroup
from monitor.cli.output import emit
from monitor.documents import Document
from monitor.errors import InputError

schedule = subgroup("schedule", "Run the rounds when they are due.")


@contextmanager
def _logging_to_standard_error() -> Iterator[None]:
    log, handler = logging.getLogger("monitor"), logging.StreamHandler()
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)


@schedule.command()
def start(context: Context, jobs: options.Jobs = None, cluster: options.Cluster = None) -> None:
    """Keep running, and do each round when it is due or was missed."""
    with _logging_to_standard_error():
        monitor.schedule_start(workspace=context.obj, jobs=jobs, cluster=cluster)


@schedule.command()
def tick(
    context: Context,
    jobs: options.Jobs = None,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
) -> None:
    """Do what is due, then exit: for cron or Windows Task Scheduler."""

    def summarise(document: Document) -> None:
        troubles = [trouble["message"] for trouble in document["troubles"]]
        print("\n".join([*map(_in_words, document["rounds"]), *troubles]) or "Nothing is due.")

    before = signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that the ledger is put in order.
    try:
        with _logging_to_standard_error():
            document = monitor.schedule_tick(workspace=context.obj, jobs=jobs, cluster=cluster)
    finally:
        signal.signal(signal.SIGTERM, before)
    if document["busy"]:
        emit(document, as_json, lambda _: print("Another scheduler is at work."))
        return
    emit(document, as_json, summarise)
    round_failed = any(done["error"] and done["status"] != "skipped" for done in document["rounds"])
    if round_failed or any(trouble["step"] != "notice" for trouble in document["troubles"]):
        raise typer.Exit(1)


@schedule.command()
def status(
    context: Context,
    check: Annotated[bool, Option("--check", help="Exit with 1 if anything needs mending.")] = False,
    as_json: options.Json = False,
) -> None:
    """Show the last and next rounds, the open investigations, and any failures."""

    def summarise(document: Document) -> None:
        print(f"Times are in {document['time_zone']}.")
        print(f"Last tick: {_clock(document['last_tick']) if document['last_tick'] else 'none yet'}")
        print(f"Last scheduled backup: {document['last_backup'] or 'none'}")
        for job in document["jobs"]:
            print(f"\n{job['job'].capitalize()} round")
            print(f"  Last: {_in_words(job['last']) if job['last'] else 'none yet'}")
            print(f"  Next: {_clock(job['next']) if job['next'] else 'never'}")
            if job["overdue"]:
                print(f"  Overdue, and run at the next tick: {', '.join(map(_clock, job['overdue']))}")
        if document["investigations"]:
            print("\nOpen investigations", *map(_open_in_words, document["investigations"]), sep="\n  ")
        if document["failures"]:
            print("\nFailures", *map(_in_words, document["failures"]), sep="\n  ")
        for heading, name in (("To note", "remarks"), ("To mend", "problems")):
            if document[name]:
                print(f"\n{heading}", *document[name], sep="\n  ")

    try:
        document = monitor.schedule_status(workspace=context.obj)
    except InputError as error:
        if not check:
            raise
        print(f"Error: {error}", file=sys.stderr)
        raise typer.Exit(1) from None
    emit(document, as_json, summarise)
    if check and document["problems"]:
        raise typer.Exit(1)


@schedule.command("test-mail")
def send_test_mail(context: Context, as_json: options.Json = False) -> None:
    """Send a test message with the [mail] settings."""
    document = monitor.schedule_test_mail(workspace=context.obj)
    emit(document, as_json, lambda sent: print(f"Sent to {', '.join(sent['sent_to'])}."))


def _clock(moment: str) -> str:
    return moment[:16].replace("T", " ")


def _open_in_words(investigation: Document) -> str:
    cases = wording.count(investigation["cases"], "case")
    text = f"{investigation['id']}. {investigation['name']}: tier {investigation['tier']}, {cases}."
    return text + (" Its mail is not sent yet." if investigation["mail_waiting"] else "")


def _in_words(entry: Document) -> str:
    outcome = "to be tried again" if entry["status"] == "due" else entry["status"]
    text = f"{entry['job']} round due {_clock(entry['due'])}: {outcome}"
    text += f" as run {entry['run']}." if entry["run"] else "."
    unsent = "Its mail is not sent yet." if entry["notice_waiting"] else None
    return " ".join(filter(None, [text, entry["error"], unsent]))
