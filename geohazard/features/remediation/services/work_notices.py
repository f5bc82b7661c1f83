"""Each step of an order, announced to webhooks and to nobody's inbox."""

from collections.abc import Sequence
from urllib.parse import urlencode

from sqlalchemy import Connection

from geohazard.features.notices.services.notices import notify
from geohazard.features.register.store import points
from geohazard.features.remediation.model.work_topics import TOPICS
from geohazard.features.remediation.store import work
from geohazard.refusal import msg


def announce(connection: Connection, step: str, order_ids: Sequence[int]) -> None:
    """Several orders are of one plan, and make one notice."""
    order, (topic, label) = work.by_id(connection, order_ids[0]), TOPICS[step]
    assert order
    if len(order_ids) == 1:
        code = points.by_ids(connection, [order.point_id])[0].code
        name = f"{order.id} ({order.external_id})" if order.external_id else order.id
        wording = msg("%(step)s: order %(order)s at point %(code)s.", step=label, order=name, code=code)
        path = f"/work/{order.id}"
    else:
        wording = msg("%(step)s: %(count)s orders of one plan.", step=label, count=len(order_ids))
        path = "/work?" + urlencode({"plan": order.plan_id})
    notify(connection, topic, wording, path, pipeline_id=order.pipeline_id, role=None)
