"""Years of a small synthetic registry's life, with kills and faults; then what must still be true.

python -m benchmarks.soak [--years 10] [--seed 1] [--postgres URL_OF_AN_EMPTY_DATABASE]
"""

import argparse
import csv
import logging
import os
import random
import sqlite3
import sys
import tempfile
import time
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import closing, suppress
from datetime import UTC, date, datetime, timedelta
from functools import partial
from pathlib import Path

import pytest

import monitor
from benchmarks.soak_faults import Victims
from benchmarks.soak_watch import MailServer, Watch
from monitor.documents import Document
from tests.clocks import SystemClock

Row = dict[str, object]

_FIRST_YEAR = 2015
_AREAS = ["01001", "01002", "01003", "01004"]
_CODES = ["Q793", "Q792"]
_OTHER_CODES = ["Q210", "Q210", "Q541", "Q541"]
_RISE_CODES = ["Q059", "Q369", "Q390", "Q600", "Q790"]
_RISES_BEGIN = (3, 8)
_RISE_CASES_A_MONTH = 5
_BACKUPS = 3
_SETTINGS = f"""\
[spatial]
scans = ["circular"]
replicates = 99
[signals]
replicates = 99
[monthly]
replicates = 399
[schedule]
monthly = 1
spatial = "half-yearly"
inbox = "inbox"
retry_minutes = 0
backups = {_BACKUPS}
"""


class Life:
    def __init__(self, folder: Path, seed: int, url: str | None) -> None:
        self.folder, self.home, self.chance = folder, folder / "registry", random.Random(seed)
        self.victims = Victims(self.chance, str(folder), url)
        self.cases: dict[str, Row] = {}
        self.erased: list[str] = []
        self.events: Counter[str] = Counter()
        self.wrongs: list[str] = []
        self.planted: dict[date, set[str]] = {}
        self.clock, self.mail = SystemClock(pytest.MonkeyPatch()), MailServer()
        self.watch = Watch(self.home, self.mail)
        self.inbox = self.home / "inbox"
        self.inbox.mkdir(parents=True)
        settings = _SETTINGS + self.mail.settings + (f'[database]\nurl = "{url}"\n' if url else "")
        (self.home / "monitor.toml").write_text(settings, encoding="utf-8")
        os.environ.pop("MONITOR_DATABASE_URL", None)
        os.environ["MONITOR_HOME"] = str(self.home)
        monitor.init(self.home)

    def begin(self) -> None:
        """The past, and a first tick, which loads all that the victims will need."""
        years = range(_FIRST_YEAR - 6, _FIRST_YEAR + 10)
        areas = [{"id": area, "x": 1000 + 10 * n, "y": 1000} for n, area in enumerate(_AREAS)]
        births = [{"centre": "A", "year": year, "total": 8000} for year in years]
        by_area = [row | {"id": area, "total": 2000} for row in births for area in _AREAS]
        months = [date(year, month, 1) for year in years[:6] for month in range(1, 13)]
        past = [case for month in months for case in self._born_in(month)]
        for name, rows in {"areas": areas, "births": births, "area-births": by_area, "cases": past}.items():
            self._deliver(f"{name}.csv", _as_csv(rows))
        self.clock.set(_FIRST_YEAR - 1, 12, 20)
        self.mail.start()
        monitor.schedule_tick(jobs=1)

    def live_month(self, now: datetime) -> None:
        tick = partial(monitor.schedule_tick, jobs=1)
        self.clock.set(now.year, now.month, now.day)
        self._set_mail_server(is_down=now.month < 12 and self.chance.random() < 0.3)
        if self.chance.random() < 0.3:
            self.events["monthly round by hand"] += 1
            self.victims.run("round by hand", partial(monitor.run_monthly, jobs=1))
        self._send_cases(now, tick)
        if now.month == 5:
            self.events["damaged file"] += 1
            self._deliver("cases.zip", b"PK\3\4\x14\0" + self.chance.randbytes(500))
        if now.month == 8 and now.year % 4 == 0:
            self.events["clock a year ahead"] += 1
            self.clock.set(now.year + 1, now.month, now.day)
            self.victims.spare("early tick", tick)
            self.clock.set(now.year, now.month, now.day)
        if now.month == 9 and not self.victims.server_url:
            self._unmount(tick)
        kind, tries = ("tick with a large round", 5) if now.month in (1, 3, 7) else ("tick", 3)
        for _ in range(tries):
            self.victims.run(kind, tick)
        self.victims.spare(kind, tick)
        self.wrongs += self.watch.check_mail() + self.watch.check_home()
        self._conclude_on_some()
        self._import_by_hand_what_killed()
        if now.month == 2:
            self.events["annual round by hand"] += 1
            self._persist("annual round by hand", partial(monitor.run_annual, jobs=1))
        if now.month in (4, 10):
            self._erase(tick)
        if now.month == 11:
            self.events["backup and restore by hand"] += 1
            self._persist("backup", partial(monitor.db_backup, self.home / "by-hand.zip"))
            self._persist("restore", partial(monitor.db_restore, self.home / "by-hand.zip"))
        self._check_cases()
        self.wrongs += self.watch.check_home()

    def _set_mail_server(self, is_down: bool) -> None:
        if is_down:
            self.events["month without mail"] += 1
            self.mail.stop()
        else:
            self.mail.start()

    def _conclude_on_some(self) -> None:
        """Staff conclude on what they have been told of, but seldom at once."""
        for investigation in self.watch.urgent():
            if self.mail.is_up and self.chance.random() < 0.3:
                conclusion = self.chance.choice(["explained", "concern"])
                record = partial(monitor.investigations_record, investigation["id"], by="staff")
                self._persist("conclusion", partial(record, conclusion=conclusion))
                self.watch.note_conclusion(investigation)

    def _born_in(self, month: date) -> list[Row]:
        # Every third year has an outbreak within one month. Twice a year another anomaly rises for three.
        outbreak = 10 if month.month == 2 and month.year % 3 == 0 else 0
        born = [self._new_case(month, code) for code in [_CODES[0]] * (2 + outbreak) + _OTHER_CODES]
        for first in _RISES_BEGIN:
            if month.year >= _FIRST_YEAR and first <= month.month < first + 3:
                planted = self.planted.setdefault(month.replace(month=first), set())
                code = _RISE_CODES[len(self.planted) % len(_RISE_CODES)]
                rise = [self._new_case(month, code) for _ in range(_RISE_CASES_A_MONTH)]
                planted.update(str(case["numloc"]) for case in rise)
                born += rise
        return born

    def _new_case(self, month: date, code: str) -> Row:
        numloc = f"child{len(self.cases) + len(self.erased):05}x"
        day = month + timedelta(self.chance.randrange(19))
        fixed = {"centre": "A", "numloc": numloc, "birth_date": day, "type": 1, "gestlength": 40}
        self.cases[numloc] = fixed | {"residmo": self.chance.choice(_AREAS), "malfo1": code}
        return self.cases[numloc]

    def _send_cases(self, now: datetime, tick: Callable[[], object]) -> None:
        corrected = self.chance.choice(list(self.cases.values())[-12:])
        corrected["malfo1"] = next(code for code in _CODES if code != corrected["malfo1"])
        content = _as_csv([corrected, *self._born_in(now.date().replace(day=1))])
        name = f"cases-{now:%Y-%m}.csv"
        self.events["file of cases"] += 1
        if now.month % 6 == 0:
            (self.folder / name).write_bytes(content)
            self._persist("import", partial(monitor.import_cases, self.folder / name))
            return
        if now.month % 3 == 2:
            self.events["stalled copy"] += 1
            start = content[: self.chance.randrange(1, len(content))]
            self._deliver(name, start)
            self.victims.spare("tick", tick)
            if not start.endswith(b"\n") and not (self.inbox / name).exists():
                self.wrongs.append(f"{name} was taken when it stopped in mid-row.")
        self._deliver(name, content)

    def _deliver(self, name: str, content: bytes) -> None:
        (self.inbox / name).write_bytes(content)
        os.utime(self.inbox / name, (time.time() - 60,) * 2)

    def _persist(self, name: str, work: Callable[[], object]) -> None:
        """As a person would, try again until it works."""
        if not any(self.victims.run(name, work) for _ in range(3)):
            self.victims.spare(name, work)

    def _import_by_hand_what_killed(self) -> None:
        for errors in self.inbox.glob("refused/*.errors.txt"):
            reason = errors.read_text(encoding="utf-8")
            if ".csv" in errors.suffixes and "died" not in reason:
                self.wrongs.append(f"A good file was refused: {reason}")
            elif ".csv" in errors.suffixes:
                self.events["file refused after three kills"] += 1
                monitor.import_cases(errors.with_name(errors.name.removesuffix(".errors.txt")))
            errors.unlink()

    def _unmount(self, tick: Callable[[], object]) -> None:
        self.events["database gone"] += 1
        database = self.home / "monitor.db"
        away = database.rename(self.folder / "away.db")
        with suppress(monitor.InputError):
            tick()
        if database.exists():
            self.wrongs.append("A tick made a database.")
        away.replace(database)

    def _erase(self, tick: Callable[[], object]) -> None:
        self.events["erasure"] += 1
        reported = "".join(path.read_text(encoding="utf-8") for path in self.home.glob("output/*/*.csv"))
        numloc = self.chance.choice([numloc for numloc in self.cases if numloc in reported] or [*self.cases])
        erase = partial(monitor.cases_erase, "A", numloc, confirm=True)
        self.victims.run("erasure", erase)
        self.victims.run("tick after an erasure", tick)
        self._persist("erasure", erase)
        del self.cases[numloc]
        self.erased.append(numloc)
        listed = {Path(path) for path in erase()["not_erased"]}
        for path in self._holding([numloc]):
            if path not in listed or self.home / "output" in path.parents or path.name == "monitor.db":
                self.wrongs.append(f"An erasure left its case in {path}.")
            elif not path.name.endswith("-scheduled.zip"):  # Those must go of themselves.
                path.unlink()

    def _holding(self, numlocs: Iterable[str]) -> list[Path]:
        contents = {path: _unzipped(path) for path in self.home.rglob("*") if path.is_file()}
        return [path for path in contents if any(numloc.encode() in contents[path] for numloc in numlocs)]

    def _check_cases(self) -> None:
        monitor.export_cases(self.folder / "export.csv")
        with (self.folder / "export.csv").open(encoding="utf-8-sig", newline="") as file:
            stored = sorted(sorted(row.items()) for row in csv.DictReader(file))
        sent = [sorted((name, str(value)) for name, value in case.items()) for case in self.cases.values()]
        if stored != sorted(sent):
            self.wrongs.append("The stored cases are not those that were sent.")

    def end(self, now: datetime) -> Counter[str]:
        """Check the rounds, the backups and the erased. Gives the rounds by outcome."""
        for day in range(1, _BACKUPS + 1):
            self.clock.set(now.year, now.month, now.day + day)
            monitor.schedule_tick(jobs=1)
        self.wrongs += self.watch.check_mail() + self.watch.check_home()
        self.mail.stop()
        self.events["planted rise"] = len(self.planted)
        self.wrongs += [
            f"The rise that began in {month:%B %Y} was never open in tier 1."
            for month, numlocs in self.planted.items()
            if 2 * len(numlocs & self.watch.cases_seen) < len(numlocs)
        ]
        backups = sorted(self.home.glob("backups/*-scheduled.zip"))
        if len(backups) != _BACKUPS:
            self.wrongs.append(f"There are {len(backups)} scheduled backups.")
        self.wrongs += [f"An erased case is in {path}." for path in self._holding(self.erased)]
        monitor.db_restore(backups[-1])
        self._check_cases()
        with zipfile.ZipFile(backups[-1]) as archive:
            return self._check_rounds(Path(archive.extract("monitor.db", self.folder)), now)

    def _check_rounds(self, backup: Path, now: datetime) -> Counter[str]:
        with closing(sqlite3.connect(backup)) as connection:
            completed = connection.execute(
                "SELECT job, date(due_at), runs.id FROM due_rounds JOIN runs ON due_id = due_rounds.id "
                "WHERE runs.status = 'complete'"
            ).fetchall()
        failures = monitor.schedule_status()["failures"]
        failed = {(entry["job"], entry["due"][:10]) for entry in failures if entry["status"] == "failed"}
        outcomes: Counter[str] = Counter()
        for year in range(_FIRST_YEAR, now.year + 1):
            for due in (
                ("spatial", f"{year}-01-01"),
                ("annual", f"{year}-03-15"),
                ("spatial", f"{year}-07-01"),
                *(("monthly", f"{year}-{month:02}-01") for month in range(1, 13)),
            ):
                shown = [monitor.runs_show(run) for job, day, run in completed if (job, day) == due]
                if due in failed and len(shown) <= 1:
                    outcomes["shown as failed"] += 1
                elif len(shown) == 1 and not shown[0]["error"] and _has_report(shown[0]):
                    outcomes["completed once"] += 1
                else:
                    self.wrongs.append(f"The round {due} has {len(shown)} complete runs, or no report.")
        return outcomes


def _has_report(run: Document) -> bool:
    """A quiet month's report is removed by the next month's."""
    return Path(run["report"]).is_file() or (run["kind"] == "monthly" and not run["signals"])


def _unzipped(path: Path) -> bytes:
    if not zipfile.is_zipfile(path):
        return path.read_bytes()
    with zipfile.ZipFile(path) as archive:
        return b"".join(map(archive.read, archive.namelist()))


def _as_csv(rows: list[Row]) -> bytes:
    lines = [rows[0].keys(), *(row.values() for row in rows)]
    return "".join(",".join(map(str, line)) + "\n" for line in lines).encode()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=10, choices=range(1, 11))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--postgres", metavar="URL")
    options = parser.parse_args()
    logging.disable()
    years = range(_FIRST_YEAR, _FIRST_YEAR + options.years)
    months = [datetime(year, month, 20, tzinfo=UTC) for year in years for month in range(1, 13)]
    with tempfile.TemporaryDirectory() as folder:
        life = Life(Path(folder).resolve(), options.seed, options.postgres)
        life.begin()
        for now in months:
            life.live_month(now)
            if life.wrongs:
                sys.exit("\n".join([f"In {now:%B %Y}:", *life.wrongs]))
        rounds = life.end(months[-1])
    if life.victims.unexplained:
        life.wrongs.append(f"{life.victims.unexplained} faults ended in a traceback.")
    tallies = {"Faults": life.victims.struck, "Events": life.events, "Rounds": rounds}
    for heading, counts in (tallies | {"Investigations in tier 1": life.watch.counts}).items():
        print(f"{heading}: {', '.join(f'{name} {count}' for name, count in counts.items())}")
    used = os.times()
    seconds = used.user + used.system + used.children_user + used.children_system
    print(f"Cases: {len(life.cases)}. CPU: {seconds:.0f} s.", *life.wrongs or ["Nothing is wrong."], sep="\n")
    sys.exit(1 if life.wrongs else 0)


if __name__ == "__main__":
    main()
