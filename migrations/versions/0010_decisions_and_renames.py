"""Staff's decisions about cases, registries' new names, and who made each version of the data."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    op.add_column("imports", sa.Column("made_by", sa.Text))
    op.add_column("imports", sa.Column("details", sa.Text))
    _create_versioned_table(
        "case_decisions",
        sa.Column("numloc", sa.Text, nullable=False),
        sa.Column("withdrawn", sa.Boolean, nullable=False),
        sa.Column("reason", sa.Text, nullable=False),
        sa.Column("corrections", sa.Text, nullable=False),
        sa.Column("sent", sa.Text),
        sa.Column("conflict", sa.Text),
    )
    op.create_index("ix_case_decisions_centre", "case_decisions", ["centre", "numloc"])
    _create_versioned_table(
        "registry_renames",
        sa.Column("new_name", sa.Text, nullable=False),
        sa.ForeignKeyConstraint(["new_name"], ["registries.name"], name="fk_registry_renames_new_name"),
    )


def _create_versioned_table(name: str, *own: sa.schema.SchemaItem) -> None:
    op.create_table(
        name,
        sa.Column("id", sa.Integer, nullable=False, autoincrement=False),
        sa.Column("import_id", sa.Integer, nullable=False),
        sa.Column("superseded_by", sa.Integer),
        sa.Column("centre", sa.Text, nullable=False),
        *own,
        sa.PrimaryKeyConstraint("id", name=f"pk_{name}"),
        sa.ForeignKeyConstraint(["import_id"], ["imports.id"], name=f"fk_{name}_import_id"),
        sa.ForeignKeyConstraint(["superseded_by"], ["imports.id"], name=f"fk_{name}_superseded_by"),
        sa.ForeignKeyConstraint(["centre"], ["registries.name"], name=f"fk_{name}_centre"),
    )
