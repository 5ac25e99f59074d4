"""These timelines are small enough to stand beside each item of a front page."""

from collections.abc import Collection, Sequence

from markupsafe import Markup

from monitor import wording
from monitor.messages import gettext as _, worded
from monitor.reporting.html import render
from monitor.results.rounds import SubgroupResult
from monitor.results.signals import Signal

_WIDTH, _BASE = 240, 56
_MOST_COLUMNS = 60
_LETTERS_ACROSS = 28


def of_cases(subgroup: SubgroupResult, picked: Collection[str]) -> Markup:
    if not subgroup.scanned_days:
        return Markup()
    first, last = subgroup.scanned_days
    days = (last - first).days + 1
    counts, inside = [0] * _MOST_COLUMNS, [0] * _MOST_COLUMNS
    for case in subgroup.dated_cases:
        column = min(max((case.date - first).days * _MOST_COLUMNS // days, 0), _MOST_COLUMNS - 1)
        counts[column] += 1
        inside[column] += case.case_id in picked
    return _columns(counts, inside, [wording.month(first), wording.month(last)])


def of_signal(signal: Signal) -> Markup:
    """Draw a signal's timeline or, if it has no dates, its cases beside the number expected."""
    shares = signal.shares
    if not (signal.first_date and shares):
        found, expected = wording.number(signal.observed), wording.number(signal.expected)
        labels = [_("{cases} found", cases=found), _("{cases} expected", cases=expected)]
        return _columns([signal.observed, signal.expected], [signal.observed, 0], labels)
    counts = [share.observed for share in shares]
    inside = [share.observed if share.inside else 0 for share in shares]
    labels = [worded(share.label) for share in shares]
    if max(map(len, labels)) * len(labels) > _LETTERS_ACROSS:
        labels = [labels[0], labels[-1]]
    return _columns(counts, inside, labels, [share.mark for share in shares])


def _columns(
    counts: Sequence[float], inside: Sequence[int], labels: Sequence[str], expected: Sequence[float] = ()
) -> Markup:
    """Draw the columns, with a label for each or for the two ends."""
    step = _WIDTH / len(counts)
    width = 0.8 * step
    pitch = (_BASE - 2) / max(*counts, *expected, 3)
    lefts = [step * (column + 0.5) - width / 2 for column in range(len(counts))]

    def bars(heights: Sequence[float]) -> str:
        return "".join(
            f"M{left:.1f} {_BASE}v-{pitch * height:.1f}h{width:.1f}V{_BASE}z"
            for left, height in zip(lefts, heights, strict=True)
            if height
        )

    marks = (f"M{x:.1f} {_BASE - pitch * y:.1f}h{width:.1f}" for x, y in zip(lefts, expected, strict=False))
    paths = {"all": bars(counts), "inside": bars(inside), "expected": "".join(marks)}
    figures = {"picked": sum(inside), "labels": labels, "is_each_labelled": len(labels) == len(counts)}
    return Markup(render("glance_timeline.html", width=_WIDTH, base=_BASE, paths=paths, **figures))
