"""Codes with their titles and areas with their names. They are added in drawing, and never stored.

An illness, a drug or an area is kept as the registry wrote it, so every label takes any text. The text is
shown whole, and a title is added only where there is one.
"""

from collections.abc import Callable
from dataclasses import dataclass

from monitor import wording
from monitor.messages import gettext as _, joined
from monitor.registry.codes import Code
from monitor.registry.exposures import DRUG_COLUMN_PREFIX, atc_codes, drug_name
from monitor.registry.subgroups import Classifier
from monitor.registry.titles import title_of
from monitor.results.leads import Answer, Lead, Topic, plain_label
from monitor.settings import CodeSystem

_EXPOSURES = {
    "illbef": _("illness before pregnancy"),
    "illdur": _("illness in pregnancy"),
    "occupmo": _("mother’s occupation"),
    "assconcept": _("assisted conception"),
    "consang": _("consanguinity"),
    "sibanom": _("anomaly in a sibling"),
}


@dataclass(frozen=True)
class Labels:
    """These are the labels of one registry."""

    classifier: Classifier
    system: CodeSystem
    """A code of no known case is read in this system, which is plain ICD-10 if the cases' systems differ."""
    area_name: Callable[[str], str]
    """The name is blank for an area that has none."""

    def title(self, code: str, system: CodeSystem | None = None) -> str:
        """The title is blank for any text that is not one code of ICD-10."""
        try:
            parsed = Code(code)
        except ValueError:
            return ""
        return title_of(parsed, system or self.system, self.classifier)

    def code(self, code: str, system: CodeSystem | None = None) -> str:
        return joined([code, self.title(code, system)])

    def area(self, code: str) -> str:
        return f"{code} {self.area_name(code)}".strip()

    def answer(self, topic: Topic, answer: Answer) -> str:
        """Give the value of a lead's answer, with its title or its name."""
        if topic == "codes":
            return self.code(answer.value)
        if topic == "residence":
            return self.area(answer.value)
        if topic != "exposures":
            return plain_label(topic, answer)
        if answer.column == DRUG_COLUMN_PREFIX:
            return drugs_in_words(answer.value)
        value = self.code(answer.value) if answer.column.startswith("ill") else answer.value
        return joined([_EXPOSURES[answer.column], value])

    def named(self, lead: Lead) -> str:
        """Say what stands out and in how many cases, such as "valproate (N03AG01) in 8 of 15"."""
        striking = lead.answers[0]
        if not striking.value:
            return joined([wording.lower_case(lead.topic), striking.inside.fraction], ", ")
        value = self.answer(lead.key, striking)
        if lead.key == "discovery":
            value = _("found prenatally") if striking.value == "prenatally" else _("not found prenatally")
        elif lead.key == "mother-age":
            value = _("mothers aged {ages}", ages=value)
        elif lead.key == "residence":
            value = _("living in {area}", area=value)
        return _("{value} in {cases}", value=value, cases=striking.inside.fraction)


def names_drug(lead: Lead, drug: str) -> bool:
    """Say whether what stands out in a lead is this drug, or a substance of this class."""
    striking = lead.answers[0]
    return drug in atc_codes({f"{striking.column}1": striking.value})


def drugs_in_words(recorded: str) -> str:
    codes = atc_codes({f"{DRUG_COLUMN_PREFIX}1": recorded})
    # A substance brings its class, which need not be named too.
    narrowest = sorted(c for c in codes if not any(o != c and o.startswith(c) for o in codes))
    named = joined(map(drug_name, narrowest), _(" with "))
    if recorded in codes:
        return _("drug {code}", code=named) if named == recorded else named
    return _("{recorded}, read as {drugs}", recorded=recorded, drugs=named) if codes else recorded
