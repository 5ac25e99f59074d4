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
    is_against_earlier_years: bool = False
    """If so, its usual number comes from the same months of earlier years, and not from all other months."""
    p_allows_for_search: bool = True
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
    "A change in how this anomaly alone is found looks just like a true rise, and so can one of coding."
)
# Results store the keys. The annual round searches, and lists its methods, in this order.
KINDS = {
    "time": SignalMethod(
        name=_("Joint scan"),
        search="monitor.surveillance.signals.joint",
        is_on=lambda settings: settings.joint_scan,
        basis="conception",
        explanation=_(
            "The joint scan searches every subgroup, code and pair of organ systems for "
            "months of conception in which it made up an unusual share of the registry’s cases. "
            "Its p-value allows for the whole search."
        ),
        blind_spots=_BLIND_SPOTS_OF_A_SCAN,
        caption=_(
            "Cases by month of conception. Orange months are the signal’s. "
            "Black marks show this anomaly’s usual share of all the registry’s cases of that month."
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
            "Each registry’s cases in the signal’s months. Black marks show its usual number, and orange "
            "registries have more."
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
            "The monthly warning asks whether any subgroup, code or pair of organ systems has "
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
    "network": SignalMethod(
        name=_("Across the network"),
        spans_registries=True,
        basis="birth",
        is_against_earlier_years=True,
        explanation=_(
            "This test adds up all registries. It asks whether any subgroup, code or pair of organ systems "
            "has made up an unusual share of the cases of the last 1 to 12 months. Each registry is compared "
            "with what it knew of the same months at this time in up to four earlier years, so delays and "
            "seasons do not matter. A rise must also stand without the registry that has the largest excess."
        ),
        blind_spots=_(
            "It cannot see a rise of less than a quarter, a slow one, one in a single registry, or one in "
            "all anomalies alike. A new way of finding this anomaly, or of finding it sooner, looks like a "
            "true rise if several registries take it up together."
        ),
        caption=_(
            "Each registry’s cases in the alarm’s months. Black marks show its usual number, and orange "
            "registries have more."
        ),
    ),
    "all-anomalies": SignalMethod(
        name=_("All anomalies"),
        basis="birth",
        is_against_earlier_years=True,
        p_allows_for_search=False,
        explanation=_(
            "This test counts all of a registry’s cases of the last 3, 6, 9 and 12 months. It compares them "
            "with what the registry knew of the same months on this day in up to three earlier years."
        ),
        blind_spots=_(
            "It cannot see a rise of less than 15%, a slow one, or one in a few anomalies. It does not know "
            "the number of births, so more births, a larger area or faster reporting look like a rise."
        ),
        caveat=_("This may be a change in reporting, or a cause of many different anomalies."),
        caption=_(
            "The cases of the same months in each year, as they were known on the same day. A year’s label "
            "is that of its last month. Black marks show the mean of the earlier years."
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
