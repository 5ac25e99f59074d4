"""Cases, births and runs.

No revision has a downgrade: the way back is the backup made before an upgrade.
"""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _id() -> sa.Column[int]:
    return sa.Column("id", sa.Integer, primary_key=True, autoincrement=False)


def _versioned() -> list[sa.Column[Any]]:
    return [
        _id(),
        sa.Column("import_id", sa.Integer, sa.ForeignKey("imports.id"), nullable=False),
        sa.Column("superseded_by", sa.Integer, sa.ForeignKey("imports.id")),
        sa.Column("centre", sa.Text, sa.ForeignKey("registries.name"), nullable=False),
    ]


def upgrade() -> None:
    op.create_table("registries", sa.Column("name", sa.Text, primary_key=True))
    op.create_table(
        "imports",
        _id(),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("source", sa.Text, nullable=False),
        sa.Column("made_at", sa.DateTime, nullable=False),
        sa.Column("added", sa.Integer, nullable=False),
        sa.Column("updated", sa.Integer, nullable=False),
        sa.Column("headers", sa.Text),
    )
    coded = (
        "outcome",
        "gestation",
        "sex",
        "babies",
        "affected",
        "mother_age",
        "weight",
        "survival",
        "discovered",
    )
    op.create_table(
        "cases",
        *_versioned(),
        sa.Column("numloc", sa.Text, nullable=False),
        sa.Column("birth_date", sa.Text, nullable=False),
        sa.Column("birth_year", sa.Integer),
        *(sa.Column(name, sa.Integer) for name in coded),
        sa.Column("residence", sa.Text),
        sa.Column("record", sa.Text, nullable=False),
    )
    op.create_index("ix_cases_centre", "cases", ["centre", "numloc", "import_id"], unique=True)
    op.create_table(
        "diagnoses",
        sa.Column("case_id", sa.Integer, sa.ForeignKey("cases.id", ondelete="CASCADE"), primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("code", sa.Text, nullable=False),
    )
    op.create_table(
        "births",
        *_versioned(),
        sa.Column("year", sa.Integer, nullable=False),
        sa.Column("total", sa.Integer, nullable=False),
        sa.Column("live", sa.Integer),
        sa.Column("still", sa.Integer),
        sa.Column("by_age", sa.Text),
        sa.Column("by_month", sa.Text),
    )
    op.create_index("ix_births_centre", "births", ["centre"])
    op.create_table(
        "code_lists",
        sa.Column("digest", sa.Text, primary_key=True),
        sa.Column("content", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "runs",
        _id(),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("year", sa.Integer, nullable=False),
        sa.Column("status", sa.Text, nullable=False),
        sa.Column("started_at", sa.DateTime, nullable=False),
        sa.Column("finished_at", sa.DateTime),
        sa.Column("data_version", sa.Integer, nullable=False),
        sa.Column("settings", sa.Text, nullable=False),
        sa.Column("code_lists", sa.Text, nullable=False),
        sa.Column("software", sa.Text, nullable=False),
        sa.Column("registries", sa.Text, nullable=False),
        sa.Column("subgroups", sa.Text, nullable=False),
        sa.Column("rerun_of", sa.Integer, sa.ForeignKey("runs.id")),
        sa.Column("exploratory", sa.Boolean, nullable=False),
        sa.Column("erased_cases", sa.Integer, nullable=False),
        sa.Column("error", sa.Text),
    )
    op.create_table(
        "results",
        sa.Column("run_id", sa.Integer, sa.ForeignKey("runs.id"), primary_key=True),
        sa.Column("centre", sa.Text, primary_key=True),
        sa.Column("document", sa.Text, nullable=False),
    )
