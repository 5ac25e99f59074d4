"""The scheduler's ledger, and which of its entries a run served."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "due_rounds",
        sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("job", sa.Text, nullable=False),
        sa.Column("due_at", sa.DateTime, nullable=False),
        sa.Column("status", sa.Text, nullable=False),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("retry_at", sa.DateTime),
        sa.Column("error", sa.Text),
        sa.Column("notified", sa.Boolean, nullable=False),
    )
    op.create_index("ix_due_rounds_job", "due_rounds", ["job", "due_at"], unique=True)
    with op.batch_alter_table("runs") as runs:
        runs.add_column(sa.Column("due_id", sa.Integer))
        runs.create_foreign_key("fk_runs_due_id", "due_rounds", ["due_id"], ["id"])
