import csv
import json

import numpy as np
import pytest

from monitor.errors import InputError
from monitor.formats.boundaries import read_boundaries
from tests.map_files import geojson, square
from tests.support import reference


@pytest.fixture
def saved(tmp_path):
    def save(*features, encoding="utf-8"):
        path = tmp_path / "map.geojson"
        path.write_text(geojson(features).decode(), encoding=encoding)
        return path

    return save


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_centroids_and_queen_neighbours(saved, encoding):
    shapes = [square(0, 0), square(1, 0), square(2, 1), square(9, 9)]
    found = read_boundaries(saved(*(({"id": n}, shape) for n, shape in enumerate(shapes)), encoding=encoding))
    assert found.ids == ("0", "1", "2", "3")
    assert found.centroids().tolist() == [[0.5, 0.5], [1.5, 0.5], [2.5, 1.5], [9.5, 9.5]]
    assert found.adjacency() == [(0, 1), (1, 2)]
    assert json.loads(json.dumps(found.geometries)) == shapes


@pytest.mark.parametrize("dataset", ["scotland", "pennlc"])
def test_neighbours_match_the_published_lists(dataset):
    found = read_boundaries(reference(f"areas/{dataset}/areas.geojson"))
    with reference(f"areas/{dataset}/adjacency.csv").open(encoding="utf-8", newline="") as file:
        published = {frozenset(row.values()) for row in csv.DictReader(file)}
    assert {frozenset(found.ids[area] for area in pair) for pair in found.adjacency()} == published


def test_an_area_cut_by_the_date_line_is_whole(saved):
    found = read_boundaries(
        saved(({"id": "a"}, square(179, 0)), ({"id": "a"}, square(-180, 0)), ({"id": "b"}, square(-179, 0)))
    )
    assert np.abs(found.centroids()) == pytest.approx(np.array([[180, 0.5], [178.5, 0.5]]))
    assert found.adjacency() == [(0, 1)]


def test_large_coordinates_are_planar(saved):
    assert not read_boundaries(saved(({"id": "a"}, square(400_000, 600_000, 5000)))).lonlat


def test_the_id_field_is_the_one_named_or_the_one_that_holds_the_known_ids(saved):
    path = saved(({"id": 1, "LAU": 1001.0, "Nom": "Ys"}, square(0, 0)), ({"id": 2, "LAU": 7}, square(1, 0)))
    assert read_boundaries(path, id_field="lau").ids == ("1001", "7")
    found = read_boundaries(path, known_ids=["01001", "01002"])
    assert found.names == ("Ys", "7")
    positions, warnings = found.match(["01001", "01002"], "map")
    assert positions == [0, None]
    for warning, words in zip(warnings, ["matched as numbers", "no boundary for 1", "not used"], strict=True):
        assert words in warning
    with pytest.raises(InputError, match="no single match"):
        found.match(["01001", "001001"], "map")
    with pytest.raises(InputError, match="none of its ids"):
        found.match(["x"], "map")


@pytest.mark.parametrize(
    ("features", "message"),
    [
        ([], "no features"),
        ([({"id": "a"}, None), ({"id": "b"}, square(0, 0))], "row 1: area a has no usable polygon"),
        ([({"id": "a"}, {"type": "Point", "coordinates": [0, 0]})], "no usable polygon"),
        ([({"id": "a"}, {"type": "Polygon", "coordinates": [[[0, 0], [1, "x"]]]})], "no usable polygon"),
        ([({"id": "a"}, square(0, 0)), ({}, square(1, 0))], "row 2: this feature has no id"),
        ([({"one": "a", "two": "b"}, square(0, 0))], "one, two.*`id_field`"),
        ([({"id": "a"}, square(-33, 151))], "swapped"),
    ],
)
def test_faulty_features_are_named(saved, features, message):
    with pytest.raises(InputError, match=message):
        read_boundaries(saved(*features))
