"""What commands print: results on standard output; warnings and progress on standard error."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from monitor.documents import Document, to_json
from monitor.stats.compiling import COMPILING

if TYPE_CHECKING:
    from monitor.stats.workers import Progress

_SECONDS_BETWEEN_LOG_LINES = 10


def emit(document: Document, as_json: bool, summarise: Callable[[Document], None]) -> None:
    for warning in document.get("warnings", ()):
        print(f"Warning: {warning}", file=sys.stderr)
    if as_json:
        print(to_json(document))
    else:
        summarise(document)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in headings:
        table.add_column(Text(heading), overflow="fold")
    for row in rows:
        # Text keeps square brackets in users' names from being read as markup.
        table.add_row(*(Text("" if cell is None else str(cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else 200).print(table)


@contextmanager
def progress() -> Iterator["Progress"]:
    """A bar on a terminal; elsewhere an occasional line, so that logs stay short."""
    if not sys.stderr.isatty():
        yield _progress_lines()
        return
    from rich import progress as bars
    from rich.console import Console

    with bars.Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as display:
        bar = display.add_task("Working", total=None)
        yield lambda label, done, total: display.update(bar, description=label, completed=done, total=total)


def _progress_lines() -> "Progress":
    last, reported_compiling = time.monotonic(), False

    def report(label: str, done: int, total: int) -> None:
        nonlocal last, reported_compiling
        if label == COMPILING:
            if not reported_compiling:
                print(f"{label}.", file=sys.stderr, flush=True)
            reported_compiling = True
        elif time.monotonic() - last >= _SECONDS_BETWEEN_LOG_LINES:
            last = time.monotonic()
            print(f"{label}: {done / total:.0%}", file=sys.stderr, flush=True)

    return report
