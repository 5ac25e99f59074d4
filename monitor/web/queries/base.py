"""All of the reading layer shares this: the visitor, the open workspace and the cache."""

from collections.abc import Callable, Hashable
from contextlib import AbstractContextManager
from functools import cached_property
from typing import Any

from sqlalchemy.orm import Session

from monitor.registry.list_versions import ListVersion
from monitor.results.history import History
from monitor.settings import Settings
from monitor.store import history, overview
from monitor.surveillance.workspace import Workspace, locate, opened, read_only
from monitor.web.auth import Visitor
from monitor.web.cache import Value
from monitor.web.state import ServerState


class BaseQueries:
    def __init__(self, visitor: Visitor, server: ServerState) -> None:
        self._visitor, self._server = visitor, server

    @cached_property
    def _home(self) -> Workspace:
        """The workspace is opened for each request, so that a change of settings shows at once."""
        return read_only(opened(locate(self._server.folder), may_make=False))

    def _reading(self) -> AbstractContextManager[Session]:
        return self._home.database.reading()

    def _cache_key(self, name: Hashable) -> Hashable:
        """What is cached is shared only among visitors who may see the same registries."""
        return self._visitor.visible_registries, name

    def _cached(self, name: Hashable, stamp: object, load: Callable[[], Value]) -> Value:
        return self._server.cache.fetch(self._cache_key(name), stamp, load)

    @property
    def settings(self) -> Settings:
        return self._home.settings

    def holdings(self) -> list[overview.Holdings]:
        with self._reading() as session:
            return self._cached("holdings", overview.data_stamp(session), lambda: overview.holdings(session))

    def subgroup_names(self) -> dict[str, str]:
        return {key: subgroup.name for key, subgroup in self._home.classifier().subgroups.items()}

    def code_list_versions(self) -> list[ListVersion]:
        return self._home.classifier().lists

    def choices(self) -> dict[str, Any]:
        """Give the registries, sub-regions and subgroups that a form offers."""
        registries = [each.registry for each in self.holdings() if each.cases]
        regions = [region.name for region in self.settings.sub_regions]
        return {
            "registries": [(name, name) for name in [*registries, *regions]],
            "subgroups": list(self.subgroup_names().items()),
        }

    def histories(self) -> list[History]:
        with self._reading() as session:
            return history.load(session)
