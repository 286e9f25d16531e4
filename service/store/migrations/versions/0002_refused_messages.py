"""Messages count their refusals and remember who has them, and a target can ask for a pause."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("targets", sa.Column("paused_until", sa.BigInteger(), nullable=True))
    op.add_column("messages", sa.Column("refusals", sa.BigInteger(), nullable=False, server_default="0"))
    op.add_column("messages", sa.Column("delivered_to", sa.Text(), nullable=False, server_default=""))
