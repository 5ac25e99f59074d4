"""Options that several commands share, so that they are spelt and explained once."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Option

Json = Annotated[bool, Option("--json", help="Print one JSON document instead of a summary.")]
Html = Annotated[Path | None, Option("--html", metavar="FILE", help="Also write a report with figures.")]
Seed = Annotated[int, Option(help="Seed of the random numbers.")]
SeedOrAsSet = Annotated[int | None, Option(help="Seed of the random numbers.", show_default="as set")]
Replicates = Annotated[int, Option(help="Monte Carlo replicates.")]
Jobs = Annotated[int | None, Option(help="Cores to use.", show_default="all")]
Cluster = Annotated[
    str | None, Option("--cluster", metavar="ADDRESS", help="Run on the Dask cluster at this address.")
]
DateOrder = Annotated[
    Literal["dmy", "mdy", "ymd"] | None,
    Option(help="Order of day, month and year, where the dates leave it in doubt."),
]
DryRun = Annotated[
    bool, Option("--dry-run", help="Check the file and say what would change, but change nothing.")
]
Year = Annotated[int | None, Option(help="The last of the five birth years.", show_default="latest complete")]
Registries = Annotated[list[str] | None, Option("--registry", help="Only this registry; may be repeated.")]
Subgroups = Annotated[list[str] | None, Option("--subgroup", help="Only this subgroup; may be repeated.")]

# For another program's parameter file.
_AS_IN_FILE = "as in the .prm"
BesideParameters = Annotated[
    Path | None, Option(metavar="DIR", help="Folder for the results.", show_default="beside the .prm")
]
FileReplicates = Annotated[int | None, Option(help="Monte Carlo replicates.", show_default=_AS_IN_FILE)]
FileSeed = Annotated[int | None, Option(help="Seed of the random numbers.", show_default=_AS_IN_FILE)]
