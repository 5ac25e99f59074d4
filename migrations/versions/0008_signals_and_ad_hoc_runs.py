"""History for signals, and sightings that say whether their run was an official round."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.add_column("clusters", sa.Column("signal", sa.Text))
    op.add_column("sightings", sa.Column("standing", sa.Text))
    op.add_column("sightings", sa.Column("cases_by_registry", sa.Text))
