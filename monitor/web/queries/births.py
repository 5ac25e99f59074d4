"""These queries read the stored births."""

from monitor.web.queries.base import BaseQueries


class BirthsQueries(BaseQueries):
    pass
