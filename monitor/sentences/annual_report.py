"""These sentences are shared by the counting and the drawing of the annual report."""

from collections.abc import Sequence
from itertools import groupby

from monitor import wording
from monitor.messages import message


@message
def year_ranges(years: Sequence[int]) -> str:
    """Write years that are in order, such as "2018 and 2020–2024"."""
    runs = [
        [year for _place, year in run] for _key, run in groupby(enumerate(years), lambda at: at[1] - at[0])
    ]
    return wording.listed(str(run[0]) if len(run) == 1 else f"{run[0]}–{run[-1]}" for run in runs)
