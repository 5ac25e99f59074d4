"""The subgroup and minor-anomaly files."""

import re
from collections.abc import Sequence

from monitor import resources
from monitor.errors import InputError
from monitor.formats.tabular.reader import Table, parse_table
from monitor.formats.tabular.table import BadValueError
from monitor.registry.codes import CodeSet
from monitor.registry.records import OUTCOMES
from monitor.registry.subgroups import Classifier, MinorAnomaly, Subgroup
from monitor.settings import UserSubgroup

SHIPPED_SUBGROUPS = resources.LOOKUP_TABLES / "subgroups.csv"
SHIPPED_MINOR_ANOMALIES = resources.LOOKUP_TABLES / "minor_anomalies.csv"

_SUBGROUP_COLUMNS = {
    *("key", "name", "parent", "include", "exclude", "union_of", "not_in", "not_with_codes"),
    *("no_other_code_of", "min_gestation", "birth_types", "genetic_filter", "too_broad_to_scan"),
    *("codes_checked", "rule_checked", "per_10000_approx"),
}
_MINOR_COLUMNS = {"code", "name", "only_below_weeks", "code_checked"}

NamedBytes = tuple[str, bytes]


def parse_classifier(
    subgroups: NamedBytes, minor: NamedBytes, own: Sequence[UserSubgroup] = ()
) -> Classifier:
    listed = _subgroups(_table(subgroups, ["key", "name", "include"], _SUBGROUP_COLUMNS))
    for subgroup in map(_own_subgroup, own):
        if any(subgroup.key == other.key for other in listed):
            raise InputError(f"monitor.toml: there is already a subgroup {subgroup.key}. Choose another key.")
        listed.append(subgroup)
    return Classifier(listed, _minor_anomalies(_table(minor, ["code"], _MINOR_COLUMNS)))


def shipped_classifier() -> Classifier:
    subgroups, minor = (
        (path.name, path.read_bytes()) for path in (SHIPPED_SUBGROUPS, SHIPPED_MINOR_ANOMALIES)
    )
    return parse_classifier(subgroups, minor)


def _table(file: NamedBytes, required: list[str], known: set[str]) -> Table:
    table = parse_table(file[1], file[0], required)
    # A rule in a column that is not read would be ignored without a word.
    for column in set(table.columns) - known - {"", "note"}:
        table.fault(None, column, "this column is not understood", f"Use note, or {', '.join(sorted(known))}")
    return table


def _subgroups(table: Table) -> list[Subgroup]:
    keys, names = table.texts("key"), table.texts("name")
    include, exclude, not_with = (
        table.parsed(column, _code_set, CodeSet()) for column in ("include", "exclude", "not_with_codes")
    )
    union_of, not_in, no_other = (
        table.parsed(column, _words, tuple[str, ...]())
        for column in ("union_of", "not_in", "no_other_code_of")
    )
    genetic, too_broad = (
        table.parsed(column, _yes, False) for column in ("genetic_filter", "too_broad_to_scan")
    )
    parents, checked = table.cells("parent"), [table.cells("codes_checked"), table.cells("rule_checked")]
    min_gestation, birth_types = (
        _weeks(table, "min_gestation"),
        table.parsed("birth_types", _outcomes, tuple[int, ...]()),
    )
    prevalence = table.optional_numbers("per_10000_approx")
    for i, (key, codes) in enumerate(zip(keys, table.cells("include"), strict=True)):
        if keys.index(key) < i:
            table.fault(i, "key", f"{key} is listed twice", "Keep one row")
        if not codes and not union_of[i]:
            table.fault(i, "include", "no case could be in this subgroup", "Fill in include or union_of")
    table.check()
    return [
        Subgroup(
            key=keys[i],
            name=names[i],
            parent=parents[i],
            include=include[i],
            exclude=exclude[i],
            union_of=union_of[i],
            not_in=not_in[i],
            not_with_codes=not_with[i],
            no_other_code_of=no_other[i],
            min_gestation=min_gestation[i],
            birth_types=birth_types[i],
            genetic_filter=genetic[i],
            too_broad=too_broad[i],
            confirmed=all(flags[i].lower() in ("", "yes") for flags in checked),
            per_10000=prevalence[i],
        )
        for i in range(len(table))
    ]


def _minor_anomalies(table: Table) -> list[MinorAnomaly]:
    table.texts("code")
    codes, weeks = table.parsed("code", _code_set, CodeSet()), _weeks(table, "only_below_weeks")
    table.check()
    return list(map(MinorAnomaly, codes, weeks))


def _own_subgroup(own: UserSubgroup) -> Subgroup:
    try:
        include, exclude, not_with = map(CodeSet.parse, (own.include, own.exclude, own.not_with_codes))
    except ValueError as error:
        raise InputError(f"monitor.toml, subgroup {own.key}: {error}. Write Q793 or Q71-Q73.") from None
    if not own.include and not own.union_of:
        raise InputError(
            f"monitor.toml, subgroup {own.key}: no case could be in it. Give include or union_of."
        )
    return Subgroup(
        own.key,
        own.name,
        own.parent,
        include,
        exclude,
        own.union_of,
        own.not_in,
        not_with,
        too_broad=own.too_broad_to_scan,
    )


def _words(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\s,;]+", text))


def _code_set(text: str) -> CodeSet:
    try:
        return CodeSet.parse(_words(text))
    except ValueError as error:
        raise BadValueError(str(error), "Write codes such as Q793 or Q71-Q73, with spaces between") from None


def _yes(text: str) -> bool:
    if text.lower() not in ("yes", "no", ""):
        raise BadValueError("this is neither yes nor no", "Write yes or no")
    return text.lower() == "yes"


def _outcomes(text: str) -> tuple[int, ...]:
    if not set(_words(text)) <= set(map(str, OUTCOMES)):
        raise BadValueError("this is no type of birth", "Write any of 1 2 3 4")
    return tuple(map(int, _words(text)))


def _weeks(table: Table, column: str) -> list[int | None]:
    return [None if weeks is None else int(weeks) for weeks in table.optional_numbers(column, whole=True)]
