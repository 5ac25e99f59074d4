"""The progress of erasures, so that an interrupted one can be finished."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.create_table(
        "erasures",
        sa.Column("request", sa.Text, nullable=False),
        sa.Column("runs", sa.Text, nullable=False),
        sa.Column("undrawn", sa.Text, nullable=False),
        sa.Column("compacted", sa.Boolean, nullable=False),
        sa.Column("finished_at", sa.DateTime),
        sa.PrimaryKeyConstraint("request", name="pk_erasures"),
    )
