"""These are the facts about an investigation, as today's data have them. They are stored nowhere."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

from monitor import wording
from monitor.messages import gettext as _, joined, ngettext
from monitor.registry.period import Basis
from monitor.registry.places import RegistryMap
from monitor.results.leads import Count

CaseChange = Literal["withdrawn", "not-a-case", "other-diagnosis"]
_CASE_CHANGES: dict[CaseChange, str] = {
    "withdrawn": _("now withdrawn"),
    "not-a-case": _("now an early fetal death, and not counted"),
    "other-diagnosis": _("not of this subgroup today"),
}
UsualSource = Literal["months-before", "other-months", "other-areas", "other-anomalies", "other-multiples"]


@dataclass(frozen=True)
class CaseRow:
    """A row shows one case in words. Whatever is not known is blank, as is all of a withdrawn case."""

    registry: str
    numloc: str
    change: CaseChange | None = None
    birth_date: str = ""
    outcome: str = ""
    weeks: int | None = None
    weight: int | None = None
    sex: str = ""
    mother_age: int | None = None
    area: str = ""
    hospital: str = ""
    diagnoses: str = ""
    drugs: str = ""

    @property
    def key(self) -> tuple[str, str]:
        return self.registry, self.numloc

    @property
    def change_in_words(self) -> str:
        return _CASE_CHANGES[self.change] if self.change else ""


@dataclass(frozen=True)
class Usual:
    """The usual number is what there would be without the event. The event's cases play no part in it."""

    cases: float
    source: UsualSource
    follows_other_cases: bool = False
    """If so, it was scaled by the cases of other anomalies, and not by the length of time."""

    @property
    def explanation(self) -> str:
        scaling = _(
            "It is scaled to as long a time, and does not allow for changes in births or reporting, or for "
            "cases that are not yet registered."
        )
        if self.follows_other_cases:
            scaling = _("It is scaled by the cases of other anomalies, to allow for births and reporting.")
        return {
            "months-before": joined(
                [_("The usual number rests on up to five years before the event."), scaling]
            ),
            "other-months": joined(
                [_("The usual number rests on all the months outside the event."), scaling]
            ),
            "other-areas": _(
                "The usual number is what these areas would have at the prevalence of the registry’s other "
                "areas in the same years."
            ),
            "other-anomalies": _(
                "The usual number is what there would be if the drug were recorded with this anomaly as "
                "often as with other anomalies."
            ),
            "other-multiples": _(
                "The usual number is what there would be if the two anomalies were unrelated, among the "
                "cases with anomalies of several organ systems."
            ),
        }[self.source]

    @property
    def number(self) -> str:
        return wording.number(self.cases) if self.cases < 0.1 else wording.about(self.cases)

    @property
    def sentence(self) -> str:
        if self.cases:
            return _("The usual number is about {number}.", number=self.number)
        return {
            "months-before": _("There was none in the months before, looking back up to five years."),
            "other-months": _("There was none in the other months."),
            "other-areas": _("There was none in the other areas."),
        }.get(self.source, _("The other cases would lead one to expect none."))


@dataclass(frozen=True)
class Column:
    """A column counts the cases that were born in one month."""

    month: date
    cases: int
    own: int
    """So many of them are the investigation's."""


@dataclass(frozen=True)
class Comparison:
    """This says how many of the investigation's cases, and of the subgroup's others, have a trait."""

    trait: str
    inside: Count
    others: Count
    stands_out: bool


@dataclass(frozen=True)
class WordedLead:
    """A check is a lead in words. It has advice only if it stands out."""

    topic: str
    inside: Sequence[str]
    others: Sequence[str]
    advice: str | None
    case_labels: Sequence[str]
    accounts_for: float
    """It could account for about so many cases."""


@dataclass(frozen=True)
class BornSince:
    """These cases of the anomaly were born after the investigation's last, and are not part of it."""

    count: int
    first_cases: Sequence[CaseRow]
    up_to: date
    """The registries' latest case of any anomaly was born in this month."""
    usual: Usual | None


@dataclass(frozen=True)
class PlaceOnMap:
    registry: str
    areas: Mapping[str, str]
    """The values are their codes with their names."""
    map: RegistryMap | None


@dataclass(frozen=True, kw_only=True)
class Excess:
    """An excess is one anomaly in one place and time. An investigation of unlike findings has several."""

    anomaly: str | None
    """This is None if the cases have no subgroup in common."""
    subgroups: Sequence[tuple[str, int]]
    """Its subgroup, and each one above that, has its name and all its cases in these registries."""
    is_whole_subgroup: bool
    """If it is not, the anomaly is narrowed by a code, a second anomaly or a drug."""
    excludes_genetic: bool
    is_chosen: bool
    """If so, staff chose its cases, and no round found it."""
    sub_region: str | None
    place_on_map: PlaceOnMap | None
    is_in_areas: bool
    """If so, only the cases of the place on the map are counted."""
    basis: Basis
    first_month: date | None
    last_month: date | None
    cases_by_registry: Mapping[str, int]
    """This counts every case of the anomaly in that place and time, whether or not a round has found it."""
    usual: Usual | None
    own_cases: int
    """The investigation has so many cases of the anomaly in that place, at any time. They are compared."""
    timeline: Sequence[Column]
    undated: int
    """So many cases are not in the timeline, because their month of birth is not known."""
    checks: Sequence[WordedLead]
    hospitals: Sequence[Comparison]
    associated: Sequence[Comparison]
    born_since: BornSince | None

    @property
    def cases(self) -> int:
        return sum(self.cases_by_registry.values())

    @property
    def extra_cases(self) -> float:
        return self.cases - self.usual.cases if self.usual else self.cases

    @property
    def registries(self) -> list[str]:
        return list(self.cases_by_registry)

    @property
    def name(self) -> str:
        return self.anomaly or _("Various anomalies")

    @property
    def whole_registries(self) -> str:
        if len(self.registries) > 3:
            return wording.count(len(self.registries), "registry")
        return wording.listed(self.registries)

    @property
    def place(self) -> str:
        whole = self.whole_registries
        if self.is_in_areas and self.place_on_map:
            return _(
                "{areas} of {registry}",
                areas=wording.count(len(self.place_on_map.areas), "area"),
                registry=whole,
            )
        if self.sub_region:
            return _("{sub_region} (part of {registry})", sub_region=self.sub_region, registry=whole)
        return whole

    @property
    def sentence(self) -> str:
        """Say what, where and when, and then the usual number."""
        usual = self.usual.sentence if self.usual else _("These data give no usual number.")
        return joined([_("{anomaly}: {cases}.", anomaly=self.name, cases=self._cases_in_words), usual])

    @property
    def _cases_in_words(self) -> str:
        count, place = self.cases, self.place
        if not (self.first_month and self.last_month):
            return ngettext("{count} case in {place}", "{count} cases in {place}", count, place=place)
        first, last = wording.month(self.first_month), wording.month(self.last_month)
        when = _("from {first} to {last}", first=first, last=last)
        if first == last:
            when = _("in {month}", month=first)
        if self.basis == "conception":
            return ngettext(
                "{count} case in {place} was conceived {when}",
                "{count} cases in {place} were conceived {when}",
                count,
                place=place,
                when=when,
            )
        return ngettext(
            "{count} case in {place} was born {when}",
            "{count} cases in {place} were born {when}",
            count,
            place=place,
            when=when,
        )


@dataclass(frozen=True)
class InvestigationDetails:
    excesses: Sequence[Excess]
    """The one that describes the event best comes first. There is none if no case is left."""
    cases: Sequence[CaseRow]
    """These are all the investigation's cases, in order of birth."""
