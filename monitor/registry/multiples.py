"""A flowchart, which is data, distinguishes isolated, multiple and syndromic cases."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Final, Literal, NamedTuple

from monitor.messages import gettext as _
from monitor.registry.codes import Code, CodeSet

POTENTIAL_MULTIPLE: Final = "potential-multiple"
NO_MAJOR_ANOMALY: Final = "no-major-anomaly"
CLASS_NAMES = {
    "chromosomal": _("chromosomal"),
    "genetic-syndrome": _("genetic syndrome"),
    "teratogenic": _("teratogenic syndrome"),
    "isolated-neural-tube": _("isolated neural tube defect"),
    "isolated-heart": _("isolated heart defect"),
    "isolated-kidney": _("isolated kidney or urinary anomaly"),
    "isolated-other": _("other isolated anomaly"),
    POTENTIAL_MULTIPLE: _("potential multiple"),
    NO_MAJOR_ANOMALY: _("no major anomaly"),
}

Test = Literal["any", "keep", "only", "single"]


@dataclass(frozen=True)
class Step:
    test: Test
    codes: CodeSet
    exclude: CodeSet
    stand_in: CodeSet
    """Four-character codes that count too, for cases coded without BPA."""
    with_codes: CodeSet
    """These are what `only` allows beside `codes`: the consequences of a sequence."""
    case_class: str


class _Fit(NamedTuple):
    """Give the places of the steps that name a code, and of those that name it or allow it."""

    named: frozenset[int]
    allowed: frozenset[int]


class Flowchart:
    def __init__(self, steps: Sequence[Step]) -> None:
        self._steps = steps
        self._keeping = {place for place, step in enumerate(steps) if step.test == "keep"}
        self._fits: dict[tuple[Code, bool], _Fit] = {}

    def class_of(self, major_codes: Collection[Code], *, has_bpa: bool) -> str:
        """The first step that fits decides. The codes are distinct, and read as BPA would write them."""
        fits = [self._fit(code, has_bpa) for code in major_codes]
        for place in sorted(self._keeping.union(*(fit.named for fit in fits))):
            step = self._steps[place]
            named = [fit for fit in fits if place in fit.named]
            if step.test == "keep":
                fits = named
            elif named and _passes(step.test, place, fits):
                return step.case_class
        return POTENTIAL_MULTIPLE if fits else NO_MAJOR_ANOMALY

    def _fit(self, code: Code, has_bpa: bool) -> _Fit:
        if (code, has_bpa) not in self._fits:
            named = {place for place, step in enumerate(self._steps) if _names(step, code, has_bpa)}
            allowed = {place for place, step in enumerate(self._steps) if code in step.with_codes}
            self._fits[code, has_bpa] = _Fit(frozenset(named), frozenset(named | allowed))
        return self._fits[code, has_bpa]


def _names(step: Step, code: Code, has_bpa: bool) -> bool:
    return code not in step.exclude and (code in step.codes or (not has_bpa and code in step.stand_in))


def _passes(test: Test, place: int, fits: list[_Fit]) -> bool:
    """Given that the step names one of the codes."""
    if test == "only":
        return all(place in fit.allowed for fit in fits)
    return test == "any" or len(fits) == 1
