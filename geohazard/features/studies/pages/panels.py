"""What studies show on the pages of other features."""

from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.features.remediation.store.work import OrderRow
from geohazard.features.studies.services import repair_studies, segment_studies
from geohazard.web.panels import PanelValues

_REPAIRS_SHOWN = 3


def repairs_of_order(caller: Caller, connection: Connection, order: OrderRow) -> PanelValues:
    return {"repairs": repair_studies.newest_of_order(caller, connection, order.id, _REPAIRS_SHOWN)}


def studies_with_results(caller: Caller, connection: Connection, subject: None) -> PanelValues:
    return {"choices": segment_studies.with_results(caller, connection)}
