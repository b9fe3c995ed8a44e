"""Index flights by their scene objects. The server enters older flights as it starts."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("catalogue", sa.Column("task_failed", sa.Boolean))
    op.create_table(
        "flight_objects",
        sa.Column("flight_id", sa.String(32), sa.ForeignKey("flights.id"), primary_key=True),
        sa.Column("object_id", sa.Text, primary_key=True, index=True),
        sa.Column("searchable", sa.Text, nullable=False),
        sa.Column("task_count", sa.Integer, nullable=False),
        sa.Column("tasks", sa.JSON, nullable=False),
    )
