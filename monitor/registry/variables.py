"""This module names EUROCAT's variables in the field's words, and gives the values that each may take.

The values are second-hand, from Guide 1.4. An import checks those that the rounds read, and keeps the others
as they came.
"""

from collections.abc import Collection
from typing import NamedTuple

from monitor.messages import gettext as _


class Variable(NamedTuple):
    name: str
    known: Collection[int] = ()
    """A variable with none takes text, a date or any number."""
    unknown: int | None = None


_DIAGNOSES, _DRUGS = range(1, 9), range(1, 6)

VARIABLES = {
    "sex": Variable(_("Sex"), range(1, 4), 9),
    "nbrbaby": Variable(_("Babies delivered"), range(1, 9), 9),
    "sp_twin": Variable(_("Type of twins, in words")),
    "nbrmalf": Variable(_("Babies affected"), range(1, 7), 9),
    "type": Variable(_("Outcome"), range(1, 5), 9),
    "civreg": Variable(_("Civil registration"), range(1, 4), 9),
    "weight": Variable(_("Weight"), unknown=9999),
    "gestlength": Variable(_("Gestation"), unknown=99),
    "survival": Variable(_("Survived one week"), range(1, 4), 9),
    "death_date": Variable(_("Date of death"), unknown=333333),
    "datemo": Variable(_("Mother’s date of birth"), unknown=999944),
    "agemo": Variable(_("Mother’s age"), unknown=99),
    "bmi": Variable(_("Mother’s body mass index"), unknown=99),
    "residmo": Variable(_("Mother’s area")),
    "totpreg": Variable(_("Previous pregnancies"), range(21), 99),
    "whendisc": Variable(_("When found"), (*range(1, 8), 10), 9),
    "condisc": Variable(_("Alive or dead when found"), (1, 2), 9),
    "agedisc": Variable(_("Week of prenatal diagnosis"), unknown=99),
    # The list of variables lacks 11 here and 6 for surgery, but registries' own checks use them.
    "firstpre": Variable(_("First positive prenatal test"), (*range(1, 9), 10, 11), 9),
    "sp_firstpre": Variable(_("Prenatal test, in words")),
    "karyo": Variable(_("Karyotype"), (1, 2, 3, 4, 8), 9),
    "sp_karyo": Variable(_("Karyotype, in words")),
    "gentest": Variable(_("Genetic test"), range(1, 4), 9),
    "pm": Variable(_("Post-mortem examination"), range(1, 5), 9),
    "surgery": Variable(_("Surgery"), range(1, 7), 9),
    "syndrome": Variable(_("Syndrome code")),
    "sp_syndrome": Variable(_("Syndrome, in words")),
    "presyn": Variable(_("Syndrome found prenatally"), range(1, 4), 9),
    **{f"malfo{n}": Variable(_("Diagnosis {number}", number=n)) for n in _DIAGNOSES},
    **{f"sp_malfo{n}": Variable(_("Diagnosis {number}, in words", number=n)) for n in _DIAGNOSES},
    **{
        f"premal{n}": Variable(_("Diagnosis {number} found prenatally", number=n), range(1, 4), 9)
        for n in _DIAGNOSES
    },
    "omim": Variable(_("OMIM number")),
    "assconcept": Variable(_("Assisted conception"), (*range(7), 8, 10), 9),
    "occupmo": Variable(_("Mother’s occupation"), unknown=9999),
    "illbef1": Variable(_("Illness before pregnancy"), unknown=9),
    "illdur1": Variable(_("Illness during pregnancy"), unknown=9),
    "matdiab": Variable(_("Diabetes before pregnancy"), range(1, 7), 9),
    "folic_g14": Variable(_("Folic acid"), range(1, 5), 9),
    "firsttri": Variable(_("Medication in the first trimester"), range(1, 5), 9),
    **{f"drugs{n}": Variable(_("Drug {number} (ATC code)", number=n), unknown=9) for n in _DRUGS},
    "extra_drugs": Variable(_("Further drugs"), unknown=9),
    "consang": Variable(_("Parents related"), (0, 1), 9),
    "sp_consang": Variable(_("Parents’ relationship, in words")),
    "sibanom": Variable(_("Siblings with anomalies"), range(1, 5), 9),
    "sp_sibanom": Variable(_("Siblings’ anomalies, in words")),
    "prevsib": Variable(_("Sibling in the registry"), (1, 2), 9),
    "sib1": Variable(_("Sibling’s case number")),
    "moanom": Variable(_("Anomalies in the mother’s family"), range(1, 5), 9),
    "sp_moanom": Variable(_("Anomalies in the mother’s family, in words")),
    "faanom": Variable(_("Anomalies in the father’s family"), range(1, 5), 9),
    "sp_faanom": Variable(_("Anomalies in the father’s family, in words")),
    "matedu": Variable(_("Mother’s education"), range(1, 4), 9),
    "socm": Variable(_("Mother’s social class"), (*range(1, 7), 8), 9),
    "socf": Variable(_("Father’s social class"), (*range(7), 8), 9),
    "migrant": Variable(_("Mother a migrant"), range(1, 5), 9),
    "aetiology": Variable(_("Aetiology"), unknown=9),
}


def variable_name(column: str) -> str:
    """Name a column in the field's words, if it is one of these variables."""
    return VARIABLES[column].name if column in VARIABLES else column
