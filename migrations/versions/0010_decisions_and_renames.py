"""Staff's decisions about cases, registries' new names, and who made each version of the data."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"

# Each withdrawal so far holds until the import, if any, that brought its case back.
_EARLIER_WITHDRAWALS = """
INSERT INTO case_decisions
    (id, import_id, superseded_by, centre, numloc, withdrawn, reason, corrections, sent)
SELECT
    ROW_NUMBER() OVER (ORDER BY cases.id),
    imports.id,
    (
        SELECT MIN(later.import_id) FROM cases AS later
        WHERE later.centre = cases.centre AND later.numloc = cases.numloc AND later.import_id > imports.id
    ),
    cases.centre, cases.numloc, TRUE, imports.source, '{}', cases.record
FROM cases JOIN imports ON imports.id = cases.superseded_by
WHERE imports.kind = 'withdrawal'
"""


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
    op.execute(_EARLIER_WITHDRAWALS)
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
