import pytest

from monitor.formats.lambda_table import shipped_table
from tests.support import DATA, read_rows, refusal, run_json


def test_the_table_agrees_with_independent_critical_values():
    for row in read_rows(DATA / "critical-log-lambda.csv"):
        ours = run_json("lookup", "show", row["cases"])["critical_log_lambda"]
        assert ours["0.05"] == pytest.approx(float(row["p0.05"]), abs=0.05)
        assert ours["0.1"] == pytest.approx(float(row["p0.1"]), abs=0.05)
        assert ours["0.01"] == pytest.approx(float(row["p0.01"]), abs=0.1)


def test_the_table_has_the_published_points_and_the_promised_precision():
    table = shipped_table()
    assert {*range(7, 51), *range(10, 701, 5), 10_000} <= set(table.cases.tolist())
    assert {0.001, 0.1, 0.5, *(step / 200 for step in range(1, 11))} <= set(table.p_values.tolist())
    for cases, replicates in zip(table.cases, table.replicates, strict=True):
        assert replicates >= (1_000_000 if cases <= 100 else 200_000 if cases <= 700 else 20_000)
    for values in table.values.values():
        # Few series of 7 or 8 cases have any deficit window, so their larger p-values share the value 0.
        assert ((values[:, :-1] > values[:, 1:]) | (values[:, :-1] == 0)).all()


def test_building_a_row_again_gives_the_shipped_one(tmp_path):
    run_json("lookup", "build", "--cases", 750, "--out", tmp_path / "table.csv")
    for row, field in zip(read_rows(tmp_path / "table.csv"), ["", "_deficit"], strict=True):
        assert float(row["p0.05"]) == run_json("lookup", "show", 750)[f"critical_log_lambda{field}"]["0.05"]


def test_counts_between_rows_are_interpolated():
    low, between, high = (run_json("lookup", "show", n)["critical_log_lambda"]["0.05"] for n in (80, 83, 85))
    assert between == pytest.approx(0.4 * low + 0.6 * high)


def test_a_rough_table_cannot_replace_the_shipped_one():
    assert "--out" in refusal("lookup", "build", "--replicates", 1000)
    assert "at least 7" in refusal("lookup", "show", 6)
