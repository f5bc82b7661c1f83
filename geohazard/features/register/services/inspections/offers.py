"""Answers that other evidence offers, each with its source. An offer never overwrites an answer."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.store import points
from geohazard.features.register.store.rows import PointRow
from geohazard.features.rules.model.records import Answers
from geohazard.features.rules.services import rules
from geohazard.refusal import Message


class Offer(NamedTuple):
    index_id: str
    state_id: str
    source: Message  # what was measured, and where it comes from
    ruled_out: tuple[str, ...] = ()  # the states that it contradicts, even allowing for its own error


Offers = dict[str, Offer]  # by index


def offers_for(caller: Caller, connection: Connection, sites: Sequence[tuple[PointRow, str]]) -> list[Offers]:
    """For points that the caller sees, each with the kind that it is answered as. The first offer counts."""
    kinds = rules.in_force(caller.store, connection).catalogue.kinds_by_id
    asked = {number: (point, kinds[kind]) for number, (point, kind) in enumerate(sites) if kind in kinds}
    found: list[Offers] = [{} for _ in sites]
    for offered in caller.store.features.hooked("offered_answers") if asked else ():
        each_site = offered(caller, connection, list(asked.values()))
        for (number, (_, kind)), offers in zip(asked.items(), each_site, strict=True):
            for offer in offers:
                index = kind.indexes_by_id.get(offer.index_id)
                if index and offer.state_id in index.states_by_id:
                    found[number].setdefault(offer.index_id, offer)
    return found


def show_offers(caller: Caller, sites: Sequence[tuple[PointRow, str]]) -> list[Offers]:
    with caller.store.read() as connection:
        return offers_for(caller, connection, sites)


def offers_by_point(caller: Caller, point_ids: Sequence[int]) -> dict[int, Offers]:
    """Points that are missing or hidden are left out."""
    with caller.store.read() as connection:
        visible = pipelines.visible_ids(caller, connection)
        seen = [point for point in points.by_ids(connection, point_ids) if point.pipeline_id in visible]
        found = offers_for(caller, connection, [(point, point.kind) for point in seen])
    return {point.id: offers for point, offers in zip(seen, found, strict=True)}


def contradicting(offers: Mapping[str, Offer], answers: Answers) -> list[Offer]:
    return [offer for offer in offers.values() if answers.get(offer.index_id) in offer.ruled_out]
