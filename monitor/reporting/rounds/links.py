"""This module names a report's files, and is the one place where a name becomes an address."""

from dataclasses import dataclass

from monitor.files import safe_name
from monitor.results.events import SignalFinding
from monitor.results.findings import Finding
from monitor.results.history import History

FRONT_PAGE = "index.html"
PAGES_FOLDER = "pages"


def place_of(name: str) -> str:
    """Give a file's path within its report. Only the front page and the data files lie at the top."""
    return f"{PAGES_FOLDER}/{name}" if name.endswith(".html") and name != FRONT_PAGE else name


def file_name(topic: str, *names: str, suffix: str = "html") -> str:
    """Name a file, such as a registry's "trends", or the "areas" of a registry and subgroup."""
    return f"{'-'.join([topic, *map(safe_name, names)])}.{suffix}"


def finding_name(finding: Finding) -> str:
    return _cluster_name(finding.registry.registry, finding.subgroup.subgroup, finding.position)


def signal_name(found: SignalFinding) -> str:
    return _signal_name(found.position)


def last_page_name(history: History) -> str:
    """Name a finding's page in the report of the run that last found it."""
    position = history.last_found.position or 0
    return (
        _signal_name(position)
        if history.signal
        else _cluster_name(history.registry, history.subgroup, position)
    )


def _cluster_name(registry: str, subgroup: str, position: int) -> str:
    return f"cluster-{safe_name(registry)}-{safe_name(subgroup)}-{position + 1}.html"


def _signal_name(position: int) -> str:
    return f"signal-{position + 1}.html"


@dataclass(frozen=True)
class Links:
    top: str = ""
    """This is the address of the report's top folder, from the page that is drawn."""

    @classmethod
    def from_template(cls, template: str) -> "Links":
        """Make the links of a page in a folder."""
        return cls("" if template.endswith(f"/{FRONT_PAGE}") else "../")

    def to(self, name: str) -> str:
        return self.top + place_of(name)

    def about(self, topic: str, *names: str, suffix: str = "html") -> str:
        return self.to(file_name(topic, *names, suffix=suffix))

    def finding(self, finding: Finding) -> str:
        return self.to(finding_name(finding))

    def signal(self, found: SignalFinding) -> str:
        return self.to(signal_name(found))
