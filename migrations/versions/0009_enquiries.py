"""The answers to enquiries, so that an erasure can draw their pages again."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.create_table(
        "enquiries",
        sa.Column("id", sa.Integer, nullable=False, autoincrement=False),
        sa.Column("page", sa.Text, nullable=False),
        sa.Column("named_by_user", sa.Boolean, nullable=False),
        sa.Column("centre", sa.Text, nullable=False),
        sa.Column("made_at", sa.DateTime, nullable=False),
        sa.Column("document", sa.Text, nullable=False),
        sa.Column("areas", sa.Text, nullable=False),
        sa.Column("erased_cases", sa.Integer, nullable=False),
        sa.Column("needs_drawing", sa.Boolean, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_enquiries"),
        sa.UniqueConstraint("page", name="uq_enquiries_page"),
    )
