"""A work order keeps its currency. An existing one takes its plan's, or else the one in which it is shown."""

import sqlalchemy as sa
from alembic import op

revision = "0026"
down_revision = "0025"


def upgrade() -> None:
    op.add_column("work_orders", sa.Column("currency", sa.Text, nullable=False, server_default="CNY"))
    connection = op.get_bind()
    values = sa.table("site_values", sa.column("key"), sa.column("value", sa.JSON))
    plans = sa.table("plans", sa.column("id"), sa.column("totals", sa.JSON))
    orders = sa.table("work_orders", sa.column("plan_id"), sa.column("currency"))
    if shown := connection.scalar(sa.select(values.c.value).where(values.c.key == "currency")):
        connection.execute(orders.update().values(currency=shown))
    for plan_id, totals in connection.execute(sa.select(plans).where(plans.c.totals.is_not(None))).all():
        if totals and totals.get("currency"):
            connection.execute(
                orders.update().where(orders.c.plan_id == plan_id).values(currency=totals["currency"])
            )
