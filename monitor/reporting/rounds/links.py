"""What a report's files are called, and the one place where a name becomes an address."""

from collections.abc import Callable
from dataclasses import dataclass

from monitor.files import safe_name
from monitor.results.events import SignalFinding
from monitor.results.findings import Finding


def file_name(topic: str, *names: str, suffix: str = "html") -> str:
    """Such as a registry's "trends", or the "areas" of a registry and subgroup."""
    return f"{'-'.join([topic, *map(safe_name, names)])}.{suffix}"


def finding_name(finding: Finding) -> str:
    names = (safe_name(finding.registry.registry), safe_name(finding.subgroup.subgroup))
    return f"cluster-{'-'.join(names)}-{finding.position + 1}.html"


def signal_name(found: SignalFinding) -> str:
    return f"signal-{found.position + 1}.html"


@dataclass(frozen=True)
class Links:
    to: Callable[[str], str] = str
    """From a file's name to its address. In a folder they are the same."""

    def about(self, topic: str, *names: str, suffix: str = "html") -> str:
        return self.to(file_name(topic, *names, suffix=suffix))

    def finding(self, finding: Finding) -> str:
        return self.to(finding_name(finding))

    def signal(self, found: SignalFinding) -> str:
        return self.to(signal_name(found))
