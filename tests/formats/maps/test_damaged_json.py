"""A value of the wrong type, anywhere in GeoJSON or TopoJSON."""

import copy
import json

import pytest

from monitor import InputError
from monitor.formats.boundaries import read_boundaries


def square(west):
    return [[west, 0], [west + 10, 0], [west + 10, 10], [west, 10], [west, 0]]


def feature(area, kind, coordinates):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "id": area, "properties": {"name": "Town"}, "geometry": geometry}


GEOJSON = {
    "type": "FeatureCollection",
    "crs": {"type": "name", "properties": {"name": "EPSG:4326"}},
    "features": [feature("a", "MultiPolygon", [[square(0)]])],
}
AREAS = [
    {"type": "Polygon", "id": "a", "properties": {"name": "Town"}, "arcs": [[0]]},
    {"type": "MultiPolygon", "id": "b", "arcs": [[[1]], [[2]]]},
]
TOPOJSON = {
    "type": "Topology",
    "arcs": [square(0), square(10), square(30)],
    "objects": {"areas": {"type": "GeometryCollection", "geometries": AREAS}},
}
QUANTISED = {
    "type": "Topology",
    "transform": {"scale": [1, 1], "translate": [0, 0]},
    "arcs": [[[0, 0], [10, 0], [0, 10], [-10, 0], [0, -10]]],
    "objects": {"areas": AREAS[0]},
}
WRONG_VALUES = [None, True, "x", "\ud800", 10**400, float("nan"), [], [None, None], {}]


def places_in(value, place=()):
    yield place
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places_in(value[key], (*place, key))


def saved_with(folder, document, place, value):
    changed = node = {"whole": copy.deepcopy(document)}
    *parents, last = "whole", *place
    for key in parents:
        node = node[key]
    node[last] = value
    path = folder / "map.json"
    path.write_text(json.dumps(changed["whole"]))
    return path


@pytest.mark.parametrize("place", [(2, 0), (2, 0, 1), (2, 2, 0)])
def test_null_in_one_part_of_an_area_is_refused_with_the_area(tmp_path, place):
    null = [None, None] if len(place) == 2 else None
    with pytest.raises(InputError, match=r"map\.json, row 2: area b has no usable polygon\. Redraw"):
        read_boundaries(saved_with(tmp_path, TOPOJSON, ("arcs", *place), null))


def test_half_a_character_in_a_name_is_marked_and_imported(home, tmp_path):
    path = saved_with(tmp_path, GEOJSON, ("features", 0, "properties", "name"), "Town \ud83c")
    assert read_boundaries(path).names == ("Town \ufffd",)
    assert home("import", "boundaries", path)["added"] == 1


def test_an_id_loses_its_control_characters_as_it_does_in_a_table(tmp_path):
    assert read_boundaries(saved_with(tmp_path, GEOJSON, ("features", 0, "id"), "a\x01b")).ids == ("ab",)


@pytest.mark.parametrize("document", [GEOJSON, TOPOJSON, QUANTISED], ids=["geo", "topo", "quantised"])
def test_any_wrong_value_is_refused_or_gives_a_map_that_can_be_stored(tmp_path, document):
    stored, refusals = [], []
    for place in places_in(document):
        for value in WRONG_VALUES:
            try:
                found = read_boundaries(saved_with(tmp_path, document, place, value))
            except InputError as error:
                refusals.append(str(error))
            else:
                areas = [found.ids, found.names, found.geometries]
                stored.append(json.dumps(areas, ensure_ascii=False, allow_nan=False).encode())
    assert stored
    assert refusals
    assert [refusal for refusal in refusals if "map.json" not in refusal] == []
