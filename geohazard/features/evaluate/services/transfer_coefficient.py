"""`evaluate transfer-coefficient`: `blocks` from the head, or `layers` and a `slip_surface` to cut them from."""

from typing import Any

from geohazard.common.frozen_model import Document, Number
from geohazard.features.evaluate.services._plain import plain
from geohazard.methods.blocks import cut_blocks
from geohazard.methods.transfer_coefficient import Block, transfer_coefficient

Points = list[list[Number]]


class BlockInput(Document):
    weight_kn_m: Number
    dip_deg: Number
    length_m: Number
    cohesion_kpa: Number
    friction_deg: Number
    uplift_kn_m: Number = 0


class LayerInput(Document):
    top: Points
    unit_weight_kn_m3: Number
    cohesion_kpa: Number
    friction_deg: Number


class LoadsInput(Document):
    kh: Number = 0
    design_factor: Number | None = None


class BlocksInput(LoadsInput):
    blocks: list[BlockInput]


class SectionInput(LoadsInput):
    layers: list[LayerInput]
    slip_surface: Points
    water_table: Points | None = None
    ru: Number = 0
    slip_cohesion_kpa: Number | None = None
    slip_friction_deg: Number | None = None
    water_unit_weight_kn_m3: Number = 9.81


def evaluate(document: object) -> dict[str, Any]:
    if isinstance(document, dict) and document.keys() & {"layers", "slip_surface"}:
        return _of_section(SectionInput.read(document))
    given = BlocksInput.read(document)
    blocks = [Block(**block.model_dump()) for block in given.blocks]
    return plain(transfer_coefficient(blocks=blocks, kh=given.kh, design_factor=given.design_factor))


def _of_section(given: SectionInput) -> dict[str, Any]:
    cut = cut_blocks(layers=given.layers, **given.model_dump(exclude={"layers", "kh", "design_factor"}))
    result = transfer_coefficient(blocks=cut.blocks, kh=given.kh, design_factor=given.design_factor)
    return plain(result) | plain(cut) | {"warnings": [*cut.warnings, *result.warnings]}
