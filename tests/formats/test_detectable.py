import pickle

from monitor.formats.detectable import SHIPPED, detectable_text, parse_detectable


def test_risks_are_interpolated_on_log_scales_and_not_extrapolated():
    table = pickle.loads(pickle.dumps(parse_detectable(detectable_text([(10, 9, 1), (1000, 1.5, 1)], 1))))
    # 100 is the geometric mean of the counts, and 2 that of the excesses 8 and 0.5.
    assert [table.risk(cases) for cases in (9, 10, 100, 1000, 1001)] == [None, 9, 3, 1.5, None]


def test_the_shipped_risks_fall_from_7_to_10000_cases():
    table = parse_detectable(SHIPPED.read_text(encoding="utf-8"))
    assert (table.cases[0], table.cases[-1]) == (7, 10_000)
    assert (table.risks[1:] < table.risks[:-1]).all()
