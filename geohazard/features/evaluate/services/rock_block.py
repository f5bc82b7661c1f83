"""`evaluate rock-block`: one block, whose `mode` is `sliding`, `toppling` or `falling`."""

from collections.abc import Callable
from typing import Any

from pydantic import ConfigDict

from geohazard.common.frozen_model import Document, Number
from geohazard.features.evaluate.services._plain import plain
from geohazard.methods.rock_block import falling, sliding, toppling
from geohazard.refusal import Refusal, msg


class ModeInput(Document):
    model_config = ConfigDict(extra="allow")

    mode: str


class SlidingInput(Document):
    weight_kn_m: Number
    dip_deg: Number
    length_m: Number
    cohesion_kpa: Number
    friction_deg: Number
    crack_water_force_kn_m: Number = 0
    uplift_kn_m: Number = 0
    kh: Number = 0


class CrackedInput(Document):
    height_m: Number
    unit_weight_kn_m3: Number
    crack_water_m: Number = 0
    kh: Number = 0
    water_unit_weight_kn_m3: Number = 9.81


class TopplingInput(CrackedInput):
    base_m: Number
    crack_dip_deg: Number


class FallingInput(CrackedInput):
    overhang_m: Number
    crack_depth_m: Number
    tensile_strength_kpa: Number


_MODES: dict[str, tuple[type[Document], Callable[..., object]]] = {
    "sliding": (SlidingInput, sliding),
    "toppling": (TopplingInput, toppling),
    "falling": (FallingInput, falling),
}


def evaluate(document: object) -> dict[str, Any]:
    given = ModeInput.read(document)
    if given.mode not in _MODES:
        raise Refusal.at("mode", msg("must be sliding, toppling or falling"))
    model, method = _MODES[given.mode]
    return {"mode": given.mode, **plain(method(**model.read(given.model_extra).model_dump()))}
