"""The releases whose promises are held. Each has a row here, and a folder of records in data/."""

import gzip
import json
import lzma
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

# The runs that every release's workspace has. The first has default settings and the shipped lists.
DEFAULTS, ANNUAL, SPATIAL, SCHEDULED_SPATIAL, SCHEDULED_ANNUAL, RERUN, EXPLORATORY, STOPPED = range(1, 9)
# These are there since 0.2. A case of the first was erased afterwards.
MONTHLY_WITH_ERASURE, MONTHLY_REPLAY, SCHEDULED_MONTHLY = range(9, 12)

ANNUAL_TICK = datetime(2025, 4, 1, tzinfo=UTC)
MONTHLY_TICK = datetime(2025, 4, 3, tzinfo=UTC)

_QUESTIONS = (
    "runs list",
    *(f"runs show {run}" for run in range(DEFAULTS, STOPPED + 1)),
    *(f"report {run}{form}" for run in (ANNUAL, SPATIAL) for form in ("", " --public")),
    f"runs diff {DEFAULTS} {ANNUAL}",
    f"runs diff {ANNUAL} {SCHEDULED_ANNUAL}",
    f"runs diff {SCHEDULED_ANNUAL} {ANNUAL}",
    f"runs diff {SPATIAL} {SCHEDULED_SPATIAL}",
    f"runs diff {ANNUAL} {RERUN}",
    f"runs diff {ANNUAL} {EXPLORATORY}",
    "clusters list",
    "clusters show 1",
    "cases show NORTH 0001",
    "cases show NORTH withdrawn",
)
_QUESTIONS_SINCE_0_2 = (
    *(f"runs show {run}" for run in (MONTHLY_WITH_ERASURE, MONTHLY_REPLAY, SCHEDULED_MONTHLY)),
    f"report {SCHEDULED_MONTHLY} --public",
    f"runs diff {MONTHLY_WITH_ERASURE} {MONTHLY_REPLAY}",
    "cases show NORTH C0",
    "cases show NORTH miscarriage-14",
    "users list",
)


@dataclass(frozen=True)
class Release:
    name: str
    commit: str
    last_tick: datetime
    questions: tuple[str, ...]
    """The commands whose answers about its workspace are in printed.json.gz."""
    repeated_runs: tuple[int, ...]
    """The runs that a rerun must repeat."""

    def __str__(self):
        return self.name

    @property
    def version(self):
        return f"{self.name}.0"

    @property
    def folder(self):
        return Path(__file__).parent / "data" / self.name

    def recorded(self, name):
        path = self.folder / name
        unpack = {".gz": gzip.decompress, ".xz": lzma.decompress}.get(path.suffix, bytes)
        return json.loads(unpack(path.read_bytes()))


_REPEATED = (DEFAULTS, ANNUAL, SPATIAL, EXPLORATORY)
RELEASES = [
    Release("0.1", "ea35f9e", ANNUAL_TICK, _QUESTIONS, _REPEATED),
    Release(
        "0.2",
        "022e247",
        MONTHLY_TICK,
        _QUESTIONS + _QUESTIONS_SINCE_0_2,
        (*_REPEATED, MONTHLY_REPLAY, SCHEDULED_MONTHLY),
    ),
]


def since(name):
    """The release of this name, and the later ones."""
    return RELEASES[[release.name for release in RELEASES].index(name) :]
