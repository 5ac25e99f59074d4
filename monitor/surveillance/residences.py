"""Finding each case's area among those of a map."""

from collections.abc import Sequence

import numpy as np

from monitor.formats.tabular.ids import IdMatcher
from monitor.registry.cohort import UNKNOWN, Cohort
from monitor.stats.arrays import Ints


def areas_of(cohort: Cohort, ids: Sequence[str]) -> tuple[Ints, IdMatcher]:
    """Each case's place among `ids`; and the matcher, which knows what it had to respell."""
    matcher, place_of = IdMatcher(ids), {area: place for place, area in enumerate(ids)}
    codes = [case.residence or "" for case in cohort.cases]
    places = {code: place_of.get(matcher.find(code) or "", UNKNOWN) for code in set(codes)}
    return np.array([places[code] for code in codes], dtype=np.int64), matcher
