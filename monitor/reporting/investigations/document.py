"""This module words the document that is sent to a health authority or to the central registry.

It has nothing about one child. Every count comes through `disclosure.py` or the rule of disclosure.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from monitor import wording
from monitor.messages import gettext as _, joined, ngettext
from monitor.registry.case_definition import DESCRIPTIONS
from monitor.reporting.blocks import Block, DocumentContents, FigureBlock, Heading, Paragraph, TableBlock
from monitor.reporting.figures.yearly_bars import yearly_bars
from monitor.reporting.investigations.disclosure import (
    PublicExcess,
    birth_years,
    names_a_case,
    notes_for_document,
    public_excess,
)
from monitor.results.disclosure import Disclosure, p_value_band
from monitor.results.evidence import Find
from monitor.results.history import History
from monitor.results.investigation_details import Excess, InvestigationDetails
from monitor.results.investigations import LAPSES, MARKS, NOT_INVESTIGATED, Investigation
from monitor.results.signal_kinds import method_of
from monitor.settings import CaseDefinition
from monitor.version import __version__

_PROTOCOL = _("EUROCAT’s scan for clusters in time")


@dataclass(frozen=True)
class DocumentToSend:
    investigation: Investigation
    details: InvestigationDetails
    rule: Disclosure
    definition: CaseDefinition
    today: date

    def contents(self) -> DocumentContents:
        sections = {
            _("The question"): self._question(),
            _("The counts"): self._counts(),
            _("Checks made"): self._checks(),
            _("Conclusion"): self._conclusion(),
            _("Notes"): self._notes(),
            _("How it was found"): self._methods(),
            _("About the numbers"): self._about(),
        }
        owner = self.investigation.owner
        standing = [
            _(
                "This is investigation {id}, as it stood on {day}.",
                id=self.investigation.id,
                day=wording.day(self.today),
            ),
            _("{owner} is responsible for it.", owner=owner) if owner else "",
        ]
        blocks: list[Block] = [Paragraph(joined(standing))]
        for heading, section in sections.items():
            if own := list(section):
                blocks += [Heading(heading), *own]
        footer = _(
            "Investigation {id}. Made by monitor {version}.", id=self.investigation.id, version=__version__
        )
        return DocumentContents(self._title, blocks, footer)

    @cached_property
    def _shown(self) -> list[tuple[Excess, PublicExcess]]:
        """The first excess is always told. A further one is told only if its cases are not few."""
        marks = list(self._marks.values())
        pairs = [(each, public_excess(each, self.rule, marks)) for each in self.details.excesses]
        return pairs[:1] + [(excess, shown) for excess, shown in pairs[1:] if shown.cases]

    @property
    def _title(self) -> str:
        """Its own name may have a drug or a rare anomaly in it, so that is withheld if any cases are few."""
        if not self._shown:
            return _("Investigation {id}", id=self.investigation.id)
        excess, shown = self._shown[0]
        is_all_told = shown.cases and excess.anomaly and len(self._shown) == len(self.details.excesses)
        if not is_all_told or names_a_case(self.investigation.name, self.investigation):
            return _("{anomaly}, {registry}", anomaly=shown.anomaly, registry=shown.place)
        return self.investigation.name

    def _in_words(self, count: int | None) -> str:
        if count is None:
            return _("fewer than {number}", number=self.rule.hidden_below)
        return _("about {number}", number=wording.number(count))

    def _question(self) -> Iterator[Block]:
        if not self._shown:
            yield Paragraph(_("This investigation has no case left."))
            return
        for excess, shown in self._shown:
            question = _(
                "{anomaly}: are there more cases than usual in {place}, and if so, why?",
                anomaly=shown.anomaly,
                place=shown.place,
            )
            yield Paragraph(question, "lead")
            areas = _("The areas are {areas}.", areas=wording.listed(shown.areas, 30)) if shown.areas else ""
            yield Paragraph(joined([_when(excess, shown), areas]))
            if shown.is_vague:
                yield Paragraph(
                    _(
                        "The investigation is of only some of these cases. They are few, so to protect the "
                        "families this document does not say which."
                    )
                )
        if self.investigation.chosen_cases:
            yield Paragraph(
                _(
                    "Registry staff raised this question after they had seen the cases, and chose those "
                    "cases themselves. That choice has no p-value. A time that is picked because it has many "
                    "cases will have more than usual, even by chance."
                )
            )
        yield Paragraph(
            _(
                "More cases than usual are a reason to check the records. They do not show that anything "
                "caused them."
            )
        )

    def _counts(self) -> Iterator[Block]:
        for excess, shown in self._shown:
            yield from self._counts_of(excess, shown)
        if len(self._shown) < len(self.details.excesses):
            yield Paragraph(_("The investigation also has findings whose cases are too few to be told here."))

    def _counts_of(self, excess: Excess, shown: PublicExcess) -> Iterator[Block]:
        rows = [(_("Cases in the time under investigation"), self._in_words(shown.cases))]
        if shown.usual:
            rows.append((_("The usual number"), shown.usual))
        if shown.cases and (since := excess.born_since):
            label = _(
                "Further cases born since the investigation’s last, up to {year}", year=since.up_to.year
            )
            rows.append((label, self._in_words(self.rule.published(since.count))))
        yield TableBlock(
            [_("{anomaly}, {registry}", anomaly=shown.anomaly, registry=shown.place), _("Number")], rows
        )
        remarks = [
            excess.usual.explanation if excess.usual and shown.usual else "",
            _("These data give no usual number.") if shown.cases and not shown.usual else "",
            _("Cases with a genetic condition are left out.") if excess.excludes_genetic else "",
        ]
        if any(remarks):
            yield Paragraph(joined(remarks), "small")
        if shown.by_year:
            yield self._figure(excess, shown, shown.by_year)
        if shown.by_registry:
            by_registry = [(name, self._in_words(count)) for name, count in shown.by_registry.items()]
            yield TableBlock([_("Registry"), _("Cases in the time under investigation")], by_registry)
        if shown.associated:
            own = self.rule.published(excess.own_cases)
            yield TableBlock(
                [
                    _("Associated anomaly that stands out"),
                    _("In this investigation"),
                    _("In the subgroup’s other cases"),
                ],
                [
                    (name, self._share(cases, own), self._share(others, all_others))
                    for name, cases, others, all_others in shown.associated
                ],
            )

    def _share(self, cases: int | None, total: int | None) -> str:
        return _("{cases} of {total}", cases=self._in_words(cases), total=self._in_words(total))

    def _figure(self, excess: Excess, shown: PublicExcess, by_year: Mapping[int, int | None]) -> FigureBlock:
        caption = _(
            "{anomaly}, {place}: cases by year of birth or termination, rounded to a multiple of {rounding}. "
            "Orange years may have cases of the time under investigation. An empty bar stands for "
            "fewer than {limit} cases, and perhaps none. The first and last years may not be complete.",
            anomaly=shown.anomaly,
            place=shown.place,
            rounding=self.rule.rounding,
            limit=self.rule.hidden_below,
        )
        values = [joined([year, self._in_words(count)], ": ") for year, count in by_year.items()]
        bars = yearly_bars(by_year, self.rule.hidden_below, birth_years(excess, shown.years))
        return FigureBlock(bars, caption, joined(values, "; "))

    @cached_property
    def _marked(self) -> Counter[str | None]:
        marks = self.investigation.marks
        return Counter(marks[case].mark if case in marks else None for case in self.investigation.cases)

    @property
    def _marks(self) -> dict[str, int | None]:
        counts = {label: self._marked[mark] for mark, label in MARKS.items()}
        if None in self._marked:
            counts[_("Not yet checked")] = self._marked[None]
        return {label: self.rule.published(count) for label, count in counts.items()}

    def _checks(self) -> Iterator[Block]:
        if self._marked.keys() <= {None}:
            yield Paragraph(_("No case has yet been marked as checked."))
        elif self._marked.keys() == {"verified"}:
            yield Paragraph(_("Staff have checked every case of this investigation, and verified it."))
        else:
            progress = _("Staff have checked some of this investigation’s cases.")
            if None not in self._marked:
                progress = _("Staff have checked every case of this investigation.")
            still_counted = _(
                "A wrong diagnosis or a duplicate is in the counts until its record is corrected."
            )
            yield Paragraph(joined([progress, still_counted]))
            rows = [(label, self._in_words(count)) for label, count in self._marks.items()]
            yield TableBlock([_("Result of the check"), _("Cases")], rows)
        if any(case.change in ("withdrawn", "not-a-case") for case in self.details.cases):
            yield Paragraph(
                _(
                    "Some of its records have since been withdrawn, or corrected so that they are no longer "
                    "cases. They are not in the counts above."
                )
            )

    def _conclusion(self) -> Iterator[Block]:
        investigation, entry = self.investigation, self.investigation.conclusion
        if entry is None:
            yield Paragraph(_("No conclusion has been recorded."), "lead")
        else:
            yield Paragraph(joined([entry.conclusion_in_words, "."], ""), "lead")
            yield Paragraph(_("{name} recorded this on {day}.", name=entry.by, day=wording.day(entry.at)))
            if entry in notes_for_document(investigation).fit:
                yield Paragraph(entry.text, "quote")
        if (
            entry
            and entry.conclusion != NOT_INVESTIGATED
            and (investigation.new_cases or investigation.new_drugs)
        ):
            news = _("The investigation has gained cases since then, so the conclusion is to be reviewed.")
            if not investigation.new_cases:
                news = _("More has become known since then, so the conclusion is to be reviewed.")
            yield Paragraph(news, "lead")
        if investigation.lapse:
            yield Paragraph(LAPSES[investigation.lapse])

    def _notes(self) -> Iterator[Block]:
        notes = notes_for_document(self.investigation)
        for entry in notes.fit:
            if entry is self.investigation.conclusion:
                continue
            day = wording.day(entry.at)
            if entry.kind == "conclusion":
                yield Paragraph(_("{name} wrote on {day}, with another conclusion:", name=entry.by, day=day))
            else:
                yield Paragraph(_("{name} wrote on {day}:", name=entry.by, day=day))
            yield Paragraph(entry.text, "quote")
        if notes.left_out:
            left_out = ngettext(
                "{count} note was left out, because it has a case’s number in it.",
                "{count} notes were left out, because they have a case’s number in them.",
                notes.left_out,
            )
            yield Paragraph(left_out, "small")

    def _methods(self) -> Iterator[Block]:
        investigation = self.investigation
        by_method: dict[str, list[Find]] = {}
        for each in investigation.evidence:
            for found in each.finds or each.every_find:
                by_method.setdefault(_method(each.history, found.find), []).append(found.find)
        if not by_method:
            yield Paragraph(_("No statistical round has found it. Staff opened it by hand."))
            return
        rows = [
            (method, _("Yes") if method == _PROTOCOL else _("No, it goes beyond it"), self._strength(finds))
            for method, finds in by_method.items()
        ]
        yield TableBlock([_("Method"), _("Part of EUROCAT’s protocol"), _("Strongest result")], rows)
        yield Paragraph(
            _(
                "The usual number and any associated anomalies go beyond EUROCAT’s protocol too. Many "
                "anomalies are searched, so some give a small p-value by chance."
            )
        )
        last = investigation.last_word
        if last and last.outcome != "found":
            yield Paragraph(
                _(
                    "The latest round says of it: {outcome}.",
                    outcome=wording.lower_case(last.outcome_in_words),
                )
            )
        if investigation.drugs:
            yield Paragraph(
                _(
                    "A signal about a drug shows no cause. Nobody should stop a prescribed medicine "
                    "because of it."
                )
            )

    def _strength(self, finds: list[Find]) -> str:
        best = min(finds, key=lambda find: (find.set_apart, find.tier, find.p_value))
        band = _("p at most {band}", band=wording.figure(p_value_band(best.p_value)))
        if best.set_apart:
            return joined([band, _("probably chance or an artefact")], "; ")
        return joined([band, _("weaker (tier 2)") if best.tier == 2 else ""], "; ")

    def _about(self) -> Iterator[Block]:
        protection = _(
            "To protect families, this document has nothing about any one child, and gives the cases’ dates "
            "only as years. A count under {limit} is not given, and may be none. Other counts are rounded to "
            "a multiple of {rounding}, so they may not add up.",
            rounding=self.rule.rounding,
            limit=self.rule.hidden_below,
        )
        yield Paragraph(joined([DESCRIPTIONS[self.definition], protection]), "small")


def _when(excess: Excess, shown: PublicExcess) -> str:
    if not shown.years:
        return _("The cases’ months of birth are not known.")
    years = "–".join(map(str, sorted({shown.years[0], shown.years[-1]})))
    if excess.basis == "conception":
        return _("The time under investigation is a period of conceptions within {years}.", years=years)
    return _("The time under investigation is a period of births within {years}.", years=years)


def _method(history: History, find: Find) -> str:
    if history.signal:
        return method_of(history.signal).name
    if find.areas:
        return _("Scan of the map")
    return _("Scan for clusters in time, adjusted for births") if find.births_adjusted else _PROTOCOL
