"""This module makes a reference from a table: it matches the names, and chooses among the registries."""

import difflib
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from monitor.formats.flag_columns import other_names
from monitor.formats.tabular.totals import says_total
from monitor.registry.definitions import Subgroup
from monitor.results.reference import Reference, ReferenceCount, ReferenceName, ReferenceSummary
from monitor.sentences import reference as sentences
from monitor.surveillance.reference.kept import LEFT_OUT, KeptReference, ReferenceTable

_SAYS_ALL = re.compile(
    r"all\b.*|eurocat(?: (?:all|average|full)\b.*)?|europe|overall|.*\(total\)", re.IGNORECASE
)
_FEWEST_TO_SEEM_ROUNDED = 4


def plain_name(name: str) -> str:
    """Give a name without its capitals, accents, spaces and hyphens, which never change what it means."""
    letters = unicodedata.normalize("NFKD", name.casefold().replace("&", "and"))
    return "".join(each for each in letters if each.isalnum() or each in "<>+≤≥")


def matched_names(
    table: ReferenceTable, matches: Mapping[str, str], subgroups: Mapping[str, Subgroup]
) -> dict[str, str | None]:
    """Give each of the table's names a subgroup's key, or LEFT_OUT, or None if staff have yet to say."""
    known: dict[str, str] = {plain_name(subgroup.name): key for key, subgroup in subgroups.items()}
    known |= {plain_name(key): key for key in subgroups}
    known |= {plain_name(name): key for name, key in matches.items() if key in subgroups or key == LEFT_OUT}
    names = dict.fromkeys(count.subgroup for count in table.counts)
    return {name: known.get(plain_name(name)) for name in names}


def registries_of(table: ReferenceTable) -> list[str]:
    return list(dict.fromkeys(count.registry for count in table.counts))


def registries_used(table: ReferenceTable) -> list[str]:
    """Give those that staff chose. Otherwise all are used, unless one is a total that holds the others."""
    if table.chosen_registries:
        return list(table.chosen_registries)
    births: Counter[str] = Counter()
    for count in table.counts:
        births[count.registry] += count.births
    largest = max(births, key=births.__getitem__)
    return [largest] if says_total(largest) or _SAYS_ALL.fullmatch(largest) else list(births)


def as_reference(
    table: ReferenceTable, matches: Mapping[str, str], subgroups: Mapping[str, Subgroup]
) -> Reference:
    keys, used = matched_names(table, matches, subgroups), registries_used(table)
    alike = defaultdict(list)
    for count in table.counts:
        key = keys[count.subgroup]
        if key and key != LEFT_OUT and count.registry in used:
            alike[key, count.registry, count.years].append(count)
    clashes = {
        key: [count.subgroup for count in same]
        for (key, _registry, _years), same in alike.items()
        if len({(count.cases, count.births) for count in same}) > 1
    }
    counts = [
        same[0].model_copy(update={"subgroup": key})
        for (key, _registry, _years), same in alike.items()
        if key not in clashes
    ]
    notes = []
    if others := [name for name in registries_of(table) if name not in used]:
        notes.append(sentences.reference_registries_not_used(used, others))
    elif len(used) > 1:
        notes.append(sentences.reference_registries_added_up(used))
    if unmatched := [name for name, key in keys.items() if key is None]:
        notes.append(sentences.reference_names_unmatched(unmatched))
    notes += [sentences.reference_names_clash(subgroups[key].name, names) for key, names in clashes.items()]
    return Reference(
        name=table.name, is_from_workspace=False, counts=counts, notes=notes + _precision(counts)
    )


def _precision(counts: Sequence[ReferenceCount]) -> list[str]:
    notes = []
    cases = [count.cases for count in counts if count.cases]
    multiples = [multiple for multiple in (10, 5) if not any(number % multiple for number in cases)]
    if multiples and len(cases) >= _FEWEST_TO_SEEM_ROUNDED:
        notes.append(sentences.reference_seems_rounded(multiples[0]))
    if hidden := sum(count.cases is None for count in counts):
        notes.append(sentences.reference_hides_counts(hidden))
    return notes


def summarise(kept: KeptReference, subgroups: Mapping[str, Subgroup]) -> ReferenceSummary:
    table = kept.table
    if table is None:
        return ReferenceSummary(matches=kept.matches)
    reference, used = as_reference(table, kept.matches, subgroups), registries_used(table)
    return ReferenceSummary(
        name=table.name,
        years=sorted({year for count in table.counts if count.registry in used for year in count.years}),
        registries=list(filter(None, registries_of(table))),
        registries_used=list(filter(None, used)),
        names=[
            ReferenceName(name=name, subgroup=key, similar=[] if key else _similar(name, subgroups))
            for name, key in matched_names(table, kept.matches, subgroups).items()
        ],
        subgroups=list(dict.fromkeys(count.subgroup for count in reference.counts)),
        matches=kept.matches,
        notes=reference.notes,
        reading_notes=table.reading_notes,
    )


def _similar(name: str, subgroups: Mapping[str, Subgroup]) -> list[str]:
    keys = {plain_name(other): key for other, key in other_names().items() if key in subgroups}
    keys |= {plain_name(subgroup.name): key for key, subgroup in subgroups.items()}
    close = difflib.get_close_matches(plain_name(name), keys, cutoff=0.5)
    return list(dict.fromkeys(keys[each] for each in close))
