"""These rules compare the investigations that are open in tier 1 with the record of what has been mailed."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from monitor.results.investigations import NOT_INVESTIGATED, Investigation, most_urgent_first
from monitor.store.mailed import Mailed, MailedFacts

Reason = Literal["new", "back", "grown"]

_GROWTH_SHARE = 0.5
_GROWTH_CASES = 5


class News(NamedTuple):
    investigation: Investigation
    reason: Reason


def unmailed(known: Iterable[Investigation], record: Sequence[Mailed], recipient: str) -> list[News]:
    """List what a recipient has yet to be told, the most urgent first."""
    own = [mail for mail in record if mail.recipient.casefold() == recipient.casefold()]
    return [
        News(investigation, reason)
        for investigation in most_urgent_first(each for each in known if each.is_urgent)
        if (reason := _reason(investigation, [mail.facts for mail in _about(investigation, own)]))
    ]


def newly_ended(known: Iterable[Investigation], record: Sequence[Mailed]) -> list[Mailed]:
    """List the mails whose investigation has left tier 1's open ones, and so is news if it returns."""
    standing = [mail for mail in record if not mail.facts.has_ended]
    return [mail for each in known for mail in _about(each, standing) if not each.is_urgent]


def facts_of(investigation: Investigation) -> MailedFacts:
    return MailedFacts(
        findings=[each.id for each in investigation.evidence],
        last_run=max((int(found.run) for found in investigation.finds), default=0),
        chosen_cases=len(investigation.chosen_cases),
        last_entry=max((entry.id for entry in investigation.entries), default=0),
    )


def _about(investigation: Investigation, record: Iterable[Mailed]) -> list[Mailed]:
    """A mail about any part of a merged investigation is a mail about the whole."""
    numbers = {investigation.id, *investigation.merged_ids}
    return [mail for mail in record if mail.investigation in numbers]


def _reason(investigation: Investigation, mails: Sequence[MailedFacts]) -> Reason | None:
    if not mails:
        return "new"
    standing = [mail for mail in mails if not (mail.has_ended or _is_concluded_since(investigation, mail))]
    if not standing:
        return "back"
    return "grown" if _has_grown_much(investigation, standing) else None


def _is_concluded_since(investigation: Investigation, mail: MailedFacts) -> bool:
    """A conclusion that a merge brought with it does not count, since it was about other findings."""
    mailed = {each.id for each in investigation.evidence}.intersection(mail.findings)
    return any(
        not mailed or not mailed.isdisjoint(entry.findings)
        for entry in investigation.entries
        if entry.id > mail.last_entry and entry.conclusion not in (None, NOT_INVESTIGATED)
    )


def _has_grown_much(investigation: Investigation, mails: Sequence[MailedFacts]) -> bool:
    """Judge the cases that no conclusion covers. Counting by run keeps merges and splits out of it."""
    last_run = max(mail.last_run for mail in mails)
    found = {case for each in investigation.finds if int(each.run) <= last_run for case in each.cases}
    known = len(found - investigation.chosen_cases) + max(mail.chosen_cases for mail in mails)
    gained = len(investigation.cases) - known - len(investigation.cases_of_new_list - found)
    before = len(investigation.new_cases or investigation.cases) - gained
    return gained >= max(_GROWTH_CASES, _GROWTH_SHARE * before)
