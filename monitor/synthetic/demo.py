"""`monitor demo` plays two years of a small network, through the same functions as a user's commands."""

import os
import shutil
from datetime import date
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from monitor import wording
from monitor.documents import Document, as_document
from monitor.errors import InputError
from monitor.files import PathLike, private_folder, write_text
from monitor.stats.workers import Progress, start_workers
from monitor.store import versions
from monitor.store.access_log import ACCESS_FILE
from monitor.surveillance.clusters import conclusions
from monitor.surveillance.data import cases, import_births, import_cases, import_maps
from monitor.surveillance.runs import execution, publish
from monitor.surveillance.runs.processes import start_processes
from monitor.surveillance.workspace import SETTINGS_FILE, init, open_workspace
from monitor.synthetic.demo_data import LAST_YEAR, DemoData, write_files

_REPLAYED_DAY = date(LAST_YEAR, 7, 1)
_SETTINGS = """\
# A demo of monitor. Every registry, case and place here is synthetic.
[spatial]
scans = ["circular", "flexible", "prospective"]
flexible_areas = 25
flexible_restricted = 0.2

[schedule]
monthly = 1
"""


def demo(
    folder: PathLike = "monitor-demo", *, jobs: int | None = None, progress: Progress | None = None
) -> Document:
    """Make a workspace of synthetic registries in an empty folder, and run every round."""
    home = _empty_folder(Path(folder).expanduser().resolve())
    files = home / "synthetic-data"
    data = write_files(files)
    with (
        start_workers(jobs) as workers,
        TemporaryDirectory(dir=files, ignore_cleanup_errors=True) as scratch,
        start_processes(min(workers.count - 1, 1)) as processes,
    ):
        processes.prepare(partial(_precompile, files, Path(scratch)))
        return _run_rounds(home, files, data, jobs, progress)


def _run_rounds(
    home: Path, files: Path, data: DemoData, jobs: int | None, progress: Progress | None
) -> Document:
    import_births.import_births(files / "births.csv", workspace=home)
    import_cases.import_cases(files / "cases-to-2023.csv", workspace=home)
    first = execution.run_annual(year=LAST_YEAR - 1, workspace=home, jobs=jobs, progress=progress)

    for cluster in first["history"]:
        if (cluster["registry"], cluster["subgroup"]) == ("NORTH", "cleft-palate"):
            note = "A new cleft team began to report mild cases that autumn."
            conclusions.clusters_record(cluster["id"], "explained", note=note, by="the demo", workspace=home)
    cases.cases_withdraw("EAST", data.duplicates, reason="Entered twice", workspace=home)
    import_cases.import_cases(files / "cases-2024.csv", workspace=home)
    second = execution.run_annual(year=LAST_YEAR, workspace=home, jobs=jobs, progress=progress)

    _import_map(files, home)
    spatial = execution.run_spatial(
        year=LAST_YEAR, registries=["NORTH"], workspace=home, jobs=jobs, progress=progress
    )
    monthly = execution.run_monthly(as_of=_REPLAYED_DAY, workspace=home, jobs=jobs, progress=progress)
    public = publish.report(second["run"], public=True, workspace=home)
    return as_document(
        workspace=home,
        report=second["report"],
        reports={
            f"Annual round {LAST_YEAR - 1}": first["report"],
            f"Public version of {LAST_YEAR}": public["report"],
            f"Spatial round {LAST_YEAR}": spatial["report"],
            f"Monthly warning, {wording.day(_REPLAYED_DAY)}": monthly["report"],
            f"Annual round {LAST_YEAR} (start here)": second["report"],
        },
        planted_areas=data.planted_areas,
    )


def _import_map(files: Path, home: Path) -> None:
    import_maps.import_areas(files / "areas.csv", workspace=home)
    import_maps.import_boundaries(files / "boundaries.geojson", workspace=home)
    import_births.import_area_births(files / "area-births.csv", workspace=home)
    import_maps.import_sources(files / "sources.csv", workspace=home)


def _precompile(files: Path, home: Path) -> None:
    """Small rounds in another process, so that the later rounds' code is compiled during the annual ones."""
    if _is_compiled():
        return
    write_text(home / SETTINGS_FILE, _SETTINGS)
    init(home)
    import_cases.import_cases(files / "cases-2024.csv", workspace=home)
    _import_map(files, home)
    execution.run_spatial(
        year=LAST_YEAR, registries=["NORTH"], subgroups=["spina-bifida"], workspace=home, jobs=1
    )
    execution.run_monthly(as_of=_REPLAYED_DAY, registries=["NORTH"], workspace=home, jobs=1)


def _is_compiled() -> bool:
    """Whether the cache holds the last kernel that the demo needs."""
    from monitor.stats.jit import is_cached
    from monitor.stats.tree.region_kernels import search

    return is_cached(search)


def _empty_folder(home: Path) -> Path:
    """Synthetic cases must never reach a real registry's database."""
    if os.environ.get("MONITOR_DATABASE_URL"):
        raise InputError(
            "MONITOR_DATABASE_URL is set, and the demo must not write to that database. Unset it."
        )
    if _is_untouched_demo(home):
        for made in ("synthetic-data", "output"):
            shutil.rmtree(home / made, ignore_errors=True)
        (home / "monitor.db").unlink()
        (home / ACCESS_FILE).unlink(missing_ok=True)
    elif any(private_folder(home).iterdir()):
        raise InputError(f"{home} is not empty. Give the demo a new folder: `monitor demo DIR`.")
    write_text(home / SETTINGS_FILE, _SETTINGS)
    init(home)
    return home


def _is_untouched_demo(home: Path) -> bool:
    """An earlier demo may be replaced, unless its settings were changed or other files imported."""
    settings = home / SETTINGS_FILE
    if not settings.is_file() or settings.read_bytes() != _SETTINGS.encode():
        return False
    own = {"Entered twice", *(path.name for path in (home / "synthetic-data").glob("*"))}
    with open_workspace(home).database.reading() as session:
        imports = versions.imports_between(session, 0, versions.data_version(session))
    return len(imports) <= len(own) and all(made.source in own for made in imports)
