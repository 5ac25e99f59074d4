"""This module has the one rule by which counts are hidden and rounded for publication."""

from collections.abc import Sequence

from monitor import wording
from monitor.messages import gettext as _
from monitor.results.common import Model
from monitor.settings import ReportSettings


class Disclosure(Model):
    """Small counts are hidden and the rest rounded, so subtracting one from another gives no exact count."""

    smallest: int = 5
    rounding: int = 5

    @classmethod
    def of(cls, settings: ReportSettings) -> "Disclosure":
        return cls(smallest=settings.smallest_public_count, rounding=settings.public_rounding)

    @property
    def hidden_below(self) -> int:
        """This is `smallest`, unless that would be rounded to 0, or be the only count behind its figure."""
        figure = self._nearest(self.smallest)
        is_vague = figure > 0 and self._nearest(self.smallest + 1) == figure
        return self.smallest if is_vague else figure + self.rounding - self.rounding // 2

    def _nearest(self, count: int) -> int:
        return (count + self.rounding // 2) // self.rounding * self.rounding

    def published(self, count: int, parts: Sequence[int | None] = ()) -> int | None:
        """Round a count, or give None if it is small. That includes 0, or a blank would mean "some".

        `parts` are the published counts that it is the total of. If the nearest multiple would leave their
        hidden ones only their largest value, it is rounded down: withholding it would reveal just as much.
        """
        if count < self.hidden_below:
            return None
        nearest = self._nearest(count)
        most = sum(self.behind(part)[-1] for part in parts)
        if None in parts and self.behind(nearest)[0] == most and most > self.hidden_below:
            return nearest - self.rounding
        return nearest

    def behind(self, figure: int | None) -> range:
        """Give the counts that a published figure stands for."""
        if figure is None:
            return range(self.hidden_below)
        lowest = figure - self.rounding // 2
        return range(max(lowest, self.hidden_below), lowest + self.rounding)

    def written(self, count: int | None) -> str:
        return f"<{wording.number(self.hidden_below)}" if count is None else wording.number(count)

    @property
    def note(self) -> str:
        return _(
            "To protect families, counts under {limit}, zero included, are hidden. The others are rounded to "
            "a multiple of {rounding}, so the parts of a total may not add up to it. That is the nearest "
            "multiple, unless the nearest would reveal a hidden count. Every rate, share and interval comes "
            "from the rounded counts, except those of trends.",
            limit=self.hidden_below,
            rounding=self.rounding,
        )


def p_value_band(p_value: float) -> float:
    """Give a bound for a p-value, since the value itself would give away a count."""
    return next((band for band in (0.001, 0.01, 0.05, 0.1, 0.5) if p_value <= band), 1)
