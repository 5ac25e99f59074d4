"""What the terminal says of a round. The result types are imported late, to keep `monitor --help` quick."""

from collections.abc import Sequence

from monitor import wording
from monitor.cli.output import print_table
from monitor.documents import Document

_ROWS_SHOWN = 30


def summarise_round(document: Document) -> None:
    period = f"as of {wording.day(document['as_of'])}" if document["as_of"] else f"for {document['year']}"
    print(f"Run {document['run']}: {document['kind']} round {period}, {document['status']}.")
    if document["exploratory"]:
        print("EXPLORATORY: settings chosen after seeing the data make p-values too small.")
    if document["status"] != "complete":
        print(document["error"] or "It has no results yet.")
        return
    if document["kind"] == "monthly":
        _summarise_month(document)
    else:
        _summarise_year(document)
    _list_urgent(document.get("investigations", []))
    if document.get("differences"):
        summarise_differences(document["differences"])
    print(f"Report: {document['report']}")


def _list_urgent(investigations: Sequence[Document]) -> None:
    if urgent := [each for each in investigations if each["tier"] == 1]:
        print(f"{wording.count(len(urgent), 'investigation is', 'investigations are')} open in tier 1:")
        for each in urgent[:_ROWS_SHOWN]:
            print(f"  Investigation {each['id']}: {each['name']} ({wording.count(each['cases'], 'case')})")
        _count_the_rest(urgent)


def _summarise_month(document: Document) -> None:
    from monitor.reporting.rounds import summary

    for registry in document["registries"]:
        found = f"{wording.count(registry['recent_cases'], 'case')} in the last 12 months."
        if registry["latest_month"]:
            found += f" The latest was born in {wording.month(registry['latest_month'])}."
        print(f"  {registry['registry']}: {registry['reason'] or found}")
    waiting = [signal for signal in document["signals"] if signal["needs_attention"]]
    if alarms := [signal for signal in waiting if signal["tier"] == 1]:
        print(f"{wording.count(len(alarms), 'alarm needs', 'alarms need')} a look:")
        _list_signals(alarms)
    elif summary.was_searched(document):
        verdict = "No new alarm" if len(waiting) < len(document["signals"]) else "No alarm"
        is_silent = any(registry["silences"] for registry in document["registries"])
        print(f"{verdict}, but cases are missing." if is_silent else f"{verdict}.")
    else:
        print(summary.NOTHING_SCANNED)
    if doubted := [signal for signal in waiting if signal["tier"] == 2]:
        print(f"Coding may explain {wording.count(len(doubted), 'rise')}, in tier 2:")
        _list_signals(doubted)
    if summary.was_searched(document):
        _list_tests_not_made(document["monthly_tests"], document["registries"])


def _list_tests_not_made(tests: Sequence[Document], registries: Sequence[Document]) -> None:
    searched = [registry["registry"] for registry in registries if registry["eligible"]]
    for test in tests:
        if test["reason"]:
            print(f"Not tested: {test['name']}. {test['reason']}")
        elif left_out := [name for name in searched if name not in test["registries"]]:
            print(f"Not tested in {wording.listed(left_out, 5)}: {test['name']}.")


def _summarise_year(document: Document) -> None:
    from monitor.reporting.rounds import summary

    for registry in document["registries"]:
        first, *others = _registry_lines(registry)
        print(f"  {registry['registry']}: {first}")
        for line in others:
            print(f"    {line}")
    if document["tests"]:
        _summarise_clusters(document)
    elif summary.was_searched(document):
        print(summary.ONLY_BEYOND)
        _summarise_signals(document, or_else="They give no signal.")
    else:
        print(summary.NOTHING_SCANNED)


def _registry_lines(registry: Document) -> list[str]:
    from monitor.reporting.rounds import summary
    from monitor.results.quality import HEAPED_DATES

    subgroups = registry["subgroups"]
    scanned = sum(subgroup["status"] == "scanned" for subgroup in subgroups)
    outcome = registry["reason"] or f"{wording.count(scanned, 'subgroup')} scanned."
    if blocked := sum(subgroup["status"] == "incomplete-dates" for subgroup in subgroups):
        outcome += f" {blocked} more must wait for a birth date to be completed."
    if others := summary.not_scanned(subgroups):
        outcome += f" Not scanned: {others}."
    if (joint := registry.get("joint_scan")) and joint["nodes"]:
        outcome += f" The joint scan searched {wording.count(joint['cases'], 'case')} by month."
    lines = [outcome, *summary.coding_sentences(subgroups)]
    for check in (registry.get("quality") or {}).get("checks", ()):
        if check["key"] == HEAPED_DATES and check["count"]:
            lines.append(f"{check['title']}: {check['advice']}")
    return lines


def _summarise_clusters(document: Document) -> None:
    found = document["needing_attention"]
    print(f"{wording.count(len(found), 'cluster needs', 'clusters need')} a look{':' if found else '.'}")
    for cluster in found[:_ROWS_SHOWN]:
        facts = f"tier {cluster['tier']}, {wording.p_is(cluster['p_value'])}"
        if cluster["usual"] is not None:
            facts = f"usually {wording.usual(cluster['usual'])}; {facts}"
        if cluster["p_value_joint"] is not None:
            facts += f", joint {wording.p_is(cluster['p_value_joint'])}"
        if cluster["births_adjusted"]:
            facts += ", births-adjusted"
        if cluster["id"]:
            facts += f"; cluster {cluster['id']}"
        print(f"  {cluster['registry']}, {cluster['subgroup']}: {cluster['description']} ({facts})")
        if cluster["area_names"]:
            print(f"    In {wording.listed(cluster['area_names'], 5)}.")
    _count_the_rest(found)
    _summarise_signals(document)
    by_chance = wording.about(document["alarms_expected_by_chance"])
    print(f"Tests: {document['tests']:,}. Alarms: {document['alarms']}. Expected by chance: {by_chance}.")


def _summarise_signals(document: Document, or_else: str = "") -> None:
    if signals := [signal for signal in document["signals"] if signal["needs_attention"]]:
        print(f"{wording.count(len(signals), 'signal')} from methods beyond the protocol:")
        _list_signals(signals)
    elif or_else:
        print(or_else)


def _list_signals(signals: Sequence[Document]) -> None:
    for signal in signals[:_ROWS_SHOWN]:
        facts = f"{signal['kind']}, tier {signal['tier']}, {wording.p_is(signal['p_value'])}"
        if signal["id"]:
            facts += f"; signal {signal['id']}"
        print(
            f"  {wording.listed(signal['registries'], 3)}, {signal['name']}: "
            f"{signal['description']} ({facts})"
        )
        for reason in signal["recheck_reasons"]:
            print(f"    {reason}")
    _count_the_rest(signals)


def _count_the_rest(rows: Sequence[object]) -> None:
    if len(rows) > _ROWS_SHOWN:
        print(f"...and {len(rows) - _ROWS_SHOWN:,} more, which --json lists.")


def summarise_differences(differences: Document) -> None:
    first, second = differences["runs"]
    verdict = "are identical to" if differences["identical"] else "differ from"
    print(f"The results of run {second} {verdict} those of run {first}.")
    tables: dict[tuple[str, ...], list[Sequence[object]]] = {
        ("Setting or births", "Before", "After"): [
            (change["name"], change["before"], change["after"])
            for change in differences["settings"] + differences["births"]
        ],
        ("Import between them", "From", "Added", "Changed"): [
            [made[name] for name in ("kind", "source", "added", "updated")] for made in differences["imports"]
        ],
        ("Registry", "Case", "Change"): [
            (case["registry"], case["numloc"], f"{case['change']} {', '.join(case['columns'])}")
            for case in differences["cases"]
        ],
        ("Registry", "Subgroup", "Before", "After"): [
            (
                c["registry"],
                c["subgroup"],
                *(f"{c[when]['cases']}, {c[when]['status']}" for when in ("before", "after")),
            )
            for c in differences["subgroups"]
        ],
        ("Registry", "Subgroup", "Cluster", "Before", "After"): [
            [cluster[name] for name in ("registry", "subgroup", "change", "before", "after")]
            for cluster in differences["clusters"] + differences["signals"]
            if not differences["identical"]
        ],
    }
    for headings, rows in tables.items():
        if rows:
            print()
            print_table(headings, rows[:_ROWS_SHOWN])
        _count_the_rest(rows)
