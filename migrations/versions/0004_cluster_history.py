"""Clusters followed from round to round, and what staff concluded of them."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "clusters",
        sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("kind", "centre", "subgroup")),
    )
    op.create_table(
        "sightings",
        sa.Column("cluster_id", sa.Integer, sa.ForeignKey("clusters.id"), primary_key=True),
        sa.Column("run_id", sa.Integer, sa.ForeignKey("runs.id"), primary_key=True),
        sa.Column("position", sa.Integer),
        sa.Column("last_date", sa.Date, nullable=False),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("state", "description", "case_ids")),
    )
    op.create_table(
        "conclusions",
        sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("cluster_id", sa.Integer, sa.ForeignKey("clusters.id"), nullable=False, index=True),
        sa.Column("run_id", sa.Integer, sa.ForeignKey("runs.id"), nullable=False),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("conclusion", "note", "recorded_by")),
        sa.Column("recorded_at", sa.DateTime, nullable=False),
    )
