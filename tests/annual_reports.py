"""A synthetic registry whose annual report was worked by hand, and ways to read a report."""

from monitor.reporting.annual_report.document import report_contents
from monitor.reporting.blocks import Paragraph, TableBlock, printable
from monitor.surveillance.annual_report.command import make_report
from monitor.surveillance.workspace import open_to_read
from tests.registries import births

LIVE, STILL, MISCARRIED, TERMINATED, UNKNOWN = 1, 2, 3, 4, 9
# Each has its codes, outcome, weeks, when it was found (6 is before birth) and survival (2 is death).
OF_2024 = [
    ("Q793", LIVE, 40, 6, 1),
    ("Q793", LIVE, 40, 1, 2),
    ("Q900 Q210", LIVE, 40, 9, 1),
    ("Q210", LIVE, 40, 2, 3),
    ("Q360", LIVE, 40, 6, 9),
    ("Q059", STILL, 30, 6, 2),
    ("Q210", MISCARRIED, 20, 7, 2),
    ("Q900", TERMINATED, 18, 6, 2),
    ("Q000", TERMINATED, 22, 6, 2),
    ("Q360", UNKNOWN, 40, 1, 9),
    # Neither of these is counted: one died too early, and one has only a minor anomaly.
    ("Q793", MISCARRIED, 19, 7, 2),
    ("Q381", LIVE, 40, 1, 2),
]
OF_EACH_EARLIER_YEAR = [("Q793", LIVE, 40, 6, 1), ("Q210", LIVE, 40, 1, 1)]


def records(year, rows, centre="A", prefix=""):
    return [
        {
            "centre": centre,
            "numloc": f"private-{prefix}{year}-{number}",
            "birth_date": f"{year}-{1 + number % 12:02}-{1 + number // 12 % 28:02}",
            **dict(zip(("malfo1", "malfo2"), [*codes.split(), ""], strict=False)),
            **dict(zip(("type", "gestlength", "whendisc", "survival"), values, strict=True)),
        }
        for number, (codes, *values) in enumerate(rows)
    ]


def worked_by_hand(centre="A"):
    earlier = [record for year in range(2020, 2024) for record in records(year, OF_EACH_EARLIER_YEAR, centre)]
    return earlier + records(2024, OF_2024, centre)


def fill(home, centre="A"):
    """Give it 10,000 births in each year from 2020 to 2024."""
    return home.filled(worked_by_hand(centre), births(centre=centre))


def report_of(home, year=2024, registries=(), **options):
    return make_report(open_to_read(home.folder), year, registries, **options)


def table_of(report, caption):
    """Give the rows of the one table whose caption has these words, each as its cells' text."""
    blocks = report_contents(report).blocks
    (table,) = [block for block in blocks if isinstance(block, TableBlock) and caption in block.caption]
    return [list(map(printable, row)) for row in table.rows]


def rows_of(report, caption):
    return {name: cells for name, *cells in table_of(report, caption)}


def prose_of(report):
    blocks = report_contents(report).blocks
    return " ".join(block.text for block in blocks if isinstance(block, Paragraph))
