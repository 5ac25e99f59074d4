"""Input past these sizes is refused quickly. They sit well above real use."""

from monitor.errors import InputError
from monitor.messages import gettext as _, local_digits, message

FILE_BYTES = 1_000_000_000
UNPACKED_BYTES = 1_000_000_000
ARCHIVE_DEPTH = 3
ARCHIVE_FILES = 10_000
# What the parser of a binary file may take for the smallest file. It is given more for a larger one.
PARSER_BYTES = 1_200_000_000
PARSER_SECONDS = 10
UNPACKED_WORKBOOK_BYTES = 500_000_000
CELLS = 250_000_000
WORKBOOK_CELLS = 30_000_000
LINE_CHARACTERS = 1_000_000
ROWS = 2_500_000
COLUMNS = 1_000
AREAS = 100_000
FLEXIBLE_AREAS = 30
SCAN_CASES = 1_000_000_000
SCAN_PEOPLE = 100_000_000_000
PERMUTED_CASES = 20_000_000
SCAN_CELLS = 20_000_000
SCAN_PERIODS = 40_000_000
LATTICE_CIRCLES = 20_000_000
SOURCES = 1_000
STRATA_CELLS = 20_000_000
SMALL_AREA_WINDOW_MEMBERS = 100_000_000
TREE_MEMBERS = 50_000_000
TREE_PEOPLE = 999_999_999
TREE_TIMES = 100_000
REGIONAL_PAIRS = 100_000_000
PREVALENCE_ROWS = 200_000
REPLICATES = 10_000_000
SERIES_CASES = 100_000
SIGNIFICANT_WINDOWS = 20_000_000
SIMULATED_SERIES_CASES = 10_000
SIMULATED_DATA_SETS = 100_000
SIMULATED_REGISTRIES = 1_000
SIMULATED_SCENARIOS = 500


def require_within(amount: float, limit: int, what: str, remedy: str) -> None:
    if amount > limit:
        raise InputError(over_limit(amount, limit, what, remedy))


@message
def over_limit(amount: float, limit: int, what: str, remedy: str) -> str:
    given, most = local_digits(f"{amount:,.0f}"), local_digits(f"{limit:,}")
    excess = _("{amount} is over the limit of {limit}", amount=given, limit=most)
    return f"{what}: {excess}. {remedy}."
