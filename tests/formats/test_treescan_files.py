import math

import pytest

import monitor
from tests.support import read_rows

TREE = "all,\nheart,all\nlimb,all\nvsd,heart\nasd,heart\n"
COUNTS = "vsd,9,2\nasd,1,2\nlimb,2,6\n"
TIMED = "[Analysis]\nscan-type=1\nprobability-model=2\nconditional-type=2\n"
BERNOULLI = "[Analysis]\nprobability-model=1\n"
ANY_WINDOW = "[Temporal Window]\napply-risk-window-restriction=n\nminimum-window-fixed=1\n"
TEN = TIMED + "[Input]\ndata-time-range=[1,10]\n"
SWITCHED_OFF = """[Analysis]
; scan type - 0=tree only
self-control-design=n
event-probability=1/2
scan-rate-type=0
[Input]
control-filename=
date-precision=0
data-time-range=[0,0]
[Output]
results-html=n
[Advanced Input]
cut-filename=
cut-type=0
minimum-censor-time=2
[Adjustments]
perform-day-of-week-adjustments=n
[Inference]
restrict-tree-levels=n
early-termination-threshold=50
[Sequential Scan]
sequential-scan=n
sequential-maximum-signal=200
[Power Evaluations]
perform-power-evaluations=n
power-evaluation-replications=1000
[Additional Output]
temporal-graph-most-likely-x=1
[System]
parameters-version=2.4.0
"""


@pytest.fixture
def analyse(tmp_path):
    def run(settings="", tree=TREE, counts=COUNTS, **options):
        text = f"{settings}\n[Input]\ntree-filename=a.tre\ncount-filename=counts.csv\n"
        for name, content in {"a.prm": text, "a.tre": tree, "counts.csv": counts}.items():
            (tmp_path / name).write_text(content, encoding="utf-8")
        return monitor.treescan(tmp_path / "a.prm", **{"replicates": 0, **options})

    return run


def test_keys_that_are_switched_off_change_nothing(analyse):
    assert analyse(SWITCHED_OFF) == analyse()


def test_untidy_rows_add_up(analyse):
    assert analyse(counts='\n "vsd" , 4, 1\r\nvsd,5,1,\nasd,1,2\n\nlimb,2,6\nheart,0,0') == analyse()


def test_controls_may_have_a_file_of_their_own(analyse, tmp_path):
    (tmp_path / "a.ctl").write_text("vsd,2\nasd,2\nlimb,6\n", encoding="utf-8")
    apart = analyse(BERNOULLI + "[Input]\ncontrol-filename=a.ctl", counts="vsd,9\nasd,1\nlimb,2\n")
    assert apart == analyse(BERNOULLI)
    assert apart["cuts"][0]["statistic"] == pytest.approx(9 * math.log(9 / 5.5) + 2 * math.log(2 / 5.5))


def test_identical_parents_are_listed_on_request(analyse):
    def nodes(settings):
        return [cut["node"] for cut in analyse(settings, counts="vsd,9,2")["cuts"]]

    assert nodes("") == ["vsd"]
    assert nodes("[Additional Output]\ninclude-identical-parent-cuts=y") == ["all", "heart", "vsd"]


@pytest.mark.parametrize(
    ("precision", "times", "window", "bins"),
    [
        (2, ("2020/02/27", "2020"), ["2020-01-01", "2020-12-31"], 3),
        (3, ("2020/02/27", "2020/2"), ["2020-02-01", "2020-02-29"], 36),
        (4, ("2020/02/28", "2020/3/1"), ["2020-02-28", "2020-03-01"], 1096 / 3),
    ],
)
def test_times_may_be_dates(analyse, precision, times, window, bins):
    settings = (
        f"{TIMED}{ANY_WINDOW}[Input]\ndate-precision={precision}\ndata-time-range=[2019/1/1,2021/12/31]"
    )
    (cut,) = analyse(settings, counts="\n".join(f"vsd,2,{time}" for time in times))["cuts"]
    assert (cut["window"], cut["statistic"]) == (window, pytest.approx(4 * math.log(bins)))


@pytest.mark.parametrize(
    ("windows", "found"),
    [
        ("", [6, 7]),
        ("risk-window-percentage=50", [4, 7]),
        ("restricted-window-range=y\nwindow-start-range=[1,5]\nwindow-end-range=[8,10]", [5, 8]),
        ("prospective-analysis=y\nrestricted-window-range=y", [7, 10]),
    ],
)
def test_windows_keep_to_their_limits(analyse, windows, found):
    (cut,) = analyse(f"{TEN}[Temporal Window]\n{windows}", counts="vsd,5,7")["cuts"]
    assert cut["window"] == found


@pytest.mark.parametrize(
    ("section", "setting"),
    [
        ("Analysis", "scan-rate-type=1"),
        ("Analysis", "scan-type=2"),
        ("Analysis", "self-control-design=y"),
        ("Analysis", "conditional-type=2"),
        ("Analysis", "probability-model=3"),
        ("Analysis", "probability-model=4"),
        ("Advanced Input", "cut-type=1"),
        ("Advanced Input", "cut-filename=cuts.txt"),
        ("Adjustments", "perform-day-of-week-adjustments=y"),
        ("Sequential Scan", "sequential-scan=y"),
        ("Sequential Scan", "sequential-scan=1"),
        ("Power Evaluations", "perform-power-evaluations=y"),
        ("Inference", "restrict-tree-levels=y"),
        ("Inference", "minimum-node-cases=1"),
        ("Inference", "minimum-node-cases=13"),
        ("Temporal Window", "apply-risk-window-restrictions=n"),
    ],
)
def test_a_setting_is_refused_by_name(analyse, tmp_path, section, setting):
    with pytest.raises(monitor.InputError, match=f"a.prm, row 2: {setting} "):
        analyse(f"[{section}]\n{setting}")
    assert not (tmp_path / "a.txt").exists()


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"tree": TREE + "toe,foot"}, "a.tre, row 6, column 2 (parent): this parent has no row"),
        ({"tree": TREE + "vsd,limb"}, "row 6, column 2 (parent): the node has another parent"),
        ({"tree": TREE + "x,y\ny,z\nz,x"}, "column 2 (parent): this makes the node its own ancestor"),
        ({"tree": TREE + "x,x"}, "row 6, column 2 (parent): this makes the node its own ancestor"),
        ({"tree": TREE + ",all"}, "row 6, column 1 (node): this is blank"),
        ({"tree": TREE + "x", "settings": "[Advanced Input]\nallow-multiple-roots=n"}, "row 6, column 2"),
        ({"tree": ""}, "a.tre: the file is empty"),
        ({"counts": "\n"}, "counts.csv: the file is empty"),
        ({"counts": COUNTS + "toe,1,1"}, "counts.csv, row 4, column 1 (node): this node is not in the tree"),
        ({"counts": COUNTS + "heart,1,1"}, "row 4, column 1 (node): this node has others below it"),
        ({"counts": "vsd,1.5,1"}, "row 1, column 2 (cases): this is not a whole number"),
        ({"counts": "vsd,2,-1"}, "row 1, column 3 (expected): this is not a number, 0 or more"),
        ({"counts": "vsd,2,nan"}, "row 1, column 3 (expected): this is not a number"),
        ({"counts": "asd,1,1\nvsd,2,0"}, "row 2, column 3 (expected): the node has cases where none"),
        ({"counts": "vsd,0,0"}, "nothing is expected anywhere"),
        ({"counts": "vsd,2,1,5"}, "row 1: there are 4 field(s)"),
        ({"counts": "vsd;2;1"}, "row 1: there are 1 field(s)"),
        ({"counts": "vsd,1e14,1", "settings": TEN}, "is over the limit"),
        ({"counts": "vsd,0,1", "settings": TEN}, "leaves nothing to scan"),
        ({"counts": "vsd,2,11", "settings": TEN}, "row 1, column 3 (time): this is outside data-time-range"),
        ({"counts": "vsd,2,0", "settings": BERNOULLI + "conditional-type=1"}, "needs controls"),
        ({"settings": BERNOULLI + "event-probability=1/0"}, "event-probability=1/0 is not between"),
        ({"settings": BERNOULLI + "scan-type=1"}, "the Bernoulli model with time"),
        ({"settings": TIMED}, "data-time-range, under [Input], is not a range"),
        ({"settings": TIMED + "[Input]\ndata-time-range=[1,99999999]"}, "is over the limit"),
        ({"settings": TIMED + "[Input]\ndate-precision=2\ndata-time-range=[2001,2009]"}, "Set it to n"),
        ({"settings": TEN + "[Temporal Window]\nminimum-window-fixed=6"}, "leaves no window to scan"),
        ({"settings": "[Input]\nCaseFile=a.cas"}, "Run it with `monitor satscan`"),
    ],
)
def test_bad_files_are_refused(analyse, files, message):
    with pytest.raises(monitor.InputError) as refused:
        analyse(**files)
    assert message in str(refused.value)


@pytest.mark.parametrize(
    ("settings", "key"),
    [
        ("[Output]\nresults-html=y", "results-html"),
        ("[Input]\ncontrol-filename=a.ctl", "control-filename"),
        ("[Analysis]\nminimum-node-cases=10", "minimum-node-cases"),
    ],
)
def test_what_is_passed_over_is_named(analyse, settings, key):
    result = analyse(settings)
    (warning,) = result["warnings"]
    assert key in warning
    assert result["cuts"] == analyse()["cuts"]


def test_the_file_names_its_results_but_not_their_folder(analyse, tmp_path):
    settings = "[Output]\nresults-filename=../elsewhere/mine.txt\nresults-csv=y"
    analyse(settings, tree=TREE.replace("vsd,heart", 'vsd,heart,1,"=Hole, small"'), out=tmp_path / "out")
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["mine.csv", "mine.txt"]
    first = read_rows(tmp_path / "out" / "mine.csv")[0]
    assert (first["node"], first["label"], first["relative_risk"]) == ("vsd", "'=Hole, small", "4.5")


def test_results_never_replace_an_input(analyse, tmp_path):
    with pytest.raises(monitor.InputError, match="an input"):
        analyse("[Output]\nresults-filename=counts.txt\nresults-csv=y")
    assert (tmp_path / "counts.csv").read_text("utf-8") == COUNTS
