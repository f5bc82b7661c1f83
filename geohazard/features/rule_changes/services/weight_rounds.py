"""Weights by several experts: rounds of comparisons for one part of one kind, and what they come to."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.pairwise import SAATY, Pair, pairs_of
from geohazard.common.text import required_text
from geohazard.core.caller import Caller
from geohazard.features.rule_changes.model.expert_weights import Combined, Opinion, combined, opinion_of
from geohazard.features.rule_changes.services import rule_drafts
from geohazard.features.rule_changes.store import weight_rounds as stored
from geohazard.features.rule_changes.store.weight_rounds import Round, Sheet
from geohazard.features.rules.model.catalogue import Text
from geohazard.features.rules.services import rules
from geohazard.refusal import Conflict, Forbidden, NotFound, Refusal, msg
from geohazard.store.dialects import lock

_SUBJECT = "weight round"
_MAX_NAME_LENGTH = 100


class ComparedItem(NamedTuple):
    id: str
    label: Text
    help: Text
    weight_in_force: float | None


class Expert(NamedTuple):
    """`opinion` is None until the sheet is whole."""

    sheet: Sheet
    opinion: Opinion | None


class RoundView(NamedTuple):
    round: Round
    items: list[ComparedItem]
    experts: list[Expert]
    counted: list[Expert]
    combined: Combined | None

    @property
    def pairs(self) -> int:
        return len(pairs_of(len(self.items)))

    def expert(self, sheet_id: int) -> Expert:
        for expert in self.experts:
            if expert.sheet.id == sheet_id:
                return expert
        raise NotFound(msg("there is no such expert in this round"))


def list_rounds(caller: Caller) -> list[tuple[Round, int]]:
    caller.require("viewer")
    with caller.store.read() as connection:
        return stored.every(connection)


def show_round(caller: Caller, round_id: int) -> RoundView:
    caller.require("viewer")
    with caller.store.read() as connection:
        return _view(caller, connection, round_id)


def open_round(caller: Caller, kind_id: str, part: str) -> int:
    """It compares the indexes of the draft catalogue, where its weights will go."""
    caller.require("planner")
    kinds = rule_drafts.show_draft(caller, "catalogue").rulebook.model_dump(mode="json")["kinds"]
    indexes = next((kind["indexes"] for kind in kinds if kind["id"] == kind_id), None)
    if indexes is None:
        raise Refusal.at("kind", msg("choose one of the answers offered"))
    items = [{key: each[key] for key in ("id", "label", "help")} for each in indexes if each["part"] == part]
    if len(items) < 2:
        raise Refusal.at("part", msg("this part has fewer than two indexes, so there is nothing to compare"))
    with caller.store.write() as connection:
        caller.require_every_pipeline(connection)
        round_id = stored.add(connection, kind=kind_id, part=part, indexes=items, author=caller.name)
        caller.audit(connection, "open", _SUBJECT, round_id, kind=kind_id, part=part)
    return round_id


def set_closed(caller: Caller, round_id: int, closed: bool) -> None:
    caller.require("planner")
    with caller.store.write() as connection:
        caller.require_every_pipeline(connection)
        lock(connection, _SUBJECT, round_id)
        _view(caller, connection, round_id)
        stored.change(connection, round_id, closed_at=clock.now() if closed else None)
        caller.audit(connection, "close" if closed else "reopen", _SUBJECT, round_id)


def join(caller: Caller, round_id: int, for_person: str | None = None) -> int:
    """The id of the caller's own sheet, or of a new one that planners fill in for a named person."""
    own = for_person is None
    caller.require("inspector" if own else "planner")
    name = caller.name if own else required_text("expert", for_person, _MAX_NAME_LENGTH)
    user_id = caller.user_id if own else None
    with caller.store.write() as connection:
        if not own:
            caller.require_every_pipeline(connection)
        for sheet, _ in _held_open(caller, connection, round_id).experts:
            if user_id is not None and sheet.user_id == user_id:
                return sheet.id
            if sheet.expert.casefold() == name.casefold():
                raise Refusal.at("expert", msg("%(name)s is already an expert in this round", name=name))
        sheet_id = stored.add_sheet(connection, round_id, expert=name, user_id=user_id, typed_by=caller.name)
        caller.audit(connection, "add expert", _SUBJECT, round_id, expert=name)
    return sheet_id


def fillable_ids(caller: Caller, sheets: Iterable[Sheet]) -> set[int]:
    """Nobody changes the judgements that a user gave in person."""
    fills_for_others, fills_own = caller.can_change_shared(), caller.can("inspector")
    return {
        sheet.id
        for sheet in sheets
        if (fills_for_others if sheet.user_id is None else fills_own and sheet.user_id == caller.user_id)
    }


def save_sheet(caller: Caller, round_id: int, sheet_id: int, version: int, steps: Mapping[Pair, int]) -> None:
    """`steps` is all that the expert has judged so far, which need not be every pair."""
    caller.require("inspector")
    with caller.store.write() as connection:
        view = _held_open(caller, connection, round_id)
        sheet = view.expert(sheet_id).sheet
        if not fillable_ids(caller, [sheet]):
            raise Forbidden(msg("these comparisons are someone else's"))
        if not set(steps) <= set(pairs_of(len(view.items))) or not set(steps.values()) <= set(SAATY.steps):
            raise Refusal(msg("choose one of the answers offered"))
        if steps == sheet.steps_by_pair:
            return
        if version != sheet.version:
            raise Conflict(msg("these comparisons were changed after you opened them; open them again"))
        rows = [[*pair, step] for pair, step in sorted(steps.items())]
        stored.change_sheet(connection, sheet, steps=rows, typed_by=caller.name, version=version + 1)
        caller.audit(connection, "compare", _SUBJECT, round_id, expert=sheet.expert, steps=rows)


def set_left_out(caller: Caller, round_id: int, sheet_id: int, left_out: bool) -> None:
    caller.require("planner")
    with caller.store.write() as connection:
        caller.require_every_pipeline(connection)
        sheet = _held_open(caller, connection, round_id).expert(sheet_id).sheet
        stored.change_sheet(connection, sheet, left_out=left_out)
        action = "leave out" if left_out else "count in"
        caller.audit(connection, action, _SUBJECT, round_id, expert=sheet.expert)


def put_in_draft(caller: Caller, round_id: int, version: int) -> None:
    """`version` is the round's as the planner saw it, so that only weights that were seen go in."""
    caller.require("planner")
    with caller.store.write() as connection:
        lock(connection, _SUBJECT, round_id)
        view = _view(caller, connection, round_id)
        if view.round.version != version:
            raise Conflict(msg("the round changed after you opened it; check the weights and try again"))
        if view.combined is None:
            raise Refusal(msg("no expert who counts has compared every pair"))
        if not view.combined.result.consistent:
            raise Refusal(msg("the combined judgements are inconsistent; revise them or leave an expert out"))
        weights = dict(zip((item.id for item in view.items), view.combined.result.weights, strict=True))
        rule_drafts.put_weights(
            caller, connection, view.round.kind, view.round.part, weights, view.combined.matrix
        )
        experts = [expert.sheet.expert for expert in view.counted]
        caller.audit(connection, "put in draft", _SUBJECT, round_id, weights=weights, experts=experts)


def _held_open(caller: Caller, connection: Connection, round_id: int) -> RoundView:
    lock(connection, _SUBJECT, round_id)
    view = _view(caller, connection, round_id)
    if view.round.closed_at:
        raise Conflict(msg("this round is closed; a planner can reopen it"))
    return view


def _view(caller: Caller, connection: Connection, round_id: int) -> RoundView:
    found = stored.by_id(connection, round_id)
    if found is None:
        raise NotFound(msg("there is no such round"))
    kind = rules.in_force(caller.store, connection).catalogue.kinds_by_id.get(found.kind)
    in_force = {index.id: index.weight for index in kind.indexes_by_part[found.part]} if kind else {}
    items = [
        ComparedItem(each["id"], Text(**each["label"]), Text(**each["help"]), in_force.get(each["id"]))
        for each in found.indexes
    ]
    sheets = stored.sheets(connection, round_id)
    experts = [Expert(sheet, opinion_of(len(items), sheet.steps_by_pair)) for sheet in sheets]
    counted = [expert for expert in experts if expert.opinion and not expert.sheet.left_out]
    together = combined(len(items), [each.sheet.steps_by_pair for each in counted]) if counted else None
    return RoundView(found, items, experts, counted, together)
