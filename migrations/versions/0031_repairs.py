"""Measures say where they apply and what they mend, costs keep their currency, and orders serve other systems.

Existing costs take the currency in which they were shown. Open orders for a reroute or a stress relief end
their floors when they are verified, as new ones do.
"""

import sqlalchemy as sa
from alembic import op

from geohazard.store.tables import Document

revision = "0031"
down_revision = "0030"

_RELIEF = ["strain", "inline_strain"]
_MENDS = {
    "%.reroute": [*_RELIEF, "wrinkle", "span", "alarm"],
    "%relief%": _RELIEF,
    "%landslide.full": _RELIEF,
    "mining_collapse.full": _RELIEF,
    "loess_collapse.underpinning": ["span"],
    "loess_collapse.full": ["span"],
}


def upgrade() -> None:
    connection = op.get_bind()
    values = sa.table("site_values", sa.column("key"), sa.column("value", sa.JSON))
    shown = connection.scalar(sa.select(values.c.value).where(values.c.key == "currency"))
    for name in ("measures", "quotes"):
        op.add_column(name, sa.Column("currency", sa.Text, nullable=False, server_default="CNY"))
        if shown:
            connection.execute(sa.table(name, sa.column("currency")).update().values(currency=shown))
    op.add_column("measures", sa.Column("yearly_cost", sa.Double, nullable=False, server_default="0"))
    op.add_column("measures", sa.Column("needs", Document))
    op.add_column("measures", sa.Column("mends", Document))
    op.add_column("work_orders", sa.Column("mends", Document))
    op.add_column("work_orders", sa.Column("external_id", sa.Text))
    op.add_column("work_orders", sa.Column("request", Document))
    op.create_index("uq_work_orders_external_id", "work_orders", ["pipeline_id", "external_id"], unique=True)
    orders = sa.table(
        "work_orders", sa.column("option_key", sa.Text), sa.column("state"), sa.column("mends", Document)
    )
    still_open = orders.update().where(orders.c.state.not_in(["verified", "cancelled"]))
    for key, mends in _MENDS.items():
        connection.execute(still_open.where(orders.c.option_key.like(key)).values(mends=mends))
