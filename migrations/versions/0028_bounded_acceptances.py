"""An acceptance keeps the score that it covers, its second person, and how it ended.

An existing one covers the score of the last inspection that had arrived. One of a high point waits to be confirmed.
"""

import sqlalchemy as sa
from alembic import op

from geohazard.store.columns import Id, Moment

revision = "0028"
down_revision = "0027"

_FIGURE = """
UPDATE acceptances SET {name} = COALESCE(
    (SELECT i.{name} FROM inspections i
     WHERE i.point_id = acceptances.point_id AND i.status = 'accepted' AND i.p_r IS NOT NULL
       AND COALESCE(i.reviewed_at, i.received_at) <= acceptances.at
     ORDER BY i.inspected_on DESC NULLS LAST, i.id DESC LIMIT 1),
    (SELECT s.{name} FROM scores s WHERE s.point_id = acceptances.point_id),
    0)
"""


def upgrade() -> None:
    for name in ("p_r", "e"):
        op.add_column("acceptances", sa.Column(name, sa.Double, nullable=False, server_default="0"))
        op.execute(_FIGURE.format(name=name))
    op.add_column("acceptances", sa.Column("user_id", Id))
    op.add_column("acceptances", sa.Column("confirmer", sa.Text))
    op.add_column("acceptances", sa.Column("confirmed_at", Moment))
    op.add_column("acceptances", sa.Column("ending", sa.Text))
    op.add_column("acceptances", sa.Column("ended_by", sa.Text))
    op.execute("UPDATE acceptances SET ending = 'withdrawn' WHERE withdrawn_at IS NOT NULL")
