"""`/api/v1/field`: what the field app reads. The models are in field/services/field_models.py."""

import gzip
from datetime import datetime

from flask import Response, request, session
from flask_openapi import APIBlueprint, Tag
from flask_wtf.csrf import generate_csrf
from pydantic import BaseModel, Field, FiniteFloat

from geohazard.common import clock
from geohazard.common.roles import Role
from geohazard.features.field.services import field
from geohazard.features.field.services.field_call_outs import for_the_field
from geohazard.features.field.services.field_models import (
    FieldCallOut,
    FieldPipeline,
    Outcome,
    Refresh,
    Stretch,
)
from geohazard.features.field.services.refreshing import refresh_of
from geohazard.features.register.services.points import attachments
from geohazard.web.access import allow, current_caller
from geohazard.web.handling.errors import RefusalDocument

blueprint = APIBlueprint("field_api", __name__, url_prefix="/api/v1/field", abp_tags=[Tag(name="Field")])


class Me(BaseModel):
    id: int | None
    name: str
    role: Role
    csrf_token: str = Field(description="A browser sends it as X-CSRFToken with every write.")
    max_attachment_bytes: int
    max_stretch_points: int


class FieldPipelines(BaseModel):
    items: list[FieldPipeline]


class Outcomes(BaseModel):
    items: list[Outcome]


class CallOuts(BaseModel):
    call_outs: list[FieldCallOut]


class CallOutQuery(BaseModel):
    pipeline: list[int] = Field(description="The id of each pipeline on the phone.")
    held: list[str] = Field([], description="The mark of each call-out that the phone holds.")


class StretchQuery(BaseModel):
    pipeline: int = Field(description="Its id.")
    from_km: FiniteFloat | None = Field(None, alias="from", description="In km. Default: the start.")
    to_km: FiniteFloat | None = Field(None, alias="to", description="In km. Default: the end.")


class RefreshQuery(StretchQuery):
    digest: str = Field(description="Of the stretch that the phone holds.")


class Freshness(BaseModel):
    downloaded_at: datetime
    is_changed: bool


class HeldPoints(BaseModel):
    marks: list[str] = Field(max_length=field.MAX_POINTS, description="Of its points, in their order.")


def _never_cached(document: BaseModel, *, compress: bool = True) -> Response:
    response = Response(document.model_dump_json(), mimetype="application/json")
    response.cache_control.no_store = True
    if compress and request.accept_encodings["gzip"]:
        response.set_data(gzip.compress(response.get_data(), compresslevel=4))
        response.content_encoding = "gzip"
    return response


@blueprint.get("/me", responses={200: Me})
@allow("viewer")
def get_me() -> Response:
    """Who is signed in, and the limits that the app must keep to."""
    # A phone closes its browser at will, and the queue must still go when it opens again.
    if session.get("renewed_on") != (today := clock.today().isoformat()):
        session.permanent, session["renewed_on"] = True, today
    caller = current_caller()
    me = Me(
        id=caller.user_id,
        name=caller.name,
        role=caller.role,
        csrf_token=generate_csrf(),
        max_attachment_bytes=attachments.MAX_BYTES,
        max_stretch_points=field.MAX_POINTS,
    )
    return _never_cached(me, compress=False)  # the length of a compressed secret gives it away


@blueprint.get("/pipelines", responses={200: FieldPipelines})
@allow("inspector")
def get_field_pipelines() -> Response:
    """The pipelines, their chainage and my stretches."""
    return _never_cached(FieldPipelines(items=field.list_pipelines(current_caller())))


@blueprint.get("/stretch", responses={200: Stretch, 404: RefusalDocument})
@allow("inspector")
def get_stretch(query: StretchQuery) -> Response:
    """All that is needed to inspect a stretch offline. 422 when it has more than `max_stretch_points`."""
    return _never_cached(field.download_stretch(current_caller(), query.pipeline, query.from_km, query.to_km))


@blueprint.get("/refresh", responses={200: Freshness, 404: RefusalDocument})
@allow("inspector")
def get_refresh(query: RefreshQuery) -> Response:
    """Whether a stretch has changed."""
    stretch = field.download_stretch(current_caller(), query.pipeline, query.from_km, query.to_km)
    is_changed = stretch.digest != query.digest
    return _never_cached(Freshness(downloaded_at=stretch.downloaded_at, is_changed=is_changed))


@blueprint.post("/refresh", responses={200: Refresh, 404: RefusalDocument})
@allow("inspector")
def post_refresh(query: RefreshQuery, body: HeldPoints) -> Response:
    """What has changed in a stretch. It stores nothing."""
    stretch = field.download_stretch(current_caller(), query.pipeline, query.from_km, query.to_km)
    return _never_cached(refresh_of(stretch, query.digest, body.marks))


@blueprint.get("/call-outs", responses={200: CallOuts})
@allow("inspector")
def get_call_outs(query: CallOutQuery) -> Response:
    """The open events that wait for visits, soonest deadline first."""
    return _never_cached(CallOuts(call_outs=for_the_field(current_caller(), query.pipeline, query.held)))


@blueprint.get("/inspections", responses={200: Outcomes})
@allow("inspector")
def get_my_inspections() -> Response:
    """What became of my last 500 inspections and of my last 500 returned ones, newest first."""
    return _never_cached(Outcomes(items=field.my_outcomes(current_caller())))
