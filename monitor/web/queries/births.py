"""These queries read the stored births."""

from monitor.store import births
from monitor.web.queries.base import BaseQueries


class BirthsQueries(BaseQueries):
    def births_of(self, registry: str) -> births.BirthsByYear:
        with self._reading() as session:
            found = births.current_births(session, [registry], by_area=False)
        return {counts.year: counts for counts in found.values()}
