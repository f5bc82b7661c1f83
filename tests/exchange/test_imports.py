"""An uploaded register: columns, preview, apply, and the rows that are rejected."""

import io
import json

import openpyxl
import pytest

from geohazard.features.exchange.services import import_jobs, imports
from geohazard.features.exchange.services.import_choices import AS_TEXT
from geohazard.features.rules.files.starting_catalogue import starting_catalogue
from geohazard.files.options import Wording
from geohazard.refusal import Conflict, Forbidden, Refusal
from tests.support.register import answers, scored_row


class Upload:
    def __init__(self, caller, content, pipeline="Line"):
        self.caller = caller
        self.id = imports.upload(caller, io.BytesIO(content), "register", pipeline).id

    @property
    def shown(self):
        return imports.show_import(self.caller, self.id)

    def preview(self, **choices):
        row, before, _ = self.shown
        imports.preview(self.caller, self.id, row.version, before.model_copy(update=choices))
        return self.shown.job.result

    def apply(self, **options):
        imports.apply(self.caller, self.id, self.shown.row.version, **options)

    def rejected(self):
        stream = io.BytesIO()
        imports.write_rejected(self.caller, self.id, stream, "en", str)
        return stream


@pytest.fixture
def upload(register):
    return lambda *rows, **options: Upload(register.caller, register.file(*rows).read_bytes(), **options)


def test_a_preview_shows_before_and_after_and_changes_nothing(register, upload):
    register.rows(scored_row("1", 0.01), scored_row("2", 0.01))
    before = register.ranking()
    sent = upload(scored_row("1", 0.9, lon=109.002), scored_row("2", 0.01), scored_row("3", 0.9))
    result = sent.preview()
    assert [result[name] for name in ("added", "updated", "unchanged", "regraded")] == [1, 1, 1, 1]
    (change,) = result["changed_points"]
    assert [(change[when]["lon"], change[when]["p_r"]) for when in ("before", "after")] == [
        (109.001, 0.01),
        (109.002, 0.9),
    ]
    assert [(point["code"], point["grade_rank"]) for point in result["added_points"]] == [("3", 0)]
    assert register.ranking() == before


def test_applying_again_does_not_undo_a_later_import(register, upload):
    sent = upload(scored_row("1", 0.9, name="Old"))
    sent.preview()
    sent.apply()
    register.rows(scored_row("1", 0.9, name="New"))
    sent.apply()
    import_jobs.apply(register.caller, print, sent.id, sent.shown.row.version, False)
    assert register["1"].name == "New"
    assert sent.shown.row.counts["added"] == 1


def test_only_the_preview_that_was_seen_can_be_applied(register, upload, inspector):
    sent = upload(scored_row("1", 0.9))
    with pytest.raises(Conflict):
        sent.apply()
    sent.preview()
    seen = sent.shown.row.version
    sent.preview(columns={"kind": AS_TEXT})
    with pytest.raises(Conflict):
        imports.apply(register.caller, sent.id, seen)
    with pytest.raises(Forbidden):
        imports.apply(inspector, sent.id, seen + 1)
    assert register.codes() == []


def test_wordings_are_mapped_and_remembered(register, upload):
    index = starting_catalogue().kind("rockfall").indexes[0]
    place = {"lon": 109, "lat": 38}
    register.rows({"code": "plain", "kind": "rockfall", **place, **answers("worst"), "PH": "natural_gas"})
    row = {"Tag": "1", "kind": "boulders", **place, **answers("worst"), index.id: "awful", "PH": "CH4"}
    sent = upload(row)
    assert sent.preview(columns={"Tag": "code"})["kinds"] == [["boulders", 1]]
    result = sent.preview(kinds={"boulders": "rockfall"})
    wordings = [Wording(*parts) for parts, _ in result["states"]]
    assert wordings == [("", "PH", "CH4"), ("rockfall", index.id, "awful")]
    assert result["rejected"] == 1
    unsure = sent.preview(states=[(wording, "") for wording in wordings])
    assert unsure["added_points"][0]["provisional"]
    sent.preview(states=list(zip(wordings, ("natural_gas", index.worst_state.id), strict=True)))
    sent.apply()

    later = upload(dict(reversed((row | {"Tag": "2"}).items())))
    assert later.shown.row.survey["remembered_from"] == "register"
    later.preview()
    later.apply()
    assert sorted(register.codes()) == ["1", "2", "plain"]
    assert len({(p.kind, p.p_r, p.e, p.provisional) for p in register.ranking()}) == 1


def test_a_coordinate_system_is_remembered_for_its_own_pipeline_alone(upload):
    sent = upload(scored_row("1", 0.9))
    sent.preview(crs="gcj02", dates="dmy")
    sent.apply()
    assert upload(scored_row("2", 0.9)).shown.choices.crs == "gcj02"
    other = upload(scored_row("2", 0.9), pipeline="Other").shown.choices
    assert (other.crs, other.dates) == (None, "dmy")


def test_rejected_rows_stay_text_and_import_once_mended(register, upload):
    sent = upload(scored_row("001", 0.9, name="Good"), scored_row("002", 7, name="=1+1"))
    sent.preview()
    with pytest.raises(Refusal, match="rejected rows"):
        sent.apply()
    sent.apply(skip_bad_rows=True)
    book = openpyxl.load_workbook(sent.rejected())
    cells = {header.value: cell for header, cell in zip(*book.active.rows, strict=True)}
    assert (cells["Rejected row"].value, cells["Why rejected"].value) == ("3", "H: must be from 0 to 1")
    assert (cells["name"].value, cells["name"].data_type) == ("=1+1", "s")
    cells["H"].value = "0.7"
    book.save(mended := io.BytesIO())
    again = Upload(register.caller, mended.getvalue())
    assert again.shown.row.survey["remembered_from"] == "register"
    again.preview()
    again.apply()
    assert (register["002"].name, register["002"].p_r, register["002"].attributes) == ("=1+1", 0.7, {})


def test_a_layers_rejected_rows_keep_their_shapes_and_system(register):
    shape = {"type": "Point", "coordinates": [12133824.5, 4579425.8]}
    feature = {"type": "Feature", "geometry": shape, "properties": {"code": "1", "inspected_on": "soon"}}
    crs = {"type": "name", "properties": {"name": "EPSG:3857"}}
    layer = {"type": "FeatureCollection", "crs": crs, "features": [feature]}
    sent = Upload(register.caller, json.dumps(layer).encode())
    assert sent.preview()["rejected"] == 1
    again = Upload(register.caller, sent.rejected().getvalue().replace(b'"soon"', b'"2026-05-13"'))
    (point,) = again.preview()["added_points"]
    assert (point["lon"], point["lat"]) == pytest.approx((109, 38), abs=1e-5)


def test_a_large_file_waits_for_the_worker_and_its_sample_is_the_worst(
    register, upload, run_jobs, monkeypatch
):
    monkeypatch.setattr(imports, "AT_ONCE_BYTES", 0)
    sent = upload(*(scored_row(str(number), number / 250) for number in range(1, 251)))
    assert sent.shown.job.state == "queued"
    run_jobs()
    sent.preview()
    run_jobs()
    assert [p["code"] for p in sent.shown.job.result["added_points"]] == list(map(str, range(250, 50, -1)))
    sent.apply()
    sent.apply()
    assert register.codes() == []
    run_jobs()
    assert len(register.codes()) == sent.shown.row.counts["added"] == 250
