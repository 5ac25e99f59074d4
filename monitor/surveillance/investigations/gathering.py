"""Each round's findings join investigations, or open them. The round also says what it no longer finds."""

from collections.abc import Iterator, Sequence
from typing import cast

from sqlalchemy.orm import Session

from monitor.formats.code_lists import run_classifier
from monitor.registry.subgroups import Classifier
from monitor.results.common import RunInfo
from monitor.results.events import signal_findings
from monitor.results.evidence import Evidence, Find, Look, Outcome
from monitor.results.findings import AnyFinding, RoundFindings
from monitor.results.history import History, RunStanding
from monitor.results.investigations import Investigation
from monitor.results.linking import EventGroup, EventMember, gather
from monitor.results.rounds import RoundResults
from monitor.sentences import investigations as sentences
from monitor.sentences.monthly import test_could_not_run
from monitor.store import investigations, runs
from monitor.store.database import Database
from monitor.store.early_runs import timely_rounds
from monitor.store.run_standing import standing_of
from monitor.surveillance.investigations.questions import add_new_cases, as_find
from monitor.surveillance.runs import reading


def gather_earlier_runs(database: Database) -> None:
    """Gather the runs that an earlier release made, in their order, each in a transaction of its own."""
    while True:
        with database.writing() as session:
            waiting = investigations.ungathered_runs(session)
            if not waiting:
                return
            run, results = reading.load_results(session, waiting[0])
            gather_run(session, run, results, run_classifier(runs.code_lists(session, run), run.settings))


def gather_run(session: Session, run: RunInfo, results: RoundResults, classifier: Classifier) -> None:
    """Feed a round to the investigations. Its sightings have been saved."""
    view = reading.load_findings(session, run, results)
    standing = standing_of(session, run, timely_rounds(session))
    findings: list[AnyFinding] = [*view.findings, *signal_findings(view)]
    looks = {
        found.history.id: Look(run=run.run, standing=standing, outcome="found", find=_find(found, classifier))
        for found in findings
        if found.history
    }
    _assign(session, view, looks, classifier)
    if standing != "backdated":
        looks |= dict(_looks_at_the_missing(view, standing, set(looks)))
    investigations.add_looks(session, run.run, looks)
    for investigation in view.investigations:
        add_new_cases(session, investigation, run, classifier)


def _find(found: AnyFinding, classifier: Classifier) -> Find:
    facts = found.facts()
    broader = [key for own in facts.subgroups for key in classifier.lineage(own)[1:]]
    return facts.model_copy(update={"broader_subgroups": list(dict.fromkeys(broader))})


def _assign(session: Session, view: RoundFindings, looks: dict[str, Look], classifier: Classifier) -> None:
    """Put each new finding into an investigation, and merge those that the round shows to be one event."""
    run = view.run
    at = run.finished_at or run.started_at
    earlier = {each.id: each for investigation in view.investigations for each in investigation.evidence}
    found = {}
    for tracked, sighting in view.sightings:
        if look := looks.get(tracked.id):
            assert look.find
            before = _member(earlier[tracked.id]) if tracked.id in earlier else EventMember(tracked.id, set())
            cases = before.cases | tracked.cases_of(sighting)
            found[tracked.id] = EventMember(tracked.id, cases, [*before.finds, look.find])
    known = [_group(investigation, found, classifier) for investigation in view.investigations]
    for group in gather(known, [found[number] for number in looks]):
        number, *others = group.investigations or [investigations.add(session, at)]
        for other in others:
            investigations.merge(session, other, number, None, at, run.run)
        new = [member.id for member in group.members if member.id and member.id not in earlier]
        investigations.assign(session, new, number)


def _member(evidence: Evidence) -> EventMember:
    finds = evidence.finds or evidence.every_find
    cases = set[tuple[str, str]]().union(*(each.cases for each in finds))
    # What was found only while the clock was ahead must not count as tier 1.
    facts = [each.find.model_copy(update={"set_apart": not evidence.finds}) for each in finds]
    return EventMember(evidence.id, cases, facts)


def _group(investigation: Investigation, found: dict[str, EventMember], classifier: Classifier) -> EventGroup:
    members = [
        found.get(each.id) or _member(each)
        for each in investigation.evidence
        if each.looks or each.id in found
    ]
    if investigation.chosen_cases:
        finds = [as_find(question, classifier) for question in investigation.questions]
        members.append(EventMember(None, investigation.chosen_cases, finds))
    split_from = {entry.other for entry in investigation.entries if entry.kind == "split" and entry.other}
    return EventGroup(members, [investigation.id], {*investigation.merged_ids}, split_from)


def _looks_at_the_missing(
    view: RoundFindings, standing: RunStanding, found: set[str]
) -> Iterator[tuple[str, Look]]:
    """Say what has become of each finding that this kind of round found before, and does not find now."""
    gone = {tracked.id: cast(Outcome, sighting.state) for tracked, sighting in view.gone}
    for investigation in view.investigations:
        for each in investigation.evidence:
            last = each.last_look
            is_followed = each.looks and (last is None or last.outcome in ("found", "not-searched"))
            if each.history.kind != view.run.kind or each.id in found or not is_followed:
                continue
            said = (gone[each.id], None) if each.id in gone else _outcome(view, each.history, standing)
            if said:
                yield each.id, Look(run=view.run.run, standing=standing, outcome=said[0], reason=said[1])


def _outcome(
    view: RoundFindings, tracked: History, standing: RunStanding
) -> tuple[Outcome, str | None] | None:
    """Give an outcome and its reason, or None if the run was not meant to look there."""
    run = view.run
    last = [seen for seen in tracked.sightings if seen.position is not None and int(seen.run) < int(run.run)][
        -1
    ]
    names: Sequence[str] = list(last.cases_by_registry) or [tracked.registry]
    registries = [result for result in view.registries if result.registry in names]
    if run.only_subgroups and tracked.subgroup not in run.only_subgroups:
        return None
    if len(registries) < len(names):
        return ("gone-registry", None) if standing == "official" else None
    if tracked.signal:
        if tracked.signal not in view.overall.signal_methods:
            return "not-searched", sentences.method_turned_off()
        if unsearched := next((result for result in registries if not result.was_searched), None):
            return "not-searched", unsearched.reason or sentences.registry_not_searched(unsearched.registry)
        if not all(view.overall.has_searched(tracked.signal, result) for result in registries):
            return "not-searched", test_could_not_run()
        recent_from = view.overall.recent_from(run)
    else:
        (registry,) = registries
        subgroup = next((each for each in registry.subgroups if each.subgroup == tracked.subgroup), None)
        if subgroup is None:
            return "not-searched", registry.reason or sentences.subgroup_no_longer_listed()
        if not subgroup.was_searched:
            reason = subgroup.full_reason or registry.reason
            return "not-searched", reason or sentences.registry_not_searched(registry.registry)
        recent_from = subgroup.recent_from(run)
    is_old = recent_from and last.last_date and last.last_date < recent_from
    return "gone-old" if is_old else "gone-weaker", None
