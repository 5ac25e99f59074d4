"""A round's JSON document."""

from pathlib import Path

from monitor.documents import Document
from monitor.reporting.rounds.view import RoundView
from monitor.results.history import History, Sighting


def round_document(view: RoundView, report: Path) -> Document:
    """`registries` depends only on data and settings. What depends on other rounds is in `history`."""
    found = [(finding.history, finding.sighting) for finding in view.findings]
    return {
        **view.run.model_dump(mode="json"),
        "report": str(report),
        "tests": view.tests(),
        "alarms": view.alarmed_tests,
        "alarms_expected_by_chance": view.tests() * view.false_alarm_rate,
        "needing_attention": [
            {
                "registry": lead.registry.registry,
                "subgroup": lead.subgroup.subgroup,
                "id": lead.history.id if lead.history else None,
                "description": lead.headline,
                "p_value": lead.cluster.p_value,
                "births_adjusted": lead.adjusted,
                "also_in": [other.subgroup.subgroup for other in others],
                "area_names": lead.area_names,
            }
            for lead, *others in view.episodes("attention")
        ],
        "history": [
            history_entry(history, sighting)
            for history, sighting in [*found, *view.gone]
            if history and sighting
        ],
        "warnings": [
            f"{registry.registry}: {note}"
            for registry in view.registries
            for note in registry.notes + registry.coding_doubts
        ],
        "pooled_trends": [trend.model_dump(mode="json") for trend in view.pooled_trends],
        "registries": [registry.model_dump(mode="json") for registry in view.registries],
    }


def history_entry(history: History, sighting: Sighting) -> Document:
    latest = history.assessments[-1] if history.assessments else None
    return {
        "id": history.id,
        "kind": history.kind,
        "registry": history.registry,
        "subgroup": history.subgroup,
        **sighting.model_dump(mode="json"),
        "new_case_ids": history.new_cases(sighting),
        "conclusion": latest.conclusion if latest else None,
        "note": latest.note if latest else None,
        "settled": history.settled(sighting),
    }
