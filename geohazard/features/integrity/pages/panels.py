"""What the steel says, on a point's page, its card and its inspection form."""

from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.features.integrity.services import evidence, pipe_checks, spans
from geohazard.features.integrity.services.inline_runs import finding_of
from geohazard.features.integrity.services.pipe_data import PipeData
from geohazard.features.integrity.store import checks
from geohazard.features.register.services.points.points import PointCard
from geohazard.web.panels import PanelValues


def on_card(caller: Caller, connection: Connection, card: PointCard) -> PanelValues | None:
    steel = pipe_checks.evidence_of(connection, card)
    return None if steel == evidence.PipeEvidence() else {"steel": steel, "finding_of": finding_of}


def on_point(caller: Caller, connection: Connection, card: PointCard) -> PanelValues | None:
    shown, withdrawn = on_card(caller, connection, card), checks.withdrawn(connection, card.point.id)
    may_check = caller.can("planner") and not card.point.retired_at
    if not (shown or withdrawn or may_check):
        return None
    return {
        **(shown or {"steel": None}),
        "withdrawn": withdrawn,
        "may_check": may_check,
        "pipe": PipeData.read(connection, card.pipeline).at(card.point.chainage_km),
    }


def span_field(caller: Caller, connection: Connection, card: PointCard) -> PanelValues | None:
    allowable = spans.allowable_spans_m(connection, card.pipeline, [card.point])
    return {"allowable_m": allowable[card.point.id]} if card.point.id in allowable else None
