"""Taking a case out of stored results. They are edited as JSON, so that an old run gains no new field.

Fields are known by their names, whatever the kind of round. Counts and p-values stay.
"""

import json
import re
from collections.abc import Collection, Sequence
from datetime import date
from typing import Any

from monitor.registry.codes import Code
from monitor.registry.coding_systems import shared_part
from monitor.registry.date_heaping import Heap, heap_name
from monitor.registry.partial_date import PartialDate
from monitor.registry.records import EXPOSURE_COLUMN
from monitor.results.common import CODES_TOPIC, EXPOSURES_TOPIC, RESIDENCE_TOPIC
from monitor.store.cases import Version
from monitor.surveillance.clusters.leads import exposure_answer

Node = dict[str, Any]

# What follows a value in a lead, as in "Q793: 1 of 12 (8%); ".
_SHARE = r": (?:(?P<count>[\d,]+) of [\d,]+(?: \([^()]*\))?|–)(?:; |\Z)"
_OWN_WORDS = re.compile(rf"(?P<value>.+?){_SHARE}")
_TOPICS_THAT_QUOTE_RECORDS = (CODES_TOPIC, RESIDENCE_TOPIC, EXPOSURES_TOPIC)


class Scrubber:
    def __init__(self, numloc: str, registries: set[str], versions: Sequence[Version], erased: int) -> None:
        """`registries` are the case's own and its sub-regions. `erased` counts the run's, with this one."""
        self.registries = registries
        self.last_dates: dict[frozenset[str], date] = {}
        """The new end of each cluster that ended with the case, by the cases left in it."""
        self._numloc, self._erased = numloc, erased
        self._values = {value for version in versions for value in _quotable(version)}
        self._birthdays = {name for version in versions for name in _birthday_names(version)}

    def scrubbed(self, document: str) -> str:
        parsed = json.loads(document)
        self._walk(parsed, ours=True)
        return json.dumps(parsed, ensure_ascii=False, separators=(",", ":"))

    def scrubbed_enquiry(self, document: str) -> str:
        """An enquiry also lists the diagnoses of the areas that were asked about, or of the whole map."""
        parsed = json.loads(document)
        if parsed["areas"] is None or self._numloc in parsed["areas"]["case_ids"]:
            parsed["diagnoses"] = [
                row for row in parsed["diagnoses"] if not self._may_be_its_own(row["code"], row["cases"])
            ]
        return self.scrubbed(json.dumps(parsed))

    def _may_be_its_own(self, code: str, cases: int) -> bool:
        """Whether the case had the code, and all the cases with it may have been erased."""
        return code in self._values and cases <= self._erased

    def _walk(self, value: Any, ours: bool) -> None:
        """Another registry may use the same id, so `ours` says whose result this is part of."""
        if isinstance(value, list):
            if ours:
                value[:] = [item for item in value if not self._is_the_case(item)]
            for item in value:
                self._walk(item, ours)
        elif isinstance(value, dict):
            if isinstance(value.get("registry"), str):
                ours = value["registry"] in self.registries
            if isinstance(value.get("case_ids"), dict):
                ours = self._scrub_signal(value)
            elif ours:
                self._scrub_cluster(value)
            if ours:
                self._scrub_fields(value)
            for item in value.values():
                self._walk(item, ours)

    def _is_the_case(self, item: Any) -> bool:
        return isinstance(item, dict) and item.get("case_id") == self._numloc

    def _scrub_fields(self, node: Node) -> None:
        if "timeline" in node:
            self._move_dates(node)
        had_it = self._numloc in node.get("case_ids", ())
        for name, value in node.items():
            if name.endswith("_ids") and isinstance(value, list):
                node[name] = self._without_id(value)
            elif name.endswith("_codes") and isinstance(value, dict):
                node[name] = {
                    code: times for code, times in value.items() if not self._may_be_its_own(code, times)
                }
            elif name in ("hint", "advice") and value and had_it:
                for birthday in self._birthdays:
                    node[name] = node[name].replace(f"born on {birthday}.", "born on one day.")

    def _without_id(self, ids: list[str]) -> list[str]:
        return [case for case in ids if case != self._numloc]

    def _scrub_cluster(self, node: Node) -> None:
        if "leads" in node:
            ids = node["case_ids"]
            gone = node["observed"] - len(self._without_id(ids))
            self._scrub_leads(node["leads"], gone if self._numloc in ids else 0)

    def _scrub_signal(self, node: Node) -> bool:
        """Its ids are by registry, and its dates are no case's own.

        Gives whether the case was one of them.
        """
        by_registry = node["case_ids"]
        own = self.registries.intersection(by_registry)
        inside = any(self._numloc in by_registry[name] for name in own)
        for name in own:
            by_registry[name] = self._without_id(by_registry[name])
        gone = max(1, node.get("observed", 0) - sum(map(len, by_registry.values())))
        self._scrub_leads(node.get("leads", []), gone if inside else 0)
        return inside

    def _scrub_leads(self, leads: list[Node], gone: int) -> None:
        """Drop the answers that only erased cases may have given.

        `gone` counts those erased from the cluster; it is 0 if this case was at most one of the others.
        """
        for lead in leads:
            quotes_records = lead["topic"] in _TOPICS_THAT_QUOTE_RECORDS
            # A record's text may hold our own punctuation, so its values are looked for as they are.
            values = self._values if quotes_records else _answers_in_own_words(lead["inside"])
            inside, others = _rare_answers(lead["inside"], values, gone), set()
            if quotes_records and not gone:
                others = _rare_answers(lead["others"], values, self._erased)
            lead["inside"] = _without_answers(lead["inside"], inside)
            lead["others"] = _without_answers(lead["others"], inside | others)
            if any(f"“{value}”" in (lead.get("hint") or "") for value in inside):
                lead["hint"] = None

    def _move_dates(self, series: Node) -> None:
        """A window that began or ended on a day of this case alone now does so with the next case in it."""
        own = {case["date"] for case in series["timeline"] if self._is_the_case(case)}
        days = [case["date"] for case in series["timeline"] if not self._is_the_case(case)]
        if not days or own.issubset(days):
            return

        def narrowed(first: str, last: str) -> list[str]:
            if first in own:
                first = min((day for day in days if day > first), default=max(days))
            if last in own:
                last = max((day for day in days if day < last), default=min(days))
            return sorted([first, last])

        for cluster in series["clusters"] + series["deficits"]:
            first, last = narrowed(cluster["first_date"], cluster["last_date"])
            if last != cluster["last_date"]:
                self.last_dates[frozenset(self._without_id(cluster["case_ids"]))] = date.fromisoformat(last)
            cluster["first_date"], cluster["last_date"] = first, last
            cluster["spans"] = [narrowed(*span) for span in cluster["spans"]]


def _answers_in_own_words(text: str) -> set[str]:
    """The values of a lead that quotes no record, such as "stillbirth"."""
    return {answer["value"] for answer in _OWN_WORDS.finditer(text)}


def _answer(value: str) -> re.Pattern[str]:
    return re.compile(rf"(?:\A|(?<=; )){re.escape(value)}{_SHARE}")


def _rare_answers(text: str, values: Collection[str], most: int) -> set[str]:
    """Those of the values that at least one case gave, and at most `most`."""
    return {
        value
        for value in values
        if value and value in text
        for answer in _answer(value).finditer(text)
        if answer["count"] and 0 < int(answer["count"].replace(",", "")) <= most
    }


def _without_answers(text: str, values: Collection[str]) -> str:
    for value in sorted(values, key=len, reverse=True):  # One value may end with another.
        text = _answer(value).sub("", text)
    return text.removesuffix("; ") or "–"


def _quotable(version: Version) -> set[str]:
    """The case's codes, area and exposures, as results write them."""
    exposures = {
        exposure_answer(column, value)
        for column, value in version.record.items()
        if EXPOSURE_COLUMN.fullmatch(column)
    }
    shortened = {shared_part(Code(code)) for code in version.codes}
    return {*version.codes, *shortened, version.record.get("residmo", ""), *exposures}


def _birthday_names(version: Version) -> list[str]:
    born = PartialDate.from_iso(version.record["birth_date"]).exact
    return [heap_name(Heap(year, born.month, born.day)) for year in (born.year, None)] if born else []
