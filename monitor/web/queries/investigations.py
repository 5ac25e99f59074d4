"""These queries read investigations."""

from monitor.web.queries.base import BaseQueries


class InvestigationQueries(BaseQueries):
    pass
