"""This module names our columns and their values, in the words that staff see."""

from collections.abc import Mapping
from dataclasses import dataclass

from monitor.formats.births_file import AGE_COLUMNS
from monitor.messages import gettext as _
from monitor.registry.records import AGE_BAND_NAMES, OUTCOMES, SEXES
from monitor.surveillance.data.file_preview import TableKind


@dataclass(frozen=True)
class Meaning:
    label: str
    column: str
    """This is our name for the column, without the number of one such as malfo1."""
    part: str = "from"
    unit: str | None = None
    is_numbered: bool = False

    @property
    def key(self) -> str:
        return ":".join(filter(None, [self.column, self.unit, self.part if self.part != "from" else None]))


_REGISTRY, _AREA = Meaning(_("Registry"), "centre"), Meaning(_("Area’s code"), "id")
_OF_BIRTHS = [
    Meaning(_("Year"), "year"),
    Meaning(_("All births"), "total"),
    Meaning(_("Live births"), "live"),
    Meaning(_("Stillbirths"), "still"),
    *(
        Meaning(_("Births to mothers aged {age}", age=age), column)
        for age, column in zip(AGE_BAND_NAMES, AGE_COLUMNS, strict=True)
    ),
]
_BORN = [
    Meaning(_("Date of birth"), "birth_date"),
    Meaning(_("Year of birth"), "birth_date", "year"),
    Meaning(_("Month of birth"), "birth_date", "month"),
    Meaning(_("Day of birth"), "birth_date", "day"),
]
_OUTCOME, _MOTHERS_AGE = Meaning(_("Outcome"), "type"), Meaning(_("Mother’s age"), "agemo")
_MOTHERS_AREA = Meaning(_("Mother’s area"), "residmo")
TO_COUNT_BIRTHS = [*_BORN, _OUTCOME, _MOTHERS_AGE, _MOTHERS_AREA]
"""These are for a file that has a row for each birth."""
MEANINGS: dict[TableKind, list[Meaning]] = {
    "cases": [
        _REGISTRY,
        Meaning(_("Case number"), "numloc"),
        *_BORN,
        Meaning(_("Diagnosis codes"), "malfo", is_numbered=True),
        Meaning(_("Syndrome code"), "syndrome"),
        _OUTCOME,
        Meaning(_("Gestation, in weeks"), "gestlength"),
        Meaning(_("Gestation, in days"), "gestlength", unit="days"),
        Meaning(_("Sex"), "sex"),
        _MOTHERS_AGE,
        Meaning(_("Mother’s date of birth"), "datemo"),
        _MOTHERS_AREA,
        Meaning(_("Weight, in grams"), "weight"),
        Meaning(_("Weight, in kg"), "weight", unit="kg"),
        Meaning(_("Weight, in lb"), "weight", unit="lb"),
        Meaning(_("Weight, in oz"), "weight", unit="oz"),
        Meaning(_("Babies delivered"), "nbrbaby"),
        Meaning(_("Babies affected"), "nbrmalf"),
        Meaning(_("Survived one week"), "survival"),
        Meaning(_("When found"), "whendisc"),
        Meaning(_("Hospital of birth"), "place"),
        Meaning(_("Date of registration"), "registered"),
        Meaning(_("Drug (ATC code)"), "drugs", is_numbered=True),
    ],
    "births": [_REGISTRY, *_OF_BIRTHS, *_BORN, _OUTCOME, _MOTHERS_AGE],
    "area-births": [_REGISTRY, _AREA, *_OF_BIRTHS, *TO_COUNT_BIRTHS],
    "places": [
        _REGISTRY,
        _AREA,
        Meaning(_("Name"), "name"),
        Meaning(_("Longitude"), "lon"),
        Meaning(_("Latitude"), "lat"),
        Meaning(_("Easting (x)"), "x"),
        Meaning(_("Northing (y)"), "y"),
    ],
}
VALUE_NAMES: dict[str, Mapping[int, str]] = {
    "type": OUTCOMES,
    "sex": SEXES,
    "nbrbaby": {
        **{1: _("one"), 2: _("twins"), 3: _("triplets"), 4: _("four"), 5: _("five"), 6: _("six or more")},
        **{7: _("several, number not known"), 8: _("one, but several earlier in pregnancy")},
    },
    "survival": {1: _("yes"), 2: _("no"), 3: _("discharged alive before one week")},
    "whendisc": {
        **{6: _("prenatally"), 1: _("at birth"), 2: _("in the first week"), 3: _("at 1 to 4 weeks")},
        **{4: _("at 1 to 12 months"), 5: _("after 12 months"), 10: _("after birth, age not known")},
        7: _("at miscarriage"),
    },
}
_LABELS_WITHOUT_UNIT = {"gestlength": _("Gestation"), "weight": _("Weight")}


def family(column: str) -> str:
    """Give a column's name without the number of malfo2 or drugs1."""
    stem = column.rstrip("0123456789").removesuffix("_")
    return stem if stem in ("malfo", "drugs") and stem != column else column


def label_of(column: str) -> str:
    """Give the label of a case's column. It is blank for one that is only kept."""
    return next((meaning.label for meaning in MEANINGS["cases"] if meaning.column == family(column)), "")


def label_without_unit(column: str) -> str:
    return _LABELS_WITHOUT_UNIT.get(column) or label_of(column)
