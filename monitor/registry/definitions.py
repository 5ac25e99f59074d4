"""The code lists define these subgroups and minor anomalies."""

from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter

from monitor.errors import InputError
from monitor.messages import gettext as _
from monitor.registry.codes import CodeSet
from monitor.registry.coding_systems import BPA
from monitor.settings import CodeSystem

ORGAN_SYSTEMS = (
    *("nervous-system", "eye", "ear-face-and-neck", "congenital-heart-defects", "respiratory"),
    *("oro-facial-clefts", "digestive-system", "abdominal-wall-defects", "urinary", "genital", "limb"),
)
"""These are the keys of the subgroups that are whole organ systems."""


@dataclass(frozen=True)
class Subgroup:
    key: str
    name: str
    parent: str = ""
    include: CodeSet = field(default_factory=CodeSet)
    exclude: CodeSet = field(default_factory=CodeSet)
    union_of: tuple[str, ...] = ()
    not_in: tuple[str, ...] = ()
    not_with_codes: CodeSet = field(default_factory=CodeSet)
    no_other_code_of: tuple[str, ...] = ()
    min_gestation: int | None = None
    birth_types: tuple[int, ...] = ()
    genetic_filter: bool = False
    too_broad: bool = False
    confirmed: bool = True
    per_10000: float | None = None
    stand_in: CodeSet = field(default_factory=CodeSet)
    """These four-character codes count, approximately, for cases coded in another system."""
    system: CodeSystem = BPA
    """The subgroup's codes are written in this system."""
    al_number: str = ""
    """EUROCAT's software knows the subgroup by this number, if the list gives one."""


@dataclass(frozen=True)
class MinorAnomaly:
    codes: CodeSet
    only_below_weeks: int | None = None
    name: str = ""
    pairs_as: str = ""
    """Beside a major anomaly, it counts for this organ system in pairs of organ systems."""


def evaluation_order(subgroups: dict[str, Subgroup]) -> dict[str, int]:
    """Place each subgroup after those that its rules ask about."""
    for s in subgroups.values():
        for other in filter(None, (s.parent, *s.union_of, *s.not_in, *s.no_other_code_of)):
            if other not in subgroups:
                raise InputError(
                    _(
                        "Subgroup {key} names {other}, which is no subgroup. Correct the key.",
                        key=s.key,
                        other=other,
                    )
                )
    try:
        TopologicalSorter({s.key: [s.parent] for s in subgroups.values()}).prepare()
        order = TopologicalSorter({s.key: s.union_of + s.not_in for s in subgroups.values()}).static_order()
        return {key: position for position, key in enumerate(order)}
    except CycleError as error:
        circle = " -> ".join(error.args[1])
        raise InputError(
            _("These subgroups depend on each other: {circle}. Remove one of the links.", circle=circle)
        ) from None
