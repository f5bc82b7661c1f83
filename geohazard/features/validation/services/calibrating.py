"""Proposing a catalogue whose weights fit the operator's record. Nothing here publishes one."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.rule_changes.model.catalogue_editing import checked_catalogue
from geohazard.features.rule_changes.services import rule_drafts
from geohazard.features.rules.model.catalogue import Calibration, Catalogue, Kind
from geohazard.features.rules.services import rules
from geohazard.features.validation.model.calibration import Proposal, propose
from geohazard.features.validation.services import records
from geohazard.features.validation.services.validating import chosen_pipelines
from geohazard.refusal import Conflict, Refusal, msg


class Calibrated(NamedTuple):
    in_force: Catalogue
    catalogue: Catalogue
    proposals: list[Proposal]
    is_synthetic: bool

    def as_json(self) -> dict[str, Any]:
        kinds = [
            {
                "kind": each.kind,
                "count": each.events if each.basis == "outcomes" else each.grades,
                "before": each.before,
                "after": each.after,
                "better": bool(each.weights),
                **{
                    name: getattr(each, name)
                    for name in ("basis", "grades", "events", "kappa", "why_not", "weights")
                },
            }
            for each in self.proposals
        ]
        warning = msg("these grades and outcomes are synthetic, and say nothing of the catalogue")
        return {"kinds": kinds, "warnings": [warning] * self.is_synthetic}


def calibrate(caller: Caller, kind_id: str | None = None) -> Calibrated:
    """Kinds without a grade or an outcome are left out, unless asked for."""
    caller.require("planner")
    with caller.store.read() as connection:
        caller.require_every_pipeline(connection)
        current = rules.in_force(caller.store, connection)
        kinds = [current.catalogue.kind(kind_id)] if kind_id else current.catalogue.kinds
        record = records.read_record(
            connection, current.scorer, chosen_pipelines(caller, connection, None), kind_id
        )
    proposals = []
    for kind in kinds:
        judged = [each for each in record.judged if each.kind == kind.id]
        periods = [each for each in record.periods if each.kind == kind.id]
        if kind_id or judged or any(each.events for each in periods):
            proposals.append(propose(current.scorer, kind, judged, periods))
    document = current.catalogue.model_dump(mode="json")
    _apply(document, current.catalogue, proposals, record.is_synthetic)
    return Calibrated(
        current.catalogue, checked_catalogue(document, current.catalogue), proposals, record.is_synthetic
    )


def put_in_draft(caller: Caller, seen: str) -> None:
    """`seen` is the `digest_of` the proposals that the planner saw, so that no other weights go in."""
    found = calibrate(caller)
    if not any(each.weights for each in found.proposals):
        raise Refusal(msg("no kind has better weights to offer"))
    if digest_of(found) != seen:
        raise Conflict(msg("the record or the catalogue has changed; look at the new proposal"))
    rule_drafts.edit_draft(
        caller,
        "catalogue",
        None,
        lambda draft: _apply(draft, found.in_force, found.proposals, found.is_synthetic),
    )


def digest_of(found: Calibrated) -> str:
    return "".join(kind.weights_digest for kind in found.catalogue.kinds)


def _apply(
    document: dict[str, Any], in_force: Catalogue, proposals: Sequence[Proposal], is_synthetic: bool
) -> None:
    kinds = {kind["id"]: kind for kind in document["kinds"]}
    for proposal in (each for each in proposals if each.weights):
        fitted = in_force.kind(proposal.kind).model_dump(mode="json")
        for index in fitted["indexes"]:
            index["weight"] = proposal.weights[index["id"]]
        digest, kind = Kind.read(fitted).weights_digest, kinds.get(proposal.kind)
        if kind is None or Kind.read(kind).weights_digest not in (
            digest,
            in_force.kind(proposal.kind).weights_digest,
        ):
            raise Conflict(
                msg(
                    "the draft has other changes to %(kind)s; publish or discard it first", kind=proposal.kind
                )
            )
        for index in kind["indexes"]:
            index["weight"] = proposal.weights[index["id"]]
        kind["calibration"] = Calibration(
            fitted_on=clock.today(),
            grades=proposal.grades,
            outcomes=proposal.events,
            before=round(proposal.before or 0, 3),
            after=round(proposal.after or 0, 3),
            synthetic=is_synthetic,
            weights_digest=digest,
        ).model_dump(mode="json")
