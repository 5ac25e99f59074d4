"""A synthetic case file with the subgroup flags that a registry's own software might give it."""

from datetime import date, timedelta

_KINDS = {
    "Q793": 12, "Q792": 10, "Q795": 5, "Q7950": 3, "Q798": 4, "Q210": 40, "Q210 Q900": 5, "Q900": 10,
    "Q960": 4, "Q059": 9, "Q051": 3, "Q059 Q039": 3, "Q039": 6, "Q211": 8, "Q2111": 3, "Q250": 8, "Q660": 20,
    "Q690": 15, "Q795 Q690": 2, "Q873": 3, "Q540": 30, "Q894": 1,
}  # fmt: skip


def flagged_cases(**columns):
    """Each column has a function of a case's codes and its row. Every fourth case is born at 30 weeks."""
    rows = []
    for codes, count in _KINDS.items():
        for _ in range(count):
            number, own = len(rows), [*codes.split(), ""]
            row = {
                "centre": "A",
                "numloc": f"n{number}",
                "birth_date": date(2021, 1, 1) + timedelta(number),
                "type": 1,
                "gestlength": 40 if number % 4 else 30,
                "malfo1": own[0],
                "malfo2": own[1],
            }
            rows.append(row | {name: int(flags(own, row)) for name, flags in columns.items()})
    return rows


def having(*starts, but=()):
    return lambda codes, _row: any(code.startswith(starts) and code not in but for code in codes)
