"""Places can be declared, with their other names, their parts and their seats."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "places",
        sa.Column("name", sa.Text(), primary_key=True),
        sa.Column("from_config", sa.Boolean(), nullable=False),
        sa.Column("definition", sa.JSON(), nullable=False),
    )
