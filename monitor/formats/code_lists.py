"""This module reads the lists of subgroups, minor anomalies and ICD-10-CM's codes, and the flowchart."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import cast, get_args

from monitor import resources
from monitor.errors import InputError
from monitor.formats.list_versions import LABEL_COLUMNS, version_of
from monitor.formats.tabular.reader import Table, parse_table
from monitor.formats.tabular.table import BadValueError
from monitor.messages import gettext as _
from monitor.registry.codes import Code, CodeSet
from monitor.registry.coding_systems import BPA, CM, CmCode, is_long
from monitor.registry.definitions import ORGAN_SYSTEMS, MinorAnomaly, Subgroup
from monitor.registry.list_versions import ListVersion
from monitor.registry.multiples import CLASS_NAMES, Flowchart, Step, Test
from monitor.registry.records import OUTCOMES
from monitor.registry.subgroups import Classifier
from monitor.settings import Analysis, CodeSystem, UserSubgroup

SHIPPED_SUBGROUPS = resources.LOOKUP_TABLES / "subgroups.csv"
SHIPPED = {
    "subgroups": SHIPPED_SUBGROUPS,
    "minor_anomalies": resources.LOOKUP_TABLES / "minor_anomalies.csv",
    "icd10cm": resources.LOOKUP_TABLES / "icd10cm.csv",
    "multiple_anomalies": resources.LOOKUP_TABLES / "multiple_anomalies.csv",
}

_SUBGROUP_COLUMNS = {
    *("key", "name", "parent", "include", "exclude", "union_of", "not_in", "not_with_codes"),
    *("no_other_code_of", "min_gestation", "birth_types", "genetic_filter", "too_broad_to_scan"),
    *("codes_checked", "rule_checked", "per_10000_approx", "stand_in", "al_number"),
}
_MINOR_COLUMNS = {"code", "name", "only_below_weeks", "code_checked", "pairs_as"}
_CM_COLUMNS = {"code", "title", "read_as"}
_FLOWCHART_COLUMNS = {"test", "codes", "exclude", "stand_in", "with_codes", "class"}

_COLUMNS = {
    "subgroups": (["key", "name", "include"], _SUBGROUP_COLUMNS),
    "minor_anomalies": (["code"], _MINOR_COLUMNS),
    "icd10cm": (["code"], _CM_COLUMNS),
    "multiple_anomalies": (["test", "codes", "class"], _FLOWCHART_COLUMNS),
}
"""Each kind of list has the columns that it needs, and all those that are understood."""

NamedBytes = tuple[str, bytes]


def parse_classifier(lists: Mapping[str, NamedBytes], settings: Analysis) -> Classifier:
    """Make a classifier of `lists`, which has the same keys as `SHIPPED`."""
    system = settings.codes.system
    tables = {kind: list_table(kind, lists[kind]) for kind in SHIPPED}
    listed = _subgroups(tables["subgroups"])
    for own in settings.subgroups:
        if any(own.key == other.key for other in listed):
            problem = _("monitor.toml: there is already a subgroup {key}. Choose another key.", key=own.key)
            raise InputError(problem)
        listed.append(_own_subgroup(own, system))
    return Classifier(
        listed,
        _minor_anomalies(tables["minor_anomalies"]),
        _cm_codes(tables["icd10cm"]),
        _flowchart(tables["multiple_anomalies"]),
        system,
        [version_of(kind, table) for kind, table in tables.items()],
    )


def with_shipped(kept: Mapping[str, bytes]) -> dict[str, bytes]:
    """Give a run's lists, and the shipped ones of any kind that its release did not have."""
    return {**kept, **{name: path.read_bytes() for name, path in SHIPPED.items() if name not in kept}}


def run_classifier(kept: Mapping[str, bytes], settings: Analysis) -> Classifier:
    return parse_classifier({name: (name, content) for name, content in with_shipped(kept).items()}, settings)


@lru_cache(maxsize=32)
def version_of_kept(kind: str, content: bytes) -> ListVersion:
    """Name a list that a run has kept. Every page of its report asks for this."""
    return version_of(kind, list_table(kind, (kind, content)))


def shipped_classifier() -> Classifier:
    return run_classifier({}, Analysis())


def list_table(kind: str, file: NamedBytes) -> Table:
    required, known = _COLUMNS[kind]
    table = parse_table(file[1], file[0], required)
    # A rule in a column that is not read would be ignored without a word.
    for column in set(table.columns) - known - LABEL_COLUMNS:
        remedy = _("Use note, or {columns}", columns=", ".join(sorted(known)))
        table.fault(None, column, _("this column is not understood"), remedy)
    return table


def _subgroups(table: Table) -> list[Subgroup]:
    keys, names = table.texts("key"), table.texts("name")
    include, exclude, not_with, stand_in = (
        table.parsed(column, _code_set, CodeSet())
        for column in ("include", "exclude", "not_with_codes", "stand_in")
    )
    union_of, not_in, no_other = (
        table.parsed(column, _words, tuple[str, ...]())
        for column in ("union_of", "not_in", "no_other_code_of")
    )
    genetic, too_broad = (
        table.parsed(column, _yes, False) for column in ("genetic_filter", "too_broad_to_scan")
    )
    parents, checked = table.cells("parent"), [table.cells("codes_checked"), table.cells("rule_checked")]
    min_gestation, al_numbers = _weeks(table, "min_gestation"), table.cells("al_number")
    birth_types = table.parsed("birth_types", _outcomes, tuple[int, ...]())
    prevalence = table.optional_numbers("per_10000_approx")
    for i, (key, codes) in enumerate(zip(keys, table.cells("include"), strict=True)):
        if keys.index(key) < i:
            table.fault(i, "key", _("{key} is listed twice", key=key), _("Keep one row"))
        if not codes and not union_of[i]:
            table.fault(
                i, "include", _("no case could be in this subgroup"), _("Fill in include or union_of")
            )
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
            stand_in=stand_in[i],
            al_number=al_numbers[i],
        )
        for i in range(len(table))
    ]


def _minor_anomalies(table: Table) -> list[MinorAnomaly]:
    table.texts("code")
    codes, weeks = table.parsed("code", _code_set, CodeSet()), _weeks(table, "only_below_weeks")
    systems = table.cells("pairs_as")
    for i, system in enumerate(systems):
        if system and system not in ORGAN_SYSTEMS:
            table.fault(i, "pairs_as", _("this is no organ system"), _write_one_of(ORGAN_SYSTEMS))
    table.check()
    return list(map(MinorAnomaly, codes, weeks, table.cells("name"), systems))


def _cm_codes(table: Table) -> dict[str, CmCode]:
    table.texts("code")
    codes, readings = table.parsed("code", _code, None), table.parsed("read_as", _code, None)
    for i, code in enumerate(codes):
        if code and not is_long(code):
            table.fault(i, "code", _("a code this short means the same in every system"), _("Remove the row"))
    table.check()
    listed = map(CmCode, table.cells("title"), readings)
    return {code: meaning for code, meaning in zip(codes, listed, strict=True) if code}


def _flowchart(table: Table) -> Flowchart:
    table.texts("codes")
    tests = table.parsed("test", _test, "any")
    classes = table.cells("class")
    codes, exclude, stand_in, with_codes = (
        table.parsed(column, _code_set, CodeSet())
        for column in ("codes", "exclude", "stand_in", "with_codes")
    )
    for i, test in enumerate(tests):
        if test == "keep" and classes[i]:
            table.fault(i, "class", _("the test keep gives no class"), _("Leave it blank"))
        if test != "keep" and classes[i] not in CLASS_NAMES:
            table.fault(i, "class", _("this is no class"), _write_one_of(CLASS_NAMES))
        if test != "only" and with_codes[i].ranges:
            remedy = _("Leave it blank, or use the test only")
            table.fault(i, "with_codes", _("this test does not read it"), remedy)
    table.check()
    return Flowchart(list(map(Step, tests, codes, exclude, stand_in, with_codes, classes)))


def _own_subgroup(own: UserSubgroup, system: CodeSystem) -> Subgroup:
    place = _("monitor.toml, subgroup {key}", key=own.key)
    try:
        include, exclude, not_with = map(CodeSet.parse, (own.include, own.exclude, own.not_with_codes))
    except ValueError as error:
        problem = _("{place}: {problem}. Write Q793 or Q71-Q73.", place=place, problem=error.args[0])
        raise InputError(problem) from None
    if not own.include and not own.union_of:
        raise InputError(_("{place}: no case could be in it. Give include or union_of.", place=place))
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
        system=CM if system == CM else BPA,
    )


def _words(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\s,;]+", text))


def _code(text: str) -> Code | None:
    try:
        return Code(text) if text else None
    except ValueError:
        raise BadValueError(_("this is not a diagnosis code"), _("Write one code, such as Q2112")) from None


def _code_set(text: str) -> CodeSet:
    try:
        return CodeSet.parse(_words(text))
    except ValueError as error:
        remedy = _("Write codes such as Q793 or Q71-Q73, with spaces between")
        raise BadValueError(error.args[0], remedy) from None


def _test(text: str) -> Test:
    if text not in get_args(Test):
        raise BadValueError(_("this is no test"), _write_one_of(get_args(Test)))
    return cast(Test, text)


def _write_one_of(choices: Iterable[str]) -> str:
    return _("Write one of {choices}", choices=", ".join(choices))


def _yes(text: str) -> bool:
    if text.lower() not in ("yes", "no", ""):
        raise BadValueError(_("this is neither yes nor no"), _("Write yes or no"))
    return text.lower() == "yes"


def _outcomes(text: str) -> tuple[int, ...]:
    if not set(_words(text)) <= set(map(str, OUTCOMES)):
        raise BadValueError(_("this is no type of birth"), _("Write any of 1 2 3 4"))
    return tuple(map(int, _words(text)))


def _weeks(table: Table, column: str) -> list[int | None]:
    return [None if weeks is None else int(weeks) for weeks in table.optional_numbers(column, whole=True)]
