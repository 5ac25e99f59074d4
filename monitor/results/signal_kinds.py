"""This table gives each kind of signal its method. A new kind is a row here, and a module that searches."""

from collections.abc import Callable
from dataclasses import dataclass

from monitor.errors import InputError
from monitor.messages import gettext as _
from monitor.registry.period import Basis
from monitor.results.common import Tier
from monitor.sentences.signals import exposed_to_the_drug, with_both_anomalies
from monitor.settings import SignalSettings
from monitor.wording import listed


@dataclass(frozen=True, kw_only=True)
class SignalMethod:
    """A method holds all that differs between kinds of signal."""

    name: str
    search: str | None = None
    """The annual round searches with this module, as `surveillance/signals/search.py` describes."""
    is_on: Callable[[SignalSettings], bool] = lambda settings: True
    tier: Tier = 1
    spans_registries: bool = False
    """If so, its signal joins several registries' own clusters into one event, which it then leads."""
    basis: Basis | None = None
    """This says what its signal's dates are dates of, if it has any."""
    trait: str = ""
    """This named message says what the cases share, other than their time and place."""
    explanation: str
    warning: str = ""
    """The warning follows the explanation, in bold."""
    blind_spots: str
    caveat: str = ""
    """The caveat follows a signal's figures, wherever they are shown."""
    caption: str
    """The caption goes under a signal's chart."""


_BLIND_SPOTS_OF_A_SCAN = _(
    "It cannot see a rise in all anomalies alike, or one that is slow or long past. "
    "A change in how this anomaly alone is found or coded looks just like a true rise."
)
# Results store the keys. The annual round searches, and lists its methods, in this order.
KINDS = {
    "time": SignalMethod(
        name=_("Joint scan"),
        search="monitor.surveillance.signals.joint",
        is_on=lambda settings: settings.joint_scan,
        basis="conception",
        explanation=_(
            "The joint scan searches every subgroup, code, pair of organ systems and recorded drug for "
            "months of conception in which it made up an unusual share of the registry’s cases. "
            "Its p-value allows for the whole search."
        ),
        blind_spots=_BLIND_SPOTS_OF_A_SCAN,
        caption=_(
            "Cases by month of conception. Orange months are the signal’s. "
            "Black marks show what was expected from all the registry’s cases of that month."
        ),
    ),
    "across-registries": SignalMethod(
        name=_("Across registries"),
        search="monitor.surveillance.signals.across_registries",
        is_on=lambda settings: settings.across_registries,
        spans_registries=True,
        basis="conception",
        explanation=_(
            "This scan searches every subgroup for quarters in which its share of the cases rose in several "
            "registries at once. Its p-value allows for the whole search."
        ),
        blind_spots=_BLIND_SPOTS_OF_A_SCAN,
        caption=_(
            "Each registry’s cases in the signal’s months. "
            "Orange registries have more than expected, which black marks show."
        ),
    ),
    "medication": SignalMethod(
        name=_("Medication"),
        search="monitor.surveillance.signals.medication",
        is_on=lambda settings: settings.medication,
        trait=exposed_to_the_drug(),
        explanation=_(
            "Each subgroup’s recorded drugs are compared with those of the other cases without a genetic "
            "condition. The p-value allows for every subgroup and drug tried."
        ),
        warning=_("This is a lead, and no evidence that the drug caused it."),
        blind_spots=_(
            "The comparison cases have anomalies too, so a drug that causes many kinds is missed, as is one "
            "that is not recorded. The mother’s illness, or asking more closely about drugs for some "
            "anomalies, can give the same picture."
        ),
        caveat=_("It is a lead, not evidence of a cause."),
        caption=_(
            "Cases exposed to the drug. Black marks show what was expected if all anomalies had it alike."
        ),
    ),
    "pair": SignalMethod(
        name=_("Pair of anomalies"),
        search="monitor.surveillance.signals.pairs",
        is_on=lambda settings: settings.pairs,
        tier=2,  # Known associations always show among pairs, so those never lead.
        trait=with_both_anomalies(),
        explanation=_(
            "Among cases with anomalies of several organ systems and no known syndrome, each pair of "
            "subgroups is tested for occurring together. The p-value allows for all the pairs. "
            "Known associations will always show: record a conclusion to put one aside."
        ),
        blind_spots=_(
            "It sees no time or place, and needs several cases with both. A syndrome that was not "
            "recognised, or one anomaly that follows from the other, gives the same picture. "
            "It errs towards silence, and sees only the eleven organ systems."
        ),
        caption=_(
            "Cases with more than one anomaly. Black marks show what was expected if the two were unrelated."
        ),
    ),
    "monthly": SignalMethod(
        name=_("Monthly warning"),
        basis="birth",
        explanation=_(
            "The monthly warning asks whether any subgroup, code, pair of organ systems or recorded drug has "
            "made up an unusual share of the cases of the last 1 to 12 months, beside the last five years. "
            "Where cases are on a map, it asks the same of each subgroup in each round region."
        ),
        blind_spots=_(
            "It cannot see a rise in all anomalies alike, a slow one, or cases that are not yet registered. "
            "An anomaly that is reported sooner than the others, or in batches, can look like a rise."
        ),
        caption=_(
            "Cases by month of birth or termination. Orange months are the alarm’s. Black marks show this "
            "anomaly’s usual share of each month’s cases, so they fall where a month is not yet complete."
        ),
    ),
}


def method_of(kind: str) -> SignalMethod:
    if kind not in KINDS:
        raise InputError(
            _(
                "This release of monitor knows no signal of the kind {kind}, only {known}. "
                "If a newer release has used this workspace, install that one.",
                kind=kind,
                known=listed(KINDS, len(KINDS)),
            )
        )
    return KINDS[kind]
