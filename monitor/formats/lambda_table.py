"""The lambda lookup table as CSV: a row for each direction and case count, a column for each p-value."""

import numpy as np

from monitor import resources
from monitor.formats.tabular.reader import parse_table
from monitor.formats.tabular.text import read_text
from monitor.stats.temporal.lookup import DEFICIT, EXCESS, LambdaTable

SHIPPED = resources.LOOKUP_TABLES / "lambda.csv"
_SIGNS = {"excess": EXCESS, "deficit": DEFICIT}
_KEYS = ["direction", "cases", "replicates", "seed"]


def shipped_table() -> LambdaTable:
    return parse_lambda_table(read_text(SHIPPED).text)


def parse_lambda_table(text: str) -> LambdaTable:
    table = parse_table(text.encode(), SHIPPED.name, _KEYS)
    p_columns = table.columns[len(_KEYS) :]
    signs = np.array([_SIGNS[direction] for direction in table.texts("direction")])
    cases, replicates, seeds = (np.array(table.numbers(key, whole=True), dtype=np.int64) for key in _KEYS[1:])
    values = np.array([table.cells(column) for column in p_columns], dtype=float).T
    table.check()
    return LambdaTable(
        cases[signs == EXCESS],
        np.array([float(column.removeprefix("p")) for column in p_columns]),
        {sign: values[signs == sign] for sign in _SIGNS.values()},
        replicates[signs == EXCESS],
        int(seeds[0]),
    )


def lambda_table_text(table: LambdaTable) -> str:
    rows = [[*_KEYS, *(f"p{p:g}" for p in table.p_values)]]
    for direction, sign in _SIGNS.items():
        for cases, replicates, values in zip(table.cases, table.replicates, table.values[sign], strict=True):
            rows.append(
                [direction, str(cases), str(replicates), str(table.seed), *(f"{v:.4f}" for v in values)]
            )
    return "".join(",".join(row) + "\n" for row in rows)
