"""`/api/v1/offers`: the answers that other evidence offers for some points."""

from typing import Annotated, Any

from flask_openapi import APIBlueprint, Tag
from pydantic import BaseModel, Field

from geohazard.features.register.services.inspections.offers import offers_by_point
from geohazard.store.columns import MAX_ID
from geohazard.web.access import allow, current_caller
from geohazard.web.language import translate

blueprint = APIBlueprint("offers_api", __name__, url_prefix="/api/v1", abp_tags=[Tag(name="Field")])


class OfferQuery(BaseModel):
    point: list[Annotated[int, Field(ge=1, le=MAX_ID)]] = Field(
        [], max_length=25, description="Each point's id."
    )


class OfferedAnswer(BaseModel):
    point_id: int
    index: str
    state: str
    source: str = Field(description="What was measured and from what, in the reader's language.")


class OfferedAnswers(BaseModel):
    items: list[OfferedAnswer]


@blueprint.get("/offers", responses={200: OfferedAnswers})
@allow("viewer")
def get_offers(query: OfferQuery) -> dict[str, Any]:
    """Answers that measurements suggest. They change nothing until somebody gives them."""
    items = [
        OfferedAnswer(
            point_id=point_id, index=each.index_id, state=each.state_id, source=translate(each.source)
        )
        for point_id, offers in offers_by_point(current_caller(), query.point).items()
        for each in offers.values()
    ]
    return OfferedAnswers(items=items).model_dump()
