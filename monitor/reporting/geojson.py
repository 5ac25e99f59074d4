"""Areas with their figures and clusters, for a GIS."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from monitor.files import require_replaceable, write_text
from monitor.reporting.document import Document, plain
from monitor.reporting.projection import Geometry


def write_geojson(
    path: Path,
    rows: Sequence[Mapping[str, Any]],
    points: ArrayLike,
    geometries: Sequence[Geometry | None] | None = None,
    clusters: Sequence[Document] = (),
) -> None:
    """One feature for each row, which holds an area's "id" and figures; coordinates stay as they were given.

    An area carries the number and p-value of the strongest cluster that it is in. Without any boundaries the
    areas are points; among boundaries an area that lacks one has no geometry, since its point may be in other
    coordinates.
    """
    membership: dict[str, Document] = {}
    for number, cluster in enumerate(clusters, start=1):
        for area in cluster["areas"]:
            membership.setdefault(area, {"cluster": number, "cluster_p_value": cluster["p_value"]})
    outside = {"cluster": None, "cluster_p_value": None} if clusters else {}
    shapes = geometries or [{"type": "Point", "coordinates": point} for point in np.asarray(points).tolist()]
    features = [
        {
            "type": "Feature",
            "properties": plain({**row, **membership.get(row["id"], outside)}),
            "geometry": shape,
        }
        for row, shape in zip(rows, shapes, strict=True)
    ]
    heading = {"type": "FeatureCollection", "generator": "monitor"}
    require_replaceable(path, json.dumps(heading).removesuffix("}"))
    write_text(path, json.dumps({**heading, "features": features}, allow_nan=False))
