"""Finding the titles of a registry's codes and the names of its areas."""

from collections.abc import Collection

from sqlalchemy.orm import Session

from monitor.formats.tabular.ids import IdMatcher
from monitor.registry.coding_systems import PLAIN
from monitor.registry.subgroups import Classifier
from monitor.reporting.labels import Labels
from monitor.settings import CodeSystem
from monitor.store import versions
from monitor.store.places import load_area_names


def load_labels(
    session: Session,
    classifier: Classifier,
    registry: str,
    systems: Collection[CodeSystem],
    version: int | None = None,
) -> Labels:
    """Areas have the names that they had at `version`, or else those imported since."""
    latest = versions.data_version(session)
    names = load_area_names(session, latest, registry)
    if version is not None and version != latest:
        names |= {code: name for code, name in load_area_names(session, version, registry).items() if name}
    matcher = IdMatcher(names)

    def area_name(code: str) -> str:
        return names.get(matcher.find(code) or "", "")

    system = PLAIN if len(systems) > 1 else next(iter(systems), classifier.system)
    return Labels(classifier, system, area_name)
