"""This module takes a case out of stored results. They are edited as JSON, so an old run gains no new field.

Fields are known by their names, whatever the kind of round, and a case's values are found by value. Counts
and p-values stay.
"""

import json
from collections.abc import Collection, Sequence
from datetime import date
from typing import Any

from monitor.messages import to_stored
from monitor.registry.codes import Code
from monitor.registry.coding_systems import shared_part
from monitor.registry.partial_date import PartialDate
from monitor.results.leads import TOPICS_THAT_QUOTE_RECORDS
from monitor.sentences.heaped_dates import heaped_day
from monitor.store.cases import Version
from monitor.surveillance.clusters.leads import recorded_exposures

Node = dict[str, Any]


class Scrubber:
    def __init__(self, numloc: str, registries: set[str], versions: Sequence[Version], erased: int) -> None:
        """`registries` are the case's own and its sub-regions. `erased` counts the run's, with this one."""
        self.registries = registries
        self.last_dates: dict[frozenset[str], date] = {}
        """This has the new end of each cluster that ended with the case, by the cases left in it."""
        self._numloc, self._erased = numloc, erased
        self._values = {value for version in versions for value in _quotable(version)}
        self._birthdays = [day for version in versions for day in _birthdays(version)]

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
        """Say whether the case had the code, and all the cases with it may have been erased."""
        return ("", code) in self._values and cases <= self._erased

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
            elif name in ("heaped_day", "advice") and had_it:
                node[name] = self._without_birthday(value)

    def _without_birthday(self, stored: Any) -> Any:
        """Give a stored sentence in which the case's birthday is only "one day"."""
        if stored in self._birthdays:
            return to_stored(heaped_day(None, None, None))
        if isinstance(stored, dict):
            return {name: self._without_birthday(item) for name, item in stored.items()}
        return list(map(self._without_birthday, stored)) if isinstance(stored, list) else stored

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
            quotes_records, kept = lead["key"] in TOPICS_THAT_QUOTE_RECORDS, []
            for place, answer in enumerate(lead["answers"]):
                is_its_own = (answer["column"], answer["value"]) in self._values
                may_be_its_own = is_its_own if quotes_records else bool(answer["value"])
                if may_be_its_own and answer["inside"]["cases"] <= gone:
                    lead["stands_out"] &= place > 0  # Only the first answer can stand out.
                    continue
                others = answer["others"]["cases"] if answer["others"] else 0
                if quotes_records and is_its_own and not gone and 0 < others <= self._erased:
                    answer["others"] = None
                kept.append(answer)
            lead["answers"] = kept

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


def without_answers(values: Collection[tuple[str, str]], document: str) -> str:
    """Give a stored result without the leads' answers that quote these values, each after its column."""

    def scrubbed(node: Node) -> Node:
        if node.get("key") == "exposures" and node.get("answers"):
            kept = [answer for answer in node["answers"] if (answer["column"], answer["value"]) not in values]
            node["stands_out"] &= node["answers"][0] in kept  # Only the first answer can stand out.
            node["answers"] = kept
        return node

    return json.dumps(json.loads(document, object_hook=scrubbed), ensure_ascii=False, separators=(",", ":"))


def _quotable(version: Version) -> set[tuple[str, str]]:
    """Give the case's codes, area and exposures, each with the column that a lead's answer has for it."""
    shortened = (shared_part(Code(code)) for code in version.codes)
    values = {*version.codes, *shortened, version.record.get("residmo", "")}
    return {("", value) for value in values} | recorded_exposures(version.record)


def _birthdays(version: Version) -> list[Node]:
    """Give the stored sentences that name the case's birthday, with its year or without."""
    born = PartialDate.from_iso(version.record["birth_date"]).exact
    return [to_stored(heaped_day(year, born.month, born.day)) for year in (born.year, None)] if born else []
