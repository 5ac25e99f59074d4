"""This module has all that is special about what releases 0.1 and 0.2 stored.

They stored finished English where later releases store facts. Their leads and heaped days are read back into
facts here, so that erasure can work by value. Their other sentences stay as they are, in English. This is the
only module that parses text which monitor wrote. The words in it are those releases' own: never change them.
"""

import html
import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from markupsafe import escape

from monitor.messages import joined, to_stored
from monitor.sentences.heaped_dates import heaped_day
from monitor.wording import MONTH_NAMES

Node = dict[str, Any]

_RELEASES_THAT_STORED_ENGLISH = ("0.1.0", "0.2.0")
_TOPICS = {
    "Likely duplicates": "duplicates",
    "Twins, both affected": "twins",
    "Estimated dates": "estimated-dates",
    "Heaped birth dates": "heaped-dates",
    "Diagnosis codes": "codes",
    "Isolated or multiple": "class",
    "Found prenatally": "discovery",
    "Outcome": "outcome",
    "Mother’s age": "mother-age",
    "Residence": "residence",
    "Recorded exposures": "exposures",
}
_TRAITS = ("duplicates", "twins", "estimated-dates", "heaped-dates")
# Every other value of a topic that quotes no record became its key by taking hyphens for spaces.
_KEYS = {
    "teratogenic syndrome": "teratogenic",
    "isolated neural tube defect": "isolated-neural-tube",
    "isolated heart defect": "isolated-heart",
    "isolated kidney or urinary anomaly": "isolated-kidney",
    "other isolated anomaly": "isolated-other",
    "20–34": "20-34",
}
_WHY_NO_ANSWERS = {
    ("none recorded", "none recorded"): "none-recorded",
    ("none recorded", "–"): "none-in-cluster",
    ("no two alike", "–"): "no-two-alike",
}
_COUNT = re.compile(r"(?P<cases>[\d,]+) of (?P<total>[\d,]+)(?: \([\d.]+%\))?|–")
_END_OF_ANSWER = re.compile(rf": (?:{_COUNT.pattern})(?:; |\Z)")
_CODE_IN_NAME = re.compile(r"[A-Z]\d{2,}(?= |$)")
_UNRECORDED = re.compile(r"not recorded: (\d+)")
_HEAPED_DAY = re.compile(
    r"(?<= were born on )(?:one day|the (\d+)\w\w of a month|"
    rf"(\d+) ({'|'.join(MONTH_NAMES)})(?: (\d+))?)(?=\.)"
)
_ENQUIRY_PAGE = re.compile(r"<title>(.*?)</title>.*?</h1>(.*)</main>\s*<footer>(.*)</footer>", re.DOTALL)


@dataclass(frozen=True)
class Rules:
    """These rules were corrected after a release. A rerun of one of its runs must keep the old ones."""

    markers_are_missing: bool = True
    """This says whether a stored marker, such as NA, is a missing value."""
    trend_leaves_out_cluster: bool = True
    notes_reporting_changes: bool = True
    allows_for_age_in_leads: bool = True
    refines_map_scans: bool = True
    accounts_for_unplaced_cases: bool = True
    rechecks_signals: bool = True
    sees_resumed_reporting: bool = True
    replays_as_known: bool = True
    has_further_monthly_tests: bool = True


def rules_of_rerun(original_settings: Mapping[str, Any], software: str, *, has_same_data: bool) -> Rules:
    """Give the rules for repeating a run that had these settings. Those of release 0.1 had no `codes`."""
    if "codes" in original_settings:
        is_recent = not stored_english(software)
        return Rules(
            rechecks_signals=is_recent,
            sees_resumed_reporting=is_recent,
            replays_as_known=is_recent,
            has_further_monthly_tests=is_recent,
        )
    return Rules(
        markers_are_missing=False,
        trend_leaves_out_cluster=False,
        notes_reporting_changes=False,
        allows_for_age_in_leads=False,
        refines_map_scans=False,
        accounts_for_unplaced_cases=not has_same_data,
        rechecks_signals=False,
    )


def settings_as_used(stored: Mapping[str, Any]) -> dict[str, Any]:
    """A run that was stored with no definition of a case counted every record."""
    return {"cases": {"definition": "all"}, **stored}


def stored_english(software: str) -> bool:
    return software in _RELEASES_THAT_STORED_ENGLISH


def with_facts(document: str, software: str) -> str:
    """Give a result's JSON with its leads, heaped days and signals' codes as facts. Erasure stores it so."""
    if not stored_english(software):
        return document
    return json.dumps(json.loads(document, object_hook=_node_with_facts), ensure_ascii=False)


def _node_with_facts(node: Node) -> Node:
    if isinstance(node.get("topic"), str) and "others" in node:
        return _lead(node)
    if node.get("key") == "heaped-dates" and isinstance(node.get("advice"), str):
        return node | {"advice": to_stored(joined(_around_heaped_days(node["advice"]), ""))}
    if "also_as" in node and isinstance(node["name"], str) and (code := _CODE_IN_NAME.match(node["name"])):
        return node | {"code": code[0]}
    return node


def _lead(old: Node) -> Node:
    lead = dict(old)
    topic, inside, others, hint = (lead.pop(name) for name in ("topic", "inside", "others", "hint"))
    key = _TOPICS[topic]
    lead |= {"key": key, "answers": [], "unrecorded": 0, "stands_out": hint is not None}
    if key in _TRAITS:
        counts = {"inside": _count(_COUNT.fullmatch(inside)), "others": _count(_COUNT.fullmatch(others))}
        lead["answers"] = [{"value": "", "column": "", **counts}]
    elif (inside, others) in _WHY_NO_ANSWERS:
        lead["why_no_answers"] = _WHY_NO_ANSWERS[inside, others]
    else:
        lead["answers"], lead["unrecorded"] = _answers(key, inside, others)
    if key == "heaped-dates":
        lead["heaped_day"] = to_stored(_around_heaped_days(hint)[1])
    return lead


def _answers(key: str, inside: str, others: str) -> tuple[list[Node], int]:
    """Read such as "Q793: 9 of 12 (75%); not recorded: 3". Gives the answers and the unrecorded cases."""
    ends = list(_END_OF_ANSWER.finditer(inside))
    answers, start = [], 0
    # Every answer is out of the same total. A share of another total is part of a recorded text.
    for end in (end for end in ends if end["total"] == ends[-1]["total"]):
        text, start = inside[start : end.start()], end.end()
        # An erasure may have taken the answer out of the others.
        among_others = _END_OF_ANSWER.match(others, len(text)) if others.startswith(text) else None
        others = others[among_others.end() :] if among_others else others
        counts = {"inside": _count(end), "others": _count(among_others) if among_others else None}
        answers.append({**_value(key, text), **counts})
    unrecorded = _UNRECORDED.fullmatch(inside, start)
    return answers, int(unrecorded[1]) if unrecorded else 0


def _value(key: str, text: str) -> Node:
    if key == "exposures":
        column, value = text.split(" ", 1)
        return {"column": column, "value": value}
    is_recorded_text = key in ("codes", "residence")
    return {"column": "", "value": text if is_recorded_text else _KEYS.get(text, text.replace(" ", "-"))}


def _count(found: re.Match[str] | None) -> Node:
    """A dash stood for no cases at all."""
    assert found
    return {name: int((found[name] or "0").replace(",", "")) for name in ("cases", "total")}


def _around_heaped_days(text: str) -> list[str]:
    """Cut a text into its own pieces and, between them, the message for each heaped day that it names."""
    pieces, start = [], 0
    for found in _HEAPED_DAY.finditer(text):
        monthly_day, day, month, year = found.groups()
        named = heaped_day(
            int(year) if year else None,
            MONTH_NAMES.index(month) + 1 if month else None,
            int(day or monthly_day) if day or monthly_day else None,
        )
        pieces += [text[start : found.start()], named]
        start = found.end()
    return [*pieces, text[start:]]


@dataclass(frozen=True)
class EnquiryPage:
    """These releases kept an enquiry only as its page. The body and footer are HTML that monitor escaped."""

    title: str
    body: str
    footer: str


def read_enquiry_page(page: str) -> EnquiryPage | None:
    found = _ENQUIRY_PAGE.search(page)
    return EnquiryPage(html.unescape(found[1]), found[2], found[3]) if found else None


def is_enquiry_about(page: bytes, registries: Iterable[str]) -> bool:
    """Say whether a file is the page of an enquiry about one of the registries.

    Later releases name the registry in an attribute, which is the same in every language.
    """
    names = [escape(registry) for registry in registries]
    if any(f'data-enquiry-about="{name}"'.encode() in page for name in names):
        return True
    is_old_enquiry = b"<span>monitor: an enquiry</span>" in page
    return is_old_enquiry and any(f">{name}, births of".encode() in page for name in names)
