"""This is the public function behind `monitor codes compare`."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from monitor import wording
from monitor.arguments import as_list
from monitor.documents import Document
from monitor.errors import InputError, option
from monitor.files import PathLike, write_text
from monitor.formats import code_lists
from monitor.formats.cases.case_file import read_cases
from monitor.formats.flag_columns import FlagColumn, al_number_in, read_flags
from monitor.formats.layouts.applying import lay_out
from monitor.formats.tabular.dates import Order
from monitor.messages import gettext as _
from monitor.registry.coding_system_checks import find_system_doubts
from monitor.registry.records import Submission
from monitor.registry.subgroups import Classifier
from monitor.results.code_comparison import (
    CodeComparison,
    CountedBy,
    DifferenceReason,
    DifferingCase,
    FlaggedSubgroup,
    ListCorrection,
    UnmatchedColumn,
)
from monitor.surveillance.code_comparison.editing import corrected_list
from monitor.surveillance.code_comparison.explaining import FEWEST_CASES, FlagExplainer, Positions
from monitor.surveillance.data.common import request_of
from monitor.surveillance.workspace import Workspace, open_to_read

_SHARE_IN_COMMON_TO_RESEMBLE = 0.8


def codes_compare(
    file: PathLike,
    *,
    workspace: PathLike | None = None,
    layout: PathLike | None = None,
    match: Sequence[str] = (),
    registry: str | None = None,
    sheet: str | None = None,
    date_order: Order | None = None,
    out: PathLike | None = None,
) -> Document:
    """Compare our subgroups with a case file that has a column of flags for each. Nothing is imported.

    `match` has such as "al49=gastroschisis", to match a column by hand, or "al49=" to leave it out.
    `out` is a CSV file for the corrected list of subgroups.
    """
    home = open_to_read(workspace)
    path = home.checked_output(out) if out else None
    if path and path.suffix.lower() != ".csv":
        raise InputError(f"{option('out')} is {path}. Give a name that ends in .csv.")
    if path and path.resolve() in {Path(file).resolve(), *code_lists.SHIPPED.values()}:
        raise InputError(f"{path} is read by the comparison, and would be lost. Choose another name.")
    comparison, corrected = compare_file(home, file, layout, _matches(match), registry, sheet, date_order)
    if path and comparison.status == "nothing-compared":
        raise InputError(
            f"{comparison.summary} So no list was written. Leave out {option('out')} to see why."
        )
    if path:
        write_text(path, corrected)
    return {**comparison.model_dump(mode="json"), "file": str(path.resolve()) if path else None}


def _matches(pairs: Sequence[str]) -> dict[str, str]:
    parts = [pair.rpartition("=") for pair in as_list(pairs)]
    if not all(column for column, _sign, _key in parts):
        raise InputError(f"Write {option('match')} as COLUMN=SUBGROUP, such as al49=gastroschisis.")
    return {column.strip(): key.strip() for column, _sign, key in parts}


def compare_file(
    home: Workspace,
    file: PathLike,
    layout: PathLike | None,
    match: Mapping[str, str],
    registry: str | None,
    sheet: str | None,
    date_order: Order | None,
) -> tuple[CodeComparison, str]:
    """Give the comparison, and the corrected list as CSV."""
    classifier = home.classifier()
    laid_out = lay_out(file, "cases", request_of(home, layout, registry, sheet, date_order))
    if len(laid_out) > 1:
        raise InputError(
            _("Only one sheet can be compared. Choose it with {option}.", option=option("sheet"))
        )
    (given,) = read_cases(laid_out, date.today())
    table, submissions = given.table, given.submissions
    columns, other_columns = read_flags(table, classifier.subgroups, match)
    cases = [submission.case for submission in submissions]
    for note, positions in find_system_doubts(cases, classifier).items():
        table.warn([submissions[position].row for position in positions], note)

    matched = {column.subgroup: column for column in columns if column.subgroup and not column.is_empty}
    flagged = {key: _flagged(column, submissions) for key, column in matched.items()}
    explainer = FlagExplainer(classifier, cases, flagged, home.settings.cases.definition)
    ours = {key: set(members) for key, members in explainer.members.items()}
    explainer.explain()

    compared = [
        _Sides(classifier, explainer, submissions, key, flagged[key], ours[key]).compared(column.header)
        for key, column in matched.items()
    ]
    without_column = {key: members for key, members in ours.items() if key not in matched}
    comparison = CodeComparison(
        cases=len(cases),
        code_list_versions=classifier.lists,
        subgroups=sorted(compared, key=lambda each: -each.differences),
        corrections=_corrections(explainer),
        unmatched_columns=[
            _unmatched(column.header, _flagged(column, submissions), without_column)
            for column in columns
            if not column.subgroup
        ],
        other_columns=other_columns,
        subgroups_without_column=list(without_column),
        warnings=[*table.warnings, *_warnings(home, columns, compared, explainer)],
    )
    return comparison, _corrected(home, classifier, explainer, matched, submissions)


def _flagged(column: FlagColumn, submissions: Sequence[Submission]) -> Positions:
    return {position for position, submission in enumerate(submissions) if submission.row in column.rows}


@dataclass(frozen=True)
class _Sides:
    """These are the cases that each side counts in one subgroup."""

    classifier: Classifier
    explainer: FlagExplainer
    submissions: Sequence[Submission]
    key: str
    theirs: Positions
    ours: Positions

    def compared(self, header: str) -> FlaggedSubgroup:
        only_theirs, only_ours = sorted(self.theirs - self.ours), sorted(self.ours - self.theirs)
        return FlaggedSubgroup(
            subgroup=self.key,
            name=self.classifier.subgroups[self.key].name,
            column=header,
            both=len(self.theirs & self.ours),
            only_theirs=list(map(self._case, only_theirs)),
            only_ours=list(map(self._case, only_ours)),
            reasons=[*self._reasons("theirs", only_theirs), *self._reasons("ours", only_ours)],
            differences_after_correction=len(self.theirs ^ self.explainer.members[self.key]),
        )

    def _case(self, position: int) -> DifferingCase:
        submission = self.submissions[position]
        return DifferingCase(
            registry=submission.registry,
            numloc=submission.case.numloc,
            row=submission.row,
            codes=list(submission.case.codes),
            cause=self.explainer.explanations[self.key][position].cause,
        )

    def _reasons(self, side: CountedBy, positions: Sequence[int]) -> list[DifferenceReason]:
        counts = Counter(self.explainer.explanations[self.key][position] for position in positions)
        return [
            DifferenceReason(
                counted_by=side,
                cause=each.cause,
                codes=list(each.codes),
                cases=cases,
                description=each.description,
            )
            for each, cases in counts.most_common()
        ]


def _corrections(explainer: FlagExplainer) -> list[ListCorrection]:
    def codes(key: str, *, adds: bool) -> list[str]:
        edits = (edit for edit in explainer.edits if (edit.subgroup.key, edit.adds) == (key, adds))
        return sorted(code for edit in edits for code in edit.codes)

    edited = {edit.subgroup.key for edit in explainer.edits}
    return [
        ListCorrection(
            subgroup=key, name=subgroup.name, added=codes(key, adds=True), removed=codes(key, adds=False)
        )
        for key, subgroup in explainer.classifier.subgroups.items()
        if key in edited
    ]


def _unmatched(header: str, flagged: Positions, subgroups: Mapping[str, Positions]) -> UnmatchedColumn:
    """Suggest a subgroup only if one is more like the column than any other is."""
    shares = {
        key: len(flagged & members) / len(flagged | members)
        for key, members in subgroups.items()
        if len(flagged & members) >= FEWEST_CASES
    }
    most = max([_SHARE_IN_COMMON_TO_RESEMBLE, *shares.values()])
    alike = [key for key, share in shares.items() if share == most]
    return UnmatchedColumn(
        column=header, flagged=len(flagged), resembles=alike[0] if len(alike) == 1 else None
    )


def _warnings(
    home: Workspace,
    columns: Sequence[FlagColumn],
    compared: Sequence[FlaggedSubgroup],
    explainer: FlagExplainer,
) -> list[str]:
    edited = {edit.subgroup.key for edit in explainer.edits}
    warnings = []
    if empty := [column.header for column in columns if column.subgroup and column.is_empty]:
        warnings.append(
            _("These columns are empty, and were not compared: {columns}.", columns=wording.listed(empty))
        )
    if apart := [each.column for each in compared if each.subgroup in edited and not each.both]:
        warnings.append(
            _(
                "These columns have no case in common with their subgroups: {columns}. Before you use the "
                "corrected list, check that each was filled in, and is matched to the right subgroup.",
                columns=wording.listed(apart),
            )
        )
    if own := [each.name for each in home.settings.subgroups if each.key in edited]:
        warnings.append(
            _(
                "These subgroups are defined in monitor.toml, so correct them there: {subgroups}.",
                subgroups=wording.listed(own),
            )
        )
    return warnings


def _corrected(
    home: Workspace,
    classifier: Classifier,
    explainer: FlagExplainer,
    matched: Mapping[str, FlagColumn],
    submissions: Sequence[Submission],
) -> str:
    """The list keeps its name if it has one of its own, and otherwise takes that of the file's registries."""
    version = next(each for each in classifier.lists if each.kind == "subgroups")
    name = (not version.shipped and version.name) or ", ".join(sorted({s.registry for s in submissions})[:3])
    return corrected_list(
        code_lists.list_table("subgroups", ("subgroups", home.code_lists()["subgroups"])),
        {edit.subgroup.key: edit.subgroup for edit in explainer.edits},
        {key: number for key, column in matched.items() if (number := al_number_in(column.header))},
        name,
        date.today(),
    )
