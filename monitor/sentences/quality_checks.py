"""These are the titles of the checks of data quality, and the advice on what fails them."""

from monitor.messages import by_audience, gettext as _, message

_TITLES_AND_ADVICE = {
    "incomplete-date": (
        _("Incomplete birth date"),
        _("Complete it: until then the case's subgroups cannot be scanned in full."),
    ),
    "no-diagnosis": (_("No diagnosis"), _("Add the code, or withdraw the case.")),
    "early-stillbirth": (
        _("Stillbirth under 20 weeks"),
        by_audience(
            terminal=_("Check type and gestlength: it may be a miscarriage."),
            browser=_("Check the outcome and the gestation: it may be a miscarriage."),
        ),
    ),
    "survival-without-live-birth": (
        _("Survival without a live birth"),
        by_audience(terminal=_("Check type and survival."), browser=_("Check the outcome and the survival.")),
    ),
    "termination-not-prenatal": (
        _("Termination, but not found prenatally"),
        by_audience(
            terminal=_("Check type and whendisc."),
            browser=_("Check the outcome, and when the anomaly was found."),
        ),
    ),
    "indeterminate-sex-without-q56": (
        _("Indeterminate sex without Q56"),
        _("Add the code, or write 9 if the sex is only unknown."),
    ),
    "more-affected-than-born": (
        _("More babies affected than delivered"),
        by_audience(
            terminal=_("Check nbrmalf and nbrbaby."),
            browser=_("Check the numbers of babies affected and delivered."),
        ),
    ),
    "mother-age": (
        _("Mother under 10 or over 60"),
        by_audience(terminal=_("Check agemo."), browser=_("Check the mother’s age.")),
    ),
    "unmatched-code": (
        _("A code that is in no subgroup"),
        _("Recode ICD-9 to ICD-10. Other codes need nothing if they are not anomalies."),
    ),
    "likely-duplicates": (
        _("Likely duplicates"),
        _("Like records are listed side by side. Compare them, and withdraw any second record of one baby."),
    ),
    "implausible-weight": (
        _("Implausible weight"),
        by_audience(
            terminal=_("Check weight, which must be in grams, and gestlength."),
            browser=_("Check the weight, which must be in grams, and the gestation."),
        ),
    ),
    # The advice of these two depends on what they find.
    "heaped-dates": (_("Heaped birth dates"), ""),
    "coding-system": (_("Codes that may be of another system"), ""),
}


@message
def quality_check_title(check: str) -> str:
    return _TITLES_AND_ADVICE[check][0]


@message
def quality_check_advice(check: str) -> str:
    return _TITLES_AND_ADVICE[check][1]
