"""What a release is made to do, to leave the workspace that is recorded."""

import shutil
from contextlib import chdir, suppress
from datetime import UTC, datetime
from urllib.error import HTTPError

import monitor
from tests.release import workspace
from tests.release.inputs import ERASED
from tests.release.releases import ANNUAL, ANNUAL_TICK, MONTHLY_TICK, since
from tests.release.visits import PASSWORDS, Visit, serving
from tests.support import run_json


def make_workspace(release, home, inputs):
    with chdir(inputs):
        _annual_and_spatial_rounds(release, home)
        if release in since("0.2"):
            workspace.copy_settings(home, release)
            _accounts_and_an_erasure(home)
            _monthly_rounds_and_an_enquiry(home)


def _annual_and_spatial_rounds(release, home):
    _settings_without_monthly_rounds(release, home)
    _do(home, "db upgrade")
    # With no cases yet, the ledger gets a failed and a skipped round.
    _tick(home, datetime(2024, 4, 1, tzinfo=UTC))
    _do(home, "import cases cases.csv", "import births births.csv", "import areas areas.csv")
    _do(home, "import boundaries boundaries.geojson --registry NORTH", "import area-births area-births.csv")
    _do(home, "import sources sources.csv")
    if release in since("0.2"):
        _do(home, "import cases fetal-deaths.csv", "import cases clinic.csv --layout clinic")
    (home / "monitor.toml").write_bytes(b"")
    _do(home, "run annual --registry SOUTH")
    _settings_without_monthly_rounds(release, home)
    _do(home, "run annual", "run spatial --subgroup gastroschisis --subgroup cleft-palate")
    monitor.clusters_record(1, "not-investigated", by="staff", workspace=home)
    monitor.clusters_record(1, "explained", note="A new clinic’s <first> year", by="staff", workspace=home)
    _do(home, "import conclusions conclusions.csv", "cases withdraw NORTH withdrawn --reason Duplicate")
    _do(home, "import cases corrections.csv", "import cases last-correction.csv")
    _do(home, "import births revised-births.csv")
    _tick(home, ANNUAL_TICK)
    _do(home, f"rerun {ANNUAL}", f"rerun {ANNUAL} --set annual.recent_months=3")
    with suppress(KeyboardInterrupt):
        monitor.run_annual(workspace=home, progress=_interrupt)


def _accounts_and_an_erasure(home):
    for name, role in (("clerk", "editor"), ("director", "reader")):
        monitor.users_add(name, role=role, password=PASSWORDS[name], workspace=home)
    _do(home, "import cases erased.csv", "run monthly --as-of 2024-05-01")
    with serving(home) as address:
        with suppress(HTTPError):
            Visit(address).sign_in("director", "not the password")
        for name, numloc in (("director", "0001"), ("clerk", ERASED)):
            Visit(address).sign_in(name).post("/cases", registry="NORTH", numloc=numloc)
    monitor.db_backup(home / workspace.BACKUP, workspace=home)
    _do(home, f"cases erase NORTH {ERASED} --yes")


def _monthly_rounds_and_an_enquiry(home):
    _do(home, "run monthly --as-of 2024-05-01")
    _tick(home, MONTHLY_TICK)
    for entry in monitor.clusters_list(workspace=home)["clusters"]:
        if entry["signal"] in ("medication", "monthly"):
            monitor.clusters_record(entry["id"], "concern", note="Asked", by="clerk", workspace=home)
    _do(home, "enquiry --registry NORTH --subgroup gastroschisis --source Landfill")
    # Old reports may be deleted, and these would only make the record larger.
    for folder in (home / "output").glob("*-run-*"):
        if not folder.name.startswith("monthly") and not folder.name.endswith(f"-run-{ANNUAL}"):
            shutil.rmtree(folder)


def _settings_without_monthly_rounds(release, home):
    """Without them, the first runs have the same numbers in every release."""
    workspace.replace_setting(workspace.copy_settings(home, release), "monthly = 2\n", "")


def _do(home, *lines):
    for line in lines:
        run_json("-C", home, *line.split())


def _tick(home, now):
    with workspace.local_mail(home):
        monitor.schedule_tick(workspace=home, now=now)


def _interrupt(*_):
    raise KeyboardInterrupt
