"""Room for other kinds of round: a run's own date, results of no one registry, and undated findings."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("runs", sa.Column("as_of", sa.Date))
    op.add_column("runs", sa.Column("overall", sa.Text))
    with op.batch_alter_table("sightings") as sightings:
        sightings.alter_column("last_date", existing_type=sa.Date, nullable=True)
