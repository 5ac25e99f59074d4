"""Codes with their titles and areas with their names. They are added in drawing, and never stored."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from monitor.registry.codes import Code
from monitor.registry.subgroups import Classifier
from monitor.registry.titles import title_of
from monitor.results.clusters import Lead
from monitor.results.common import CODES_TOPIC, RESIDENCE_TOPIC
from monitor.settings import CodeSystem

_ANSWER = re.compile(r"(?P<value>.+): (?P<share>[\d,]+ of [\d,]+.*|–)")
_STRIKING_VALUE = re.compile(r"^“(.+)”(?= is commoner)")


@dataclass(frozen=True)
class Labels:
    """For one registry."""

    classifier: Classifier
    system: CodeSystem
    """That of a code whose case is not known. Plain ICD-10, if the registry's cases differ."""
    area_name: Callable[[str], str]
    """Blank for an area with no name."""

    def title(self, code: str, system: CodeSystem | None = None) -> str:
        return title_of(Code(code), system or self.system, self.classifier)

    def code(self, code: str, system: CodeSystem | None = None) -> str:
        return f"{code} {self.title(code, system)}".strip()

    def area(self, code: str) -> str:
        return f"{code} {self.area_name(code)}".strip()

    def hint(self, lead: Lead) -> str:
        return _STRIKING_VALUE.sub(lambda match: f"“{self._value(lead, match[1])}”", lead.hint or "")

    def answers(self, lead: Lead, text: str) -> list[str]:
        """The lines of a lead's `inside` or `others`."""
        lines = []
        for line in text.split("; "):
            match = _ANSWER.fullmatch(line)
            lines.append(f"{self._value(lead, match['value'])}: {match['share']}" if match else line)
        return lines

    def _value(self, lead: Lead, value: str) -> str:
        if lead.topic == CODES_TOPIC:
            return self.code(value)
        return self.area(value) if lead.topic == RESIDENCE_TOPIC else value
