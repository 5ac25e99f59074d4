"""The command tree. Command modules hang their commands on it."""

import typer


def _group(description: str) -> typer.Typer:
    # Tracebacks with local variables would print patients' records.
    return typer.Typer(
        help=description,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )


def subgroup(name: str, description: str) -> typer.Typer:
    group = _group(description)
    app.add_typer(group, name=name)
    return group


app = _group("Cluster and trend surveillance for congenital-anomaly registries. Start with `monitor demo`.")
scan = subgroup("scan", "Look for clusters in plain files, without a workspace.")
rates = subgroup("rates", "Rates, ratios and trends from plain files, without a workspace.")
