"""Codes with their titles and areas with their names. They are added in drawing, and never stored.

An illness, a drug or an area is kept as the registry wrote it, so every label takes any text. The text is
shown whole, and a title is added only where there is one.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass

from monitor.registry.codes import Code
from monitor.registry.exposures import DRUG_COLUMN_PREFIX, atc_codes, drug_name
from monitor.registry.subgroups import Classifier
from monitor.registry.titles import title_of
from monitor.results.clusters import Lead
from monitor.results.common import CODES_TOPIC, EXPOSURES_TOPIC, RESIDENCE_TOPIC
from monitor.settings import CodeSystem

_END_OF_ANSWER = re.compile(r": (?P<share>[\d,]+ of (?P<total>[\d,]+)(?: \([\d.]+%\))?|–)(?:; |\Z)")
_STRIKING_VALUE = re.compile(r"^“(.+)”(?= is commoner)", re.DOTALL)
_SHARE = re.compile(r"[\d,]+ of [\d,]+")
_EXPOSURES = {
    "illbef": "illness before pregnancy",
    "illdur": "illness in pregnancy",
    "occupmo": "mother’s occupation",
    "assconcept": "assisted conception",
    "consang": "consanguinity",
    "sibanom": "anomaly in a sibling",
}
# By topic, what must stand with a value that does not speak for itself.
_PHRASES = {
    "Found prenatally": "found {}",
    "Mother’s age": "mothers aged {}",
    RESIDENCE_TOPIC: "living in {}",
}
_PLAINER = {"found later": "not found prenatally"}


@dataclass(frozen=True)
class Labels:
    """For one registry."""

    classifier: Classifier
    system: CodeSystem
    """That of a code whose case is not known. Plain ICD-10, if the registry's cases differ."""
    area_name: Callable[[str], str]
    """Blank for an area with no name."""

    def title(self, code: str, system: CodeSystem | None = None) -> str:
        """The title is blank for any text that is not one code of ICD-10."""
        try:
            parsed = Code(code)
        except ValueError:
            return ""
        return title_of(parsed, system or self.system, self.classifier)

    def code(self, code: str, system: CodeSystem | None = None) -> str:
        return f"{code} {self.title(code, system)}".strip()

    def area(self, code: str) -> str:
        return f"{code} {self.area_name(code)}".strip()

    def hint(self, lead: Lead) -> str:
        return _STRIKING_VALUE.sub(lambda match: f"“{self._value(lead, match[1])}”", lead.hint or "")

    def answers(self, lead: Lead, text: str) -> list[str]:
        """The lines of a lead's `inside` or `others`."""
        ends = list(_END_OF_ANSWER.finditer(text))
        lines, start = [], 0
        for end in ends:
            # Every answer is out of the same total. A share of another total is part of a recorded text.
            if end["total"] == ends[-1]["total"]:
                lines.append(f"{self._value(lead, text[start : end.start()])}: {end['share']}")
                start = end.end()
        return [*lines, text[start:]] if text[start:] else lines

    def named(self, lead: Lead) -> str:
        """What stands out and in how many cases, such as "valproate (N03AG01) in 8 of 15"."""
        striking = _STRIKING_VALUE.match(lead.hint or "")
        counted = lead.inside.partition(f"{striking[1]}: ")[2] if striking else lead.inside
        share = _SHARE.match(counted)
        if not share:
            return lead.topic.lower()
        if not striking:
            return f"{lead.topic.lower()}, {share[0]}"
        phrase = _PHRASES.get(lead.topic, "{}").format(self._value(lead, striking[1]))
        return f"{_PLAINER.get(phrase, phrase)} in {share[0]}"

    def _value(self, lead: Lead, value: str) -> str:
        if lead.topic == CODES_TOPIC:
            return self.code(value)
        if lead.topic == EXPOSURES_TOPIC:
            column, _, recorded = value.partition(" ")
            return self._exposure(column, recorded)
        return self.area(value) if lead.topic == RESIDENCE_TOPIC else value

    def _exposure(self, column: str, value: str) -> str:
        if column == DRUG_COLUMN_PREFIX:
            return _drugs(value)
        return f"{_EXPOSURES.get(column, column)} {self.code(value) if column.startswith('ill') else value}"


def _drugs(recorded: str) -> str:
    codes = atc_codes({f"{DRUG_COLUMN_PREFIX}1": recorded})
    # A substance brings its class, which need not be named too.
    narrowest = sorted(c for c in codes if not any(o != c and o.startswith(c) for o in codes))
    named = " with ".join(map(drug_name, narrowest))
    if recorded in codes:
        return f"drug {named}" if named == recorded else named
    return f"{recorded}, read as {named}" if codes else recorded
