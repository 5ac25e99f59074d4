"""`monitor schedule`."""

import logging
import signal
from collections.abc import Iterator
from contextlib import contextmanager

import typer
from typer import Context

import monitor
from monitor.cli import options
from monitor.cli.groups import subgroup
from monitor.cli.output import emit
from monitor.documents import Document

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
        idle = "Another scheduler is at work." if document["busy"] else "Nothing is due."
        print("\n".join(map(_in_words, document["rounds"])) or idle)

    before = signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that the ledger is put in order.
    try:
        with _logging_to_standard_error():
            document = monitor.schedule_tick(workspace=context.obj, jobs=jobs, cluster=cluster)
    finally:
        signal.signal(signal.SIGTERM, before)
    emit(document, as_json, summarise)
    if any(done["error"] and done["status"] != "skipped" for done in document["rounds"]):
        raise typer.Exit(1)


@schedule.command()
def status(context: Context, as_json: options.Json = False) -> None:
    """Show the last and next rounds, and any failures."""

    def summarise(document: Document) -> None:
        print(f"Times are in {document['time_zone']}.")
        for job in document["jobs"]:
            print(f"\n{job['job'].capitalize()} round")
            print(f"  Last: {_in_words(job['last']) if job['last'] else 'none yet'}")
            print(f"  Next: {_clock(job['next']) if job['next'] else 'never'}")
            if job["overdue"]:
                print(f"  Overdue, and run at the next tick: {', '.join(map(_clock, job['overdue']))}")
        if document["failures"]:
            print("\nFailures", *map(_in_words, document["failures"]), sep="\n  ")

    emit(monitor.schedule_status(workspace=context.obj), as_json, summarise)


@schedule.command("test-mail")
def send_test_mail(context: Context, as_json: options.Json = False) -> None:
    """Send a test message with the [mail] settings."""
    document = monitor.schedule_test_mail(workspace=context.obj)
    emit(document, as_json, lambda sent: print(f"Sent to {', '.join(sent['sent_to'])}."))


def _clock(moment: str) -> str:
    return moment[:16].replace("T", " ")


def _in_words(entry: Document) -> str:
    outcome = "to be tried again" if entry["status"] == "due" else entry["status"]
    text = f"{entry['job']} round due {_clock(entry['due'])}: {outcome}"
    text += f" as run {entry['run']}." if entry["run"] else "."
    unsent = "Its mail is not sent yet." if entry["notice_waiting"] else None
    return " ".join(filter(None, [text, entry["error"], unsent]))
