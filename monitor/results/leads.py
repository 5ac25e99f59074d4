"""A lead is one question of a cluster's first investigation, with its answers counted by value."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from pydantic import computed_field

from monitor import wording
from monitor.messages import gettext as _, joined
from monitor.registry import records
from monitor.registry.multiples import CLASS_NAMES
from monitor.results.common import Model
from monitor.results.fields import Sentence
from monitor.sentences.heaped_dates import born_on_one_day, placeholder_advice

Topic = Literal[
    "duplicates",
    "twins",
    "estimated-dates",
    "heaped-dates",
    "codes",
    "class",
    "discovery",
    "outcome",
    "mother-age",
    "residence",
    "exposures",
]
TOPICS_THAT_QUOTE_RECORDS = ("codes", "residence", "exposures")
"""The values of these topics are a record's own text. Those of the others are keys."""
OUTCOME_KEYS = {
    records.LIVE_BIRTH: "live-birth",
    records.STILLBIRTH: "stillbirth",
    records.MISCARRIAGE: "miscarriage",
    records.TERMINATION: "termination",
}


class _TopicWords(NamedTuple):
    title: str
    advice: str
    """This says what to look into, if the answer stands out."""


_TOPICS: dict[Topic, _TopicWords] = {
    "duplicates": _TopicWords(
        _("Likely duplicates"), _("These records may be of one baby each: compare them.")
    ),
    "twins": _TopicWords(
        _("Twins, both affected"), _("Twins share genes and exposures, so they count as one event.")
    ),
    "estimated-dates": _TopicWords(
        _("Estimated dates"), _("Their gestation is missing, so they may belong to other weeks: complete it.")
    ),
    "heaped-dates": _TopicWords(_("Heaped birth dates"), placeholder_advice()),
    "codes": _TopicWords(_("Diagnosis codes"), _("Has coding changed, or is this a distinct form?")),
    "class": _TopicWords(
        _("Isolated or multiple"),
        _("Do their diagnoses form a pattern, or has the recording of further anomalies changed?"),
    ),
    "discovery": _TopicWords(_("Found prenatally"), _("Has screening changed?")),
    "outcome": _TopicWords(_("Outcome"), _("Has a source of cases been added or lost?")),
    "mother-age": _TopicWords(_("Mother’s age"), _("Could age itself account for the excess?")),
    "residence": _TopicWords(_("Residence"), _("Do they share a place or a hospital?")),
    "exposures": _TopicWords(_("Recorded exposures"), _("Check the notes for it.")),
}
_VALUES = {
    **CLASS_NAMES,
    **{key: records.OUTCOMES[outcome] for outcome, key in OUTCOME_KEYS.items()},
    "prenatally": _("prenatally"),
    "later": _("later"),
    "under-20": _("under 20"),
    "20-34": "20–34",
    "35-or-over": _("35 or over"),
}


class Count(Model):
    """So many cases gave an answer, of the total that gave any."""

    cases: int
    total: int

    @property
    def fraction(self) -> str:
        return _("{cases} of {total}", cases=wording.number(self.cases), total=wording.number(self.total))

    @property
    def share(self) -> str:
        if not self.total:
            return "–"
        percent = joined(["(", wording.percent(self.cases / self.total), ")"], "") if self.cases else ""
        return joined([self.fraction, percent])


class Answer(Model):
    value: str = ""
    """It is blank where the question is only whether a case has a trait, such as being a twin."""
    column: str = ""
    """For an exposure, this is its column without the number, such as "drugs"."""
    inside: Count
    others: Count | None
    """It is None once the only other cases with this value may have been erased."""


Label = Callable[[Topic, Answer], str]
"""A label gives an answer's value in words."""


def plain_label(topic: Topic, answer: Answer) -> str:
    """Give a record's text as it was recorded, and a key in words."""
    if topic in TOPICS_THAT_QUOTE_RECORDS:
        return f"{answer.column} {answer.value}" if answer.column else answer.value
    return _VALUES[answer.value]


class Lead(Model):
    """The cluster's cases and the registry's other cases of the subgroup both answer a lead's question."""

    key: Topic
    answers: list[Answer] = []
    """These are the cluster's commonest few. One that stands out comes first."""
    unrecorded: int = 0
    """This counts the cluster's cases that gave no answer."""
    why_no_answers: Literal["none-recorded", "none-in-cluster", "no-two-alike"] | None = None
    stands_out: bool = False
    heaped_day: Sentence | None = None
    case_ids: list[str] = []
    of_repeats: bool = False
    """This says whether its cases are pairs of records of one baby or one pregnancy."""
    accounts_for: float | None = None
    """About how many of the cluster's cases it could account for."""

    def inside_lines(self, label: Label = plain_label) -> list[str]:
        if self.why_no_answers:
            return [_("no two alike") if self.why_no_answers == "no-two-alike" else _("none recorded")]
        lines = [self._line(answer, answer.inside, label) for answer in self.answers]
        if self.unrecorded:
            lines.append(_("not recorded: {cases}", cases=self.unrecorded))
        return lines or ["–"]

    def others_lines(self, label: Label = plain_label) -> list[str]:
        if self.why_no_answers == "none-recorded":
            return [_("none recorded")]
        return [self._line(answer, answer.others, label) for answer in self.answers if answer.others] or ["–"]

    def _line(self, answer: Answer, count: Count, label: Label) -> str:
        return joined([label(self.key, answer), count.share], ": ") if answer.value else count.share

    def advice(self, label: Label = plain_label) -> str | None:
        """Say what stands out and what to look into. It is None if nothing stands out."""
        if not self.stands_out:
            return None
        striking, found = self.answers[0], ""
        if self.heaped_day:
            found = born_on_one_day(striking.inside.cases, striking.inside.total, self.heaped_day)
        elif striking.value:
            found = _("“{value}” is commoner here than in the other cases.", value=label(self.key, striking))
        return joined([found, _TOPICS[self.key].advice])

    # The released JSON has these four fields, in English. They are not stored.

    @computed_field  # type: ignore[prop-decorator]
    @property
    def topic(self) -> Sentence:
        return _TOPICS[self.key].title

    @computed_field  # type: ignore[prop-decorator]
    @property
    def inside(self) -> str:
        return str(joined(self.inside_lines(), "; "))

    @computed_field  # type: ignore[prop-decorator]
    @property
    def others(self) -> str:
        return str(joined(self.others_lines(), "; "))

    @computed_field  # type: ignore[prop-decorator]
    @property
    def hint(self) -> Sentence | None:
        return self.advice()
