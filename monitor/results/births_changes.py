"""These models say how an import changes the births that are already stored."""

from monitor.results.common import Model


class BirthsChange(Model):
    """This is one year of a registry, or of one of its areas, before and after an import."""

    registry: str
    area: str | None = None
    year: int
    old: int
    new: int | None
    """This is None if the year is retired."""
    old_still: int | None = None
    new_still: int | None = None
    is_large: bool = False

    @property
    def keeps_counts(self) -> bool:
        return (self.old, self.old_still) == (self.new, self.new_still)


class BirthsChanges(Model):
    count: int = 0
    large: int = 0
    """This counts the changes that are too large for an ordinary revision."""
    listed: list[BirthsChange] = []
    """Only the first are listed, and the large ones come first."""
