"""A date of which any part may be unknown."""

from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache

_LEAP_YEAR = 2000


@dataclass(frozen=True, slots=True)
class PartialDate:
    year: int | None
    month: int | None
    day: int | None
    exact: date | None = field(init=False, compare=False)
    """The date, if every part is known."""

    def __post_init__(self) -> None:
        earliest = date(
            _LEAP_YEAR if self.year is None else self.year,
            1 if self.month is None else self.month,
            1 if self.day is None else self.day,
        )
        object.__setattr__(self, "exact", None if None in (self.year, self.month, self.day) else earliest)

    def is_after(self, day: date) -> bool:
        """Whether it is later than `day` whatever the unknown parts are."""
        return self.year is not None and date(self.year, self.month or 1, self.day or 1) > day

    def __str__(self) -> str:
        parts = ((self.year, 4), (self.month, 2), (self.day, 2))
        return "-".join("x" * width if part is None else f"{part:0{width}}" for part, width in parts)

    @staticmethod
    @lru_cache(maxsize=65536)
    def from_iso(text: str) -> "PartialDate":
        """The reverse of `str`: 2023-05-xx."""
        return PartialDate(*(None if "x" in part else int(part) for part in text.split("-")))
