"""The options of a command on areas that name its boundaries, its page and its GeoJSON."""

from dataclasses import dataclass

from monitor.files import PathLike


@dataclass(frozen=True, kw_only=True)
class MapFiles:
    """Kept apart from `MapOutputs`, so that a scan that draws nothing need not load the drawing."""

    html: PathLike | None
    boundaries: PathLike | None
    id_field: str | None
    layer: str | None
    geojson: PathLike | None

    @property
    def any_given(self) -> bool:
        return bool(self.html or self.boundaries or self.id_field or self.layer or self.geojson)
