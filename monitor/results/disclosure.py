"""This module has the rule by which counts are hidden and rounded for publication."""

from monitor import wording
from monitor.messages import gettext as _
from monitor.results.common import Model


class Disclosure(Model):
    smallest: int
    rounding: int

    def written(self, count: int | None) -> str:
        return f"<{wording.number(self.smallest)}" if count is None else wording.number(count)

    @property
    def note(self) -> str:
        return _(
            "Counts under {smallest}, zero included, are hidden. The others are rounded to a multiple of "
            "{rounding}, so the parts of a total may not add up to it. Every rate, share and interval comes "
            "from the rounded counts.",
            smallest=self.smallest,
            rounding=self.rounding,
        )
