"""Areas, their births and boundaries, and possible sources of exposure."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def _create_versioned(name: str, *columns: sa.Column[Any]) -> None:
    op.create_table(
        name,
        sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("import_id", sa.Integer, sa.ForeignKey("imports.id"), nullable=False),
        sa.Column("superseded_by", sa.Integer, sa.ForeignKey("imports.id")),
        *columns,
    )
    op.create_index(f"ix_{name}_centre", name, ["centre"])


def _located() -> list[sa.Column[Any]]:
    return [
        *(sa.Column(name, sa.Text, nullable=False) for name in ("centre", "code", "name")),
        *(sa.Column(name, sa.Double) for name in ("x", "y", "lon", "lat")),
    ]


def upgrade() -> None:
    _create_versioned("areas", *_located())
    _create_versioned("boundaries", *_located(), sa.Column("geometry", sa.Text, nullable=False))
    _create_versioned("sources", *_located())
    _create_versioned(
        "area_births",
        sa.Column("centre", sa.Text, sa.ForeignKey("registries.name"), nullable=False),
        sa.Column("area", sa.Text, nullable=False),
        *(sa.Column(name, sa.Integer, nullable=False) for name in ("year", "total")),
        *(sa.Column(name, sa.Integer) for name in ("live", "still")),
        *(sa.Column(name, sa.Text) for name in ("by_age", "by_month")),
    )
