"""Synthetic drawings on the last inspections of the demo's worst points."""

from geohazard.core.caller import Caller
from geohazard.features.demo.files.sketches import Scene, sketch_jpeg
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.services.points import attachments
from geohazard.features.register.store.lists import ranking

_WORST = 12
_POINTS_FOR_EACH = 100  # a small demo is made quickly, and goes without


def add_photos(author: Caller, pipeline: PipelineRow, point_count: int) -> None:
    if not (wanted := min(point_count // _POINTS_FOR_EACH, _WORST)):
        return
    with author.store.read() as connection:
        worst = ranking.page(connection, Selection((pipeline.id,)), wanted)
    for point in worst:
        if point.inspection_id and point.kind.endswith(("landslide", "washout", "flow")):
            scene: Scene = "slide" if point.kind.endswith("landslide") else "washout"
            visit = attachments.Subject("inspection", point.inspection_id, pipeline.id)
            drawn = sketch_jpeg(scene, f"{point.code}, {point.inspected_on}")
            sha256 = attachments.receive(author, drawn).file.sha256
            with author.store.write() as connection:
                attachments.link(author, connection, visit, {sha256: "Synthetic 合成图.jpg"})
