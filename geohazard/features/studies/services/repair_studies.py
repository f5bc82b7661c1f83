"""Studies of a repair job by interval AHP. `studies.py` lists, copies, renames and removes them."""

import tomllib
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any, NamedTuple

from sqlalchemy import Connection

from geohazard.common.pairwise import Comparison, Pair, pairs_of
from geohazard.common.text import optional_text
from geohazard.core.caller import Caller
from geohazard.core.checks import stale_edit
from geohazard.features.remediation.services import work_orders
from geohazard.features.studies.model.repair_study import RepairInputs, paper_judgements
from geohazard.features.studies.services import studies
from geohazard.features.studies.store.studies import StoredStudy, StudyRow
from geohazard.methods.maintenance import GROUPS, INDEXES, MaintenanceResult
from geohazard.refusal import NotFound, Problem, Refusal, msg
from geohazard.resources import SEED

MAX_WORDING_LENGTH = 300


class RepairStudy(NamedTuple):
    row: StudyRow
    inputs: RepairInputs
    result: MaintenanceResult


def list_repairs(caller: Caller, work_order_id: int | None = None) -> list[StudyRow]:
    rows = studies.list_studies(caller, work_order_id=work_order_id)
    return [row for row in rows if row.method == studies.REPAIR]


def newest_of_order(
    caller: Caller, connection: Connection, work_order_id: int, count: int
) -> list[RepairStudy]:
    rows = studies.visible(caller, connection, work_order_id=work_order_id)
    newest = [row for row in rows if row.method == studies.REPAIR][:count]
    return [_assessed(studies.with_id(caller, connection, row.id)) for row in newest]


def show_repair(caller: Caller, study_id: int) -> RepairStudy:
    return _assessed(studies.show_study(caller, study_id))


def _assessed(stored: StoredStudy) -> RepairStudy:
    if stored.row.method != studies.REPAIR:
        raise NotFound(msg("there is no such study"))
    inputs = RepairInputs.read(stored.inputs)
    return RepairStudy(stored.row, inputs, inputs.assess())


def start(
    caller: Caller,
    pipeline_id: int,
    name: str | None,
    levels: Mapping[str, int] | None = None,
    *,
    work_order_id: int | None = None,
) -> int:
    """From the paper's indexes and judgements."""
    wording = tomllib.loads((SEED / "studies" / "repair.toml").read_text(encoding="utf-8"))
    inputs = RepairInputs.read(wording | {"judgements": paper_judgements(), "levels": levels or {}})
    return studies.create_study(
        caller, pipeline_id, studies.REPAIR, name, *_documents(inputs), work_order_id=work_order_id
    )


def start_for_order(caller: Caller, order_id: int, name: str | None) -> int:
    with caller.store.read() as connection:
        order = work_orders.with_id(caller, connection, order_id)
    return start(caller, order.pipeline_id, name, work_order_id=order.id)


def set_levels(caller: Caller, study_id: int, version: int, levels: Mapping[str, int]) -> None:
    _save(caller, show_repair(caller, study_id), version, levels=levels)


def set_judgements(
    caller: Caller, study_id: int, version: int, judgements: Mapping[str, Mapping[Pair, Comparison]]
) -> None:
    """Needs every pair of every group."""
    pairs = {group: pairs_of(len(members)) for group, members in GROUPS.items()}
    undecided = [
        Problem(msg("must be filled in"), column=f"{group}-{i}-{j}")
        for group in GROUPS
        for i, j in pairs[group]
        if (i, j) not in judgements.get(group, {})
    ]
    if undecided:
        raise Refusal.of(undecided)
    ordered = {group: [judgements[group][pair] for pair in pairs[group]] for group in GROUPS}
    _save(caller, show_repair(caller, study_id), version, judgements=ordered)


def set_wording(caller: Caller, study_id: int, version: int, typed: Mapping[str, str]) -> None:
    """`typed` has KEY-LANGUAGE for every name, and KEY-LEVEL-LANGUAGE for every level."""

    def text(key: str) -> dict[str, str]:
        both = {
            language: optional_text(f"{key}-{language}", typed.get(f"{key}-{language}"), MAX_WORDING_LENGTH)
            or ""
            for language in ("en", "zh")
        }
        if not any(both.values()):
            raise Refusal.at(f"{key}-en", msg("must be filled in"))
        return both

    indexes = {
        index: {"label": text(index), "levels": [text(f"{index}-{level}") for level in range(1, 6)]}
        for index in INDEXES
    }
    groups = {group: text(group) for group in GROUPS}
    _save(caller, show_repair(caller, study_id), version, groups=groups, indexes=indexes)


def _save(caller: Caller, study: RepairStudy, version: int, **changes: object) -> None:
    if version != study.row.version:
        raise stale_edit()
    inputs = RepairInputs.read(study.inputs.model_dump() | changes)
    studies.save_study(caller, study.row.id, version, *_documents(inputs))


def _documents(inputs: RepairInputs) -> tuple[dict[str, Any], dict[str, Any] | None]:
    result = inputs.assess()
    return inputs.model_dump(mode="json"), {"format": 1, **asdict(result)} if inputs.levels else None
