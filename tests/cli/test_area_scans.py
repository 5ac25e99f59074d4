"""`monitor scan circular` and `flexible`: other programs' answers, and awkward inputs."""

import json
import random
from itertools import pairwise

import openpyxl
import pytest

from tests.support import EXAMPLES, reference, refusal, run, run_json

COLUMNS = {
    "ncsids": ["--cases", "sids", "--population", "births"],
    "ny281": [],
    "ny281_floor": ["--cases", "cases_floor"],
    "ny790": [],
    "scotland_breast": ["--cases", "breast_observed", "--expected", "breast_expected"],
    "scotland_colon": ["--cases", "colon_observed", "--expected", "colon_expected"],
}
CIRCULAR = [f"{data}-circular_poisson" for data in COLUMNS if data != "ny281_floor"]
CIRCULAR += [f"{data}-circular_bernoulli" for data in ("ncsids", "ny281", "ny790")]
FLEXIBLE = [f"{data}-flexible" for data in COLUMNS if data != "ny790"]
FLEXIBLE += [f"{data}-flexible_restricted" for data in ("ncsids", "scotland_breast", "scotland_colon")]
HEADER = "id,x,y,population,cases"
LINE = [(f"a{x}", x, 0, 100, cases) for x, cases in enumerate([1, 9, 9, 1, 1])]


def answers(name):
    return json.loads(reference(f"answers/{name}.json").read_text(encoding="utf-8"))


def scan_reference(shape, name, *options):
    data = name.split("-")[0]
    folder = reference(f"areas/{data.split('_')[0]}")
    adjacency = ["--adjacency", folder / "adjacency.csv"] * (shape == "flexible")
    return run_json("scan", shape, folder / "areas.csv", *COLUMNS[data], *adjacency, *options)["clusters"]


def assert_same(ours, theirs):
    assert sorted(ours["areas"]) == sorted(theirs["members"])
    for figure in ("observed", "expected", "statistic"):
        assert ours[figure] == pytest.approx(theirs[figure], abs=2e-6)
    if (p := theirs["p_value"]) is not None:
        assert ours["p_value"] == pytest.approx(p, abs=4 * (2 * max(p * (1 - p), 0.002) / 1000) ** 0.5)


@pytest.mark.parametrize("name", CIRCULAR)
def test_circular_agrees_with_smerc_and_rflexscan(name):
    for peer in answers(name)["runs"]:
        settings = peer["settings"]
        options = [
            "--model",
            name.split("_")[-1],
            "--max-population",
            settings.get("max_population_fraction", 1),
        ]
        options += ["--max-areas", settings["max_areas"]] if "max_areas" in settings else []
        assert_same(scan_reference("circular", name, *options)[0], peer["clusters"][0])


@pytest.mark.parametrize("name", FLEXIBLE)
def test_flexible_agrees_with_smerc_and_rflexscan(name):
    for peer in answers(name)["runs"]:
        settings = peer["settings"]
        options = ["--max-areas", settings["K"], "--replicates", settings["replicates"]]
        options += ["--model", {"binomial": "bernoulli"}.get(settings["model"], "poisson")]
        options += ["--restricted", settings["alpha1"]] if "alpha1" in settings else []
        clusters = scan_reference("flexible", name, *options)
        listed = [cluster for cluster in peer["clusters"] if (cluster["p_value"] or 0) < 0.99]
        for ours, theirs in zip(clusters[: len(listed)], listed, strict=True):
            assert_same(ours, theirs)


def test_the_five_zones_of_kulldorff_and_nagarwalla():
    zones = scan_reference("circular", "ny790", "--model", "bernoulli", "--max-population", 0.2)[:5]
    assert [zone["population"] for zone in zones] == [99_608, 36_629, 56_806, 23_682, 793]
    for ours, theirs in zip(
        zones, answers("ny790-table1")["clusters"]["no_overlap_best_per_centre"], strict=False
    ):
        assert_same(ours, theirs)


def test_wypers_two_colon_clusters():
    circular = scan_reference("circular", "scotland_colon", "--max-areas", 15)[0]
    flexible = scan_reference("flexible", "scotland_colon", "--max-areas", 15)[0]
    assert [circular["statistic"], flexible["statistic"]] == pytest.approx([3.306800, 3.617976], abs=1e-6)


@pytest.fixture
def table(tmp_path):
    def write(rows, header=HEADER, name="areas.csv"):
        path = tmp_path / name
        path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]), encoding="utf-8")
        return path

    return write


@pytest.fixture(params=["circular", "flexible"])
def command(request, table):
    """Either scan, of areas that touch in the order listed."""

    def arguments(rows, *options):
        pairs = table([(a[0], b[0]) for a, b in pairwise(rows)], "id1,id2", "pairs.csv")
        return (
            "scan",
            request.param,
            table(rows),
            *["--adjacency", pairs] * (request.param == "flexible"),
            *options,
        )

    return arguments


def in_line(populations, cases):
    return [(f"a{x}", x, 0, *counts) for x, counts in enumerate(zip(populations, cases, strict=True))]


def test_clusters_share_no_area_and_no_p_value_is_zero(command):
    clusters = run_json(*command(LINE))["clusters"]
    assert [sorted(cluster["areas"]) for cluster in clusters] == [["a1", "a2"]]
    assert clusters[0]["p_value"] == 0.001


@pytest.mark.parametrize(
    ("populations", "cases", "model"),
    [
        ([0, 100, 100], [0, 1, 5], "poisson"),
        ([0, 100, 100], [0, 1, 5], "bernoulli"),
        ([1, 10, 10, 10], [1, 0, 3, 0], "bernoulli"),
    ],
)
def test_degenerate_counts_give_finite_statistics(command, populations, cases, model):
    cluster = run_json(*command(in_line(populations, cases), "--model", model))["clusters"][0]
    assert "a2" in cluster["areas"]
    assert 0 < cluster["statistic"] < 10


def test_a_cluster_with_every_case_has_no_relative_risk(command):
    (cluster,) = run_json(*command(in_line([10, 10, 10], [4, 0, 0])))["clusters"]
    assert cluster["relative_risk"] is None
    assert cluster["statistic"] == pytest.approx(4 * 1.0986123)


@pytest.mark.parametrize(
    ("populations", "cases", "words"),
    [
        ([2, 9], [3, 1], "more cases than"),
        ([0, 9], [1, 1], "its population is 0"),
        ([9, 9], [-1, 1], "negative"),
    ],
)
def test_impossible_counts_are_refused_by_area(command, populations, cases, words):
    message = refusal(*command(in_line(populations, cases), "--model", "bernoulli"))
    assert all(part in message for part in ("areas.csv, row 2", "area a0", words))


@pytest.mark.parametrize(("rows", "words"), [(in_line([5, 5], [0, 0]), "no cases"), (LINE[1:2], "No window")])
def test_nothing_to_find_is_said_plainly(command, rows, words):
    outcome = run(*command(rows))
    assert (outcome.code, outcome.out) == (0, "No cluster was found.\n")
    assert words in outcome.err


def test_a_window_of_exactly_half_is_allowed(table):
    cluster = run_json("scan", "circular", table(in_line([0.1] * 4, [5, 5, 0, 0])))["clusters"][0]
    assert sorted(cluster["areas"]) == ["a0", "a1"]


def test_two_areas_at_one_point_enter_together(table):
    rows = [("a", 0, 0, 10, 9), ("b", 0, 0, 10, 0), ("c", 5, 0, 100, 3)]
    assert run_json("scan", "circular", table(rows), "--max-areas", 1)["clusters"][0]["areas"] == ["a", "b"]


def test_islands_are_named_and_stand_alone(table):
    document = run_json("scan", "flexible", table(LINE), "--adjacency", table([], "id1,id2", "pairs.csv"))
    assert [cluster["areas"] for cluster in document["clusters"]] == [["a1"], ["a2"]]
    assert "5 area(s), such as a0, touch no other" in document["warnings"][0]


def test_adjacency_ids_that_lost_their_zeros_are_matched(table):
    areas = table([(f"0100{x}", *row[1:]) for x, row in enumerate(LINE)])
    document = run_json(
        "scan", "flexible", areas, "--adjacency", table([(1001, "1002.0")], "id1,id2", "p.csv")
    )
    assert sorted(document["clusters"][0]["areas"]) == ["01001", "01002"]
    assert "matched as numbers" in document["warnings"][0]
    message = refusal("scan", "flexible", areas, "--adjacency", table([(1001, 7)], "id1,id2", "p.csv"))
    assert "p.csv, row 2, column id2: area 7 is not in" in message


def test_the_way_a_table_was_saved_does_not_matter(table, tmp_path):
    rows = [(area, x + 0.5, y, people, cases) for area, x, y, people, cases in LINE]
    clean = run_json("scan", "circular", table(rows))
    lines = [
        "Cases by area",
        "",
        " ID ;X;Y;Population;Cases",
        *(";".join(map(str, row)) for row in rows[::-1]),
    ]
    (tmp_path / "odd.csv").write_bytes("\r\n".join(lines).replace(".", ",").encode("utf-16"))
    workbook = openpyxl.Workbook()
    for row in [HEADER.split(","), *rows]:
        workbook.active.append(row)
    workbook.save(tmp_path / "odd.xlsx")
    assert [run_json("scan", "circular", tmp_path / name) for name in ("odd.csv", "odd.xlsx")] == [clean] * 2


def test_row_order_and_cores_do_not_show(table):
    rng = random.Random(1)
    rows = [(f"a{n}", n % 9, n // 9, rng.randint(50, 99), rng.randint(0, 4)) for n in range(81)]
    first = run_json("scan", "circular", table(rows), "--jobs", 1)
    rng.shuffle(rows)
    assert run_json("scan", "circular", table(rows), "--jobs", 3) == first
    assert run_json("scan", "circular", table(rows), "--seed", 5)["clusters"] != first["clusters"]


def test_a_map_across_the_date_line(table):
    rows = [("w", 179.9, 0, 10, 9), ("e", -179.9, 0, 10, 9), ("far", 179, 0, 100, 1)]
    cluster = run_json("scan", "circular", table(rows, "id,lon,lat,population,cases"))["clusters"][0]
    assert sorted(cluster["areas"]) == ["e", "w"]
    assert cluster["radius"] == pytest.approx(0.2 * 111.125, abs=0.001)


def test_a_grid_and_a_distance_limit(table):
    grid = table([(1.5, 0)], "x,y", "grid.csv")
    (cluster,) = run_json("scan", "circular", table(LINE), "--grid", grid, "--max-distance", 0.5)["clusters"]
    assert (cluster["areas"], cluster["centre"], cluster["radius"]) == (["a1", "a2"], {"x": 1.5, "y": 0}, 0.5)
    assert run_json("scan", "circular", table(LINE), "--grid", grid, "--max-distance", 0.49)["clusters"] == []


@pytest.mark.parametrize(
    ("header", "rows", "words"),
    [
        (
            "id,lon,lat,population,cases",
            [("a", 35, 139, 9, 1)],
            "row 2, column lat: the latitude is beyond 90",
        ),
        ("id,lon,lat,population,cases", [("a", 5e5, 6e6, 9, 1)], "out of range"),
        ("id,population,cases", [("a", 9, 1)], "has no coordinates"),
        (HEADER, [LINE[0], LINE[0]], "row 3, column id: area a0 is also in row 2"),
        (HEADER, [("a", 0, 0, "", 1)], "row 2, column population: this is blank"),
        (HEADER, [], "no areas"),
        (HEADER, [("a", 0, 0, 1e12, 1e11)], "over the limit"),
        (HEADER, [(n, n, 0, 1, 0) for n in range(100_001)], "over the limit of 100,000"),
    ],
)
def test_faulty_tables_are_refused(table, header, rows, words):
    assert words in refusal("scan", "circular", table(rows, header))


@pytest.mark.parametrize(
    ("shape", "option", "value", "words"),
    [
        ("circular", "--max-population", 50, "is a share"),
        ("circular", "--max-population", "nan", "is a share"),
        ("circular", "--max-areas", 0, "1 or more"),
        ("circular", "--max-distance", -1, "0 or more"),
        ("circular", "--replicates", 10**9, "over the limit"),
        ("circular", "--seed", -1, "0 or more"),
        ("flexible", "--max-areas", 31, "over the limit of 30"),
        ("flexible", "--restricted", 0, "above 0"),
    ],
)
def test_faulty_options_are_refused(table, shape, option, value, words):
    adjacency = ["--adjacency", table([], "id1,id2", "pairs.csv")] * (shape == "flexible")
    assert words in refusal("scan", shape, table(LINE), *adjacency, option, value)


def test_boundaries_can_stand_in_for_adjacency():
    folder = EXAMPLES / "areas"
    command = "scan", "flexible", folder / "areas.csv", "--max-areas", 10, "--replicates", 99
    assert "--adjacency or --boundaries" in refusal(*command)
    listed = run_json(*command, "--adjacency", folder / "adjacency.csv")["clusters"]
    assert len(listed[0]["areas"]) > 1
    assert run_json(*command, "--boundaries", folder / "areas.geojson")["clusters"] == listed


def test_real_boundaries_give_rflexscans_cluster():
    folder = reference("areas/ncsids")
    command = "scan", "flexible", folder / "areas.csv", *COLUMNS["ncsids"], "--max-areas", 10
    cluster = run_json(*command, "--boundaries", folder / "areas.geojson")["clusters"][0]
    assert_same(cluster, answers("ncsids-flexible")["runs"][0]["clusters"][0])


def test_the_page_keeps_names_as_text(command, page, tmp_path):
    rows = [(f"<script>x{x}</script>", *row[1:]) for x, row in enumerate(LINE)]
    assert run(*command(rows, "--html", tmp_path / "My Report (é).html")).code == 0
    page.goto((tmp_path / "My Report (é).html").as_uri())
    assert "<script>x1</script>" in page.locator(".card").first.inner_text()


def test_a_satscan_analysis_can_have_a_page_too(page, tmp_path):
    run_json(
        "satscan", EXAMPLES / "satscan" / "space-time.prm", "--out", tmp_path, "--html", tmp_path / "r.html"
    )
    page.goto((tmp_path / "r.html").as_uri())
    assert "29 cases from 1 Jul 2017 to 30 Sep 2019" in page.locator(".card").first.inner_text()
