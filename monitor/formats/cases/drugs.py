"""This module reads EUROCAT's extra_drugs, which holds a sixth drug onwards as <ATC|text><ATC|text>."""

import re

from monitor.formats.cases.diagnoses import append_to_series
from monitor.formats.cases.names import EXTRA_DRUGS_COLUMN
from monitor.formats.tabular.table import Table
from monitor.messages import gettext as _
from monitor.registry.exposures import DRUG_COLUMN_PREFIX, atc_codes, codes_in_cell
from monitor.registry.missing import is_missing

_DESCRIPTION = re.compile(r"\|.*?(?=>\s*;?\s*<|>?\s*$)", re.DOTALL)


def read_extra_drugs(table: Table) -> None:
    """Put each further drug's code into a column of its own, unless the row has that drug already."""
    if not table.has(EXTRA_DRUGS_COLUMN):
        return
    without_code = set()
    for index, cell in enumerate(table.parsed(EXTRA_DRUGS_COLUMN, str, "")):
        if is_missing(cell):
            continue
        written = dict.fromkeys(map(str.strip, re.split("[<>]", _DESCRIPTION.sub("", cell))))
        drugs = list(filter(codes_in_cell, written))
        if len(drugs) < max(1, cell.count("|")):
            without_code.add(cell)
        known = atc_codes(dict(zip(table.columns, table.rows[index], strict=True)))
        append_to_series(table, index, DRUG_COLUMN_PREFIX, [d for d in drugs if codes_in_cell(d) - known])
    note = _("a drug has no ATC code of five characters or more, and is kept but not counted")
    table.warn_of_cells(EXTRA_DRUGS_COLUMN, without_code, note)
