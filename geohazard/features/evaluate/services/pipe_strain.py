"""`evaluate pipe-strain`: a pipe on `springs`, or in a described `soil`, in `ground` that moves."""

from dataclasses import asdict
from typing import Any, Literal

from geohazard.common.frozen_model import Document, Number
from geohazard.features.evaluate.services._plain import plain
from geohazard.features.evaluate.services.soil_springs import SoilInput
from geohazard.methods.pipe_strain import Ground, pipe_strain
from geohazard.methods.soil_springs import Springs, soil_springs
from geohazard.refusal import Refusal, msg


class SpringsInput(Document):
    axial_kn_m: Number
    axial_yield_mm: Number
    lateral_kn_m: Number
    lateral_yield_mm: Number
    uplift_kn_m: Number
    uplift_yield_mm: Number
    bearing_kn_m: Number
    bearing_yield_mm: Number


class GroundInput(Document):
    shape: Literal["block", "raised_cosine"]
    length_m: Number
    along_m: Number = 0
    across_m: Number = 0
    up_m: Number = 0


class PipeStrainInput(Document):
    diameter_mm: Number
    wall_mm: Number
    yield_mpa: Number
    modulus_mpa: Number | None = None
    post_yield_modulus_mpa: Number | None = None
    pressure_mpa: Number | None = None
    warming_c: Number | None = None
    springs: SpringsInput | None = None
    soil: SoilInput | None = None
    ground: GroundInput
    tensile_limit_pct: Number | None = None
    compressive_limit_pct: Number | None = None


def evaluate(document: object) -> dict[str, Any]:
    given = PipeStrainInput.read(document).model_dump(exclude_none=True)
    soil, typed = given.pop("soil", None), given.pop("springs", None)
    if (soil is None) == (typed is None):
        raise Refusal.at("springs", msg("give either springs or soil"))
    derived = soil and soil_springs(diameter_mm=given["diameter_mm"], **soil)
    springs = derived.springs if derived else Springs(**typed)
    result = plain(pipe_strain(springs=springs, ground=Ground(**given.pop("ground")), **given))
    return result | {
        "springs": asdict(springs),
        "warnings": [*(derived.warnings if derived else ()), *result["warnings"]],
    }
