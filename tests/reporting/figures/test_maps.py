import math
import re

import pytest

from monitor.reporting.area_report import write_cluster_report
from monitor.reporting.figures import charts
from monitor.reporting.figures.maps import Highlight, MapDrawer, Marker
from monitor.reporting.figures.shading import PROBABILITY, RATIO, rate_shading
from monitor.reporting.figures.trends import yearly_plot
from monitor.reporting.html import write_page
from monitor.results.scans import SatscanCluster
from monitor.results.trends import YearRate

IDS = list("abcd")
CORNERS = [(0, 0), (1, 0), (0, 1), (1, 1)]


def squares(west, south):
    def ring(x, y):
        return [
            [(x + east + 180) % 360 - 180, y + north]
            for east, north in [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]
        ]

    return [{"type": "Polygon", "coordinates": [ring(west + x, south + y)]} for x, y in CORNERS]


def grid(west=10, south=59):
    points = [((west + x + 180.5) % 360 - 180, south + y + 0.5) for x, y in CORNERS]
    return MapDrawer(IDS, IDS, points, lonlat=True, geometries=squares(west, south))


def show(page, tmp_path, drawer, body):
    write_page(tmp_path / "map.html", "area_page.html", title="Map", warnings=[], drawer=drawer, body=body)
    page.goto((tmp_path / "map.html").as_uri())


def box(page, selector, number=0):
    return page.locator(selector).nth(number).evaluate("element => element.getBoundingClientRect().toJSON()")


def test_zero_and_no_data_differ_from_every_value():
    drawn = grid().draw([0, None, 7.77, 0.1], notes=["none", "", "777 cases", "few"])
    assert len(set(re.findall(r'<use [^>]*fill="([^"]+)"', drawn))) == 4
    assert all(words in drawn for words in ("no cases", "b: no data", "c: 777 cases"))


def test_classes_agree_with_their_labels():
    assert RATIO.labels[RATIO.colours.index(RATIO.colour(3))] == "3 or more"
    assert PROBABILITY.labels[PROBABILITY.colours.index(PROBABILITY.colour(0.001))] == "0.001 or less"
    assert rate_shading("Rate", [0, None, math.nan]).labels == ("any",)
    assert rate_shading("Rate", range(10, 61)).breaks == (20, 30, 40, 50)


@pytest.mark.parametrize("west", [10, 179])
def test_north_is_up_and_the_scale_bar_and_rings_are_true(page, tmp_path, west):
    """At 60 degrees north, a degree is 111.2 km from south to north and half that from west to east."""
    drawer = grid(west)
    marker = Marker("Works", (west + 1, 60), [20])
    show(page, tmp_path, drawer, drawer.draw([1] * 4, markers=[marker], clusters=[Highlight("1", [3])]))
    south_west, north_east = (box(page, f'use[href$="-{area}"]') for area in (0, 3))
    assert north_east["y"] < south_west["y"]
    assert north_east["x"] > south_west["x"]
    per_km = box(page, ".bar svg")["width"] / float(page.inner_text(".bar").removesuffix(" km"))
    assert (north_east["width"], north_east["height"]) == pytest.approx(
        (55.6 * per_km, 111.2 * per_km), rel=0.02
    )
    assert box(page, "path.ring")["width"] == pytest.approx(40 * per_km, rel=0.02)
    assert box(page, "path.outline") == pytest.approx(north_east, abs=2)


def test_a_marker_in_planar_coordinates_lands_on_boundaries_in_degrees():
    points = [(5000 + 111 * x, 300 + 111 * y) for x, y in CORNERS]
    drawer = MapDrawer(IDS, IDS, points, lonlat=False, geometries=squares(10, -1))
    drawn = drawer.draw([1] * 4, markers=[Marker("Middle", (5055.5, 355.5))])
    assert 'x="50.0%" y="50.0%"' in drawn
    assert "placed approximately" in drawn


def test_the_scan_page_words_dates_deficits_and_untested_clusters(page, tmp_path):
    cluster = SatscanCluster(
        **dict.fromkeys(["relative_risk", "population", "p_value", "gumbel_p_value", "rank"]),
        areas=["a", "b"],
        locations=2,
        observed=1,
        expected=6,
        statistic=4,
        log_likelihood_ratio=4,
        first_date="2020-01-01",
        last_date="2020-03-31",
    )
    dots = MapDrawer(IDS, IDS, CORNERS, lonlat=False)
    write_cluster_report(
        tmp_path / "scan.html", [cluster], dots, [1, 0, 5, 6], [3] * 4, title="Scan", dated=True
    )
    page.goto((tmp_path / "scan.html").as_uri())
    assert "1 case from 1 Jan 2020 to 31 Mar 2020, where 6 would be expected: fewer" in page.inner_text(
        ".card"
    )
    assert "Nothing was simulated" in page.inner_text(".lead")


def test_charts_leave_gaps_and_keep_text_as_text():
    assert charts.sparkline([1, 2, None, 4]).count("M") == 2
    assert "&lt;b&gt;" in charts.sparkline([0, 0], "<b>")
    rates = [1, None, 3]
    years = [
        YearRate(year=year, cases=1, population=1, rate=rate, lower=rate, upper=rate)
        for year, rate in enumerate(rates, start=2020)
    ]
    assert yearly_plot(years).count("<circle") == 2
    rows = [
        charts.Estimate("<b>", 1, -1, 2),
        charts.Estimate("wide", 2, -3, 1e9),
        charts.Estimate("none", None, None, None),
    ]
    forest = charts.forest_plot(rows)
    assert (forest.count("<circle"), "<b>" in forest) == (2, False)


def test_axes_end_on_round_ticks():
    axis = charts.Axis.over([0, 0.37, None, math.inf], 0, 100)
    assert [label for _, label in axis.ticks] == ["0", "0.1", "0.2", "0.3", "0.4"]
    assert (axis(0.1), axis(9)) == (25, 100)
