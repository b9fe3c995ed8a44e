"""Create the catalogue of flights and their tags. The server enters older flights as it starts."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "catalogue",
        sa.Column("id", sa.String(32), sa.ForeignKey("flights.id"), primary_key=True),
        sa.Column("started_at", sa.DateTime, nullable=False, index=True),
        sa.Column("deleted_at", sa.DateTime),
        sa.Column("kind", sa.String(16), nullable=False),
        sa.Column("outcome", sa.String(16)),
        sa.Column("vehicle_id", sa.Text, nullable=False),
        sa.Column("mission_name", sa.Text, nullable=False),
        sa.Column("mission_hash", sa.String(64), nullable=False),
        sa.Column("duration_s", sa.Double, nullable=False),
        sa.Column("rmse_m", sa.Double),
        sa.Column("attitude_rmse_deg", sa.Double),
        sa.Column("first_tag", sa.Text),
        sa.Column("searchable", sa.Text, nullable=False),
        sa.Column("listing", sa.Text, nullable=False),
    )
    op.create_table(
        "flight_tags",
        sa.Column("flight_id", sa.String(32), sa.ForeignKey("flights.id"), primary_key=True),
        sa.Column("tag", sa.String(64), primary_key=True, index=True),
    )
