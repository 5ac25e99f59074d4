"""Our columns and their values, in the words that staff see."""

from collections.abc import Mapping
from dataclasses import dataclass

from monitor.formats.births_file import AGE_COLUMNS
from monitor.registry.records import AGE_BAND_NAMES, OUTCOMES, SEXES
from monitor.surveillance.data.file_preview import TableKind


@dataclass(frozen=True)
class Meaning:
    label: str
    column: str
    """Ours. Those that are numbered, such as malfo1, lack the number."""
    part: str = "from"
    unit: str | None = None
    is_numbered: bool = False

    @property
    def key(self) -> str:
        return ":".join(filter(None, [self.column, self.unit, self.part if self.part != "from" else None]))


_REGISTRY, _AREA = Meaning("Registry", "centre"), Meaning("Area’s code", "id")
_OF_BIRTHS = [
    Meaning("Year", "year"),
    Meaning("All births", "total"),
    Meaning("Live births", "live"),
    Meaning("Stillbirths", "still"),
    *(
        Meaning(f"Births to mothers aged {age}", c)
        for age, c in zip(AGE_BAND_NAMES, AGE_COLUMNS, strict=True)
    ),
]
MEANINGS: dict[TableKind, list[Meaning]] = {
    "cases": [
        _REGISTRY,
        Meaning("Case number", "numloc"),
        Meaning("Date of birth", "birth_date"),
        *(Meaning(f"{part.capitalize()} of birth", "birth_date", part) for part in ("year", "month", "day")),
        Meaning("Diagnosis codes", "malfo", is_numbered=True),
        Meaning("Syndrome code", "syndrome"),
        Meaning("Outcome", "type"),
        Meaning("Gestation, in weeks", "gestlength"),
        Meaning("Gestation, in days", "gestlength", unit="days"),
        Meaning("Sex", "sex"),
        Meaning("Mother’s age", "agemo"),
        Meaning("Mother’s area", "residmo"),
        Meaning("Weight, in grams", "weight"),
        *(Meaning(f"Weight, in {unit}", "weight", unit=unit) for unit in ("kg", "lb", "oz")),
        Meaning("Babies delivered", "nbrbaby"),
        Meaning("Babies affected", "nbrmalf"),
        Meaning("Survived one week", "survival"),
        Meaning("When found", "whendisc"),
        Meaning("Drug (ATC code)", "drugs", is_numbered=True),
    ],
    "births": [_REGISTRY, *_OF_BIRTHS],
    "area-births": [_REGISTRY, _AREA, *_OF_BIRTHS],
    "places": [
        _REGISTRY,
        _AREA,
        Meaning("Name", "name"),
        Meaning("Longitude", "lon"),
        Meaning("Latitude", "lat"),
        Meaning("Easting (x)", "x"),
        Meaning("Northing (y)", "y"),
    ],
}
VALUE_NAMES: dict[str, Mapping[int, str]] = {
    "type": OUTCOMES,
    "sex": SEXES,
    "nbrbaby": {
        **{1: "one", 2: "twins", 3: "triplets", 4: "four", 5: "five", 6: "six or more"},
        **{7: "several, number not known", 8: "one, but several earlier in pregnancy"},
    },
    "survival": {1: "yes", 2: "no", 3: "discharged alive before one week"},
    "whendisc": {
        **{
            6: "prenatally",
            1: "at birth",
            2: "in the first week",
            3: "at 1 to 4 weeks",
            4: "at 1 to 12 months",
        },
        **{5: "after 12 months", 10: "after birth, age not known", 7: "at miscarriage"},
    },
}


def family(column: str) -> str:
    """The same, without the number of malfo2 or drugs1."""
    stem = column.rstrip("0123456789").removesuffix("_")
    return stem if stem in ("malfo", "drugs") and stem != column else column


def label_of(column: str) -> str:
    """Of a case's column. Blank for one that is only kept."""
    return next((meaning.label for meaning in MEANINGS["cases"] if meaning.column == family(column)), "")
