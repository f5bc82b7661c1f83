import io
import json
import math
import zipfile
from dataclasses import replace

import fsspec
import numpy as np
import pytest
import rasterio
from click.testing import CliRunner
from PIL import Image
from rasterio.transform import Affine

from geohazard.app.bootstrap import open_store
from geohazard.cli.main import main
from geohazard.core import jobs
from geohazard.core.caller import Caller
from geohazard.features.terrain.services import pictures, survey_uploads, surveys
from geohazard.features.terrain.services.catchments import ground_at
from geohazard.features.terrain.services.layer_export import export_layer
from geohazard.features.terrain.services.survey_import import SurveyOptions
from geohazard.files.rasters.grid import converted
from geohazard.methods.drainage import route_flow
from geohazard.refusal import Forbidden, Refusal
from geohazard.store.blobs import Blobs
from tests.support.s3 import foreign_settings, running_s3, s3_settings
from tests.support.surveys import (
    CRS,
    EAST,
    NORTH,
    ROUTE,
    add,
    ground_of,
    hills,
    lon_lat,
    plane,
    stored_files,
    survey_file,
    write,
)
from tests.support.web import on_sqlite


@pytest.fixture(autouse=True)
def _route(request):
    if "planner" in request.fixturenames:
        request.getfixturevalue("register").route(ROUTE)


def at(caller, x=1000, y=0):
    with ground_of(caller) as ground:
        return ground_at(ground, *lon_lat(x, y))


def plane_on(path, crs, transform, shape=(120, 120), unit=1, dtype="float32", **options):
    rows, columns = np.indices(shape) + 0.5
    x = transform.a * columns + transform.b * rows + transform.c
    east, north = converted(crs, CRS, x, transform.d * columns + transform.e * rows + transform.f)
    return write(path, (plane(east - EAST, north - NORTH) / unit).astype(dtype), transform, crs, **options)


def zipped(path, *members):
    with zipfile.ZipFile(path, "w") as archive:
        for member in members:
            archive.write(member, f"survey/{member.name}")
    return path


@on_sqlite
def test_one_slope_reads_the_same_however_it_is_stored(planner, tmp_path):
    lon, lat = lon_lat(1000, 0)
    x, y = converted("EPSG:4326", "EPSG:3857", lon, lat)
    usual = Affine(10, 0, EAST + 400, 0, -10, NORTH + 600)
    grid = plane_on(tmp_path / "grid.asc", CRS, usual, driver="AAIGrid")
    files = {
        "degrees": plane_on(
            tmp_path / "1.tif", "EPSG:4326", Affine(1e-4, 0, lon - 6e-3, 0, -1e-4, lat + 6e-3)
        ),
        "mercator": plane_on(tmp_path / "2.tif", "EPSG:3857", Affine(10, 0, x - 600, 0, -10, y + 600)),
        "south up": plane_on(tmp_path / "3.tif", CRS, Affine(10, 0, EAST + 400, 0, 10, NORTH - 600)),
        "rotated": plane_on(tmp_path / "4.tif", CRS, Affine(8, 6, EAST + 160, 6, -8, NORTH + 120)),
        "feet": plane_on(tmp_path / "5.tif", CRS, usual, unit=0.3048),
        "ascii": grid,
        "zipped": zipped(tmp_path / "6.zip", grid, grid.with_suffix(".prj")),
    }
    for day, (name, path) in enumerate(files.items(), 1):
        add(planner, path, on=f"2026-01-0{day}", unit="ft" if name == "feet" else "m")
        found = at(planner)
        assert found["surveyed_on"].day == day
        assert [found[key] for key in ("height_m", "slope_deg", "aspect_deg")] == pytest.approx(
            [1000, 25, 180], abs=0.05
        ), name


@on_sqlite
def test_an_srtm_tile_is_placed_by_its_name(planner, tmp_path):
    heights = np.arange(1201, 0, -1, dtype=">i2")[:, None].repeat(1201, axis=1).astype(">i2")
    heights[:5] = -32768
    (path := tmp_path / "n37e111.SRTMGL3.hgt").write_bytes(heights.tobytes())
    assert add(planner, path)["height_range_m"] == [1, 1196]
    assert at(planner)["height_m"] == pytest.approx(1 + (lon_lat(1000, 0)[1] - 37) * 1200, abs=0.01)


@on_sqlite
def test_tiles_make_one_survey_and_gaps_stay_gaps(planner, tmp_path):
    def holed(x, y):
        return np.where((x > 1500) & (x < 1700), -9999, hills(x, y))

    halves = [survey_file(tmp_path / f"{x[0]}.tif", holed, x=x) for x in ((-200, 1000), (1000, 2200))]
    result = add(planner, *halves)
    assert result["route_covered_km"] == pytest.approx(1.8, abs=0.02)
    assert "taken as gaps" in result["warnings"][0]
    with ground_of(planner) as ground:
        export_layer(ground, "slope", tmp_path / "tiled.tif")
    add(planner, survey_file(tmp_path / "whole.tif", holed, nodata=-9999), on="2026-02-01")
    with ground_of(planner) as ground:
        export_layer(ground, "slope", tmp_path / "one.tif")
    with rasterio.open(tmp_path / "tiled.tif") as tiled, rasterio.open(tmp_path / "one.tif") as one:
        assert tiled.transform == one.transform
        assert np.array_equal(tiled.read(1), one.read(1))
        assert one.read(1, masked=True)[1:-1, 1:-1].mask.sum() == 158 * 22


@on_sqlite
def test_what_is_no_survey_of_this_route_is_refused_and_leaves_nothing(planner, tmp_path):
    good, here = survey_file(tmp_path / "good.tif", hills), Affine(10, 0, EAST, 0, -10, NORTH + 50)
    (tmp_path / "cut.tif").write_bytes(good.read_bytes()[:50_000])
    (tmp_path / "vrt.tif").write_text('<VRTDataset rasterXSize="9" rasterYSize="9"/>')
    rasterio.open(
        tmp_path / "huge.tif", "w", "GTiff", 60_000, 60_000, 1, CRS, here, "int16", tiled=True, sparse_ok=True
    ).close()
    (tmp_path / "na.asc").write_text(
        "ncols 3\nnrows 3\nxllcorner 0\nyllcorner 0\ncellsize 5\nNA 1 2" + " 3" * 6
    )
    causes = {
        tmp_path / "na.asc": "holds words",
        tmp_path / "cut.tif": "damaged",
        tmp_path / "vrt.tif": "no elevation model",
        tmp_path / "huge.tif": "million cells",
        write(tmp_path / "photo.tif", np.ones((3, 9, 9), "uint8"), here): "picture",
        write(tmp_path / "lost.tif", np.ones((9, 9), "float32"), here, None): "no known coordinate system",
        survey_file(tmp_path / "far.tif", hills, y=(9000, 9500)): "misses the route",
        survey_file(tmp_path / "beside.tif", lambda x, y: np.where(y > 100, 5, np.nan)): "misses the route",
        survey_file(tmp_path / "feet.tif", lambda x, y: 12_000): "in feet",
    }
    for path, cause in causes.items():
        with pytest.raises(Refusal, match=cause):
            add(planner, path)
    assert ground_of(planner).surveys == stored_files(planner.store) == []


def test_a_repeat_changes_nothing_a_correction_replaces_and_removal_frees_the_files(
    planner, viewer, tmp_path
):
    path = survey_file(tmp_path / "dem.tif", plane)
    assert "metres were taken" in add(planner, path, unit=None)["warnings"][0]
    files = stored_files(planner.store)
    assert "already stored" in add(planner, path, on=None)["warnings"][-1]
    assert stored_files(planner.store) == files
    assert "replaces" in add(planner, path, on=None, unit="ft")["warnings"][-1]
    (survey,) = ground_of(planner).surveys
    assert at(viewer)["height_m"] == pytest.approx(304.8, abs=0.01)
    with pytest.raises(Forbidden):
        surveys.remove_survey(viewer, survey.row.pipeline_id, survey.row.id)
    surveys.remove_survey(planner, survey.row.pipeline_id, survey.row.id)
    assert ground_of(planner).surveys == stored_files(planner.store) == []


@pytest.fixture
def s3_url(monkeypatch):
    settings = s3_settings()
    for name in foreign_settings():
        monkeypatch.delenv(name)
    for name, value in settings.items():
        monkeypatch.setenv(name, value)
    with running_s3(settings):
        yield settings["GEOHAZARD_ATTACHMENTS_URL"]
    fsspec.get_filesystem_class("s3").clear_instance_cache()


def test_a_survey_on_s3_is_read_through_a_copy_and_removed_from_both(sqlite_settings, s3_url, tmp_path):
    store = open_store(replace(sqlite_settings, attachments_url=s3_url))
    caller = Caller.at_command_line(store)
    add(caller, survey_file(tmp_path / "dem.tif", plane))
    assert stored_files(store) == []
    assert at(caller)["slope_deg"] == pytest.approx(25, abs=0.01)
    (survey,) = ground_of(caller).surveys
    surveys.remove_survey(caller, survey.row.pipeline_id, survey.row.id)
    assert list((store.settings.home / "terrain-cache").iterdir()) == []
    assert Blobs(store.settings).size_bytes(survey.row.files["height"][0]) is None
    store.close()


def test_an_upload_is_checked_by_a_job_and_shown_before_it_is_used(planner, client_as, tmp_path, monkeypatch):
    monkeypatch.setattr(survey_uploads, "AT_ONCE_CELLS", 0)
    client, pipeline_id = client_as("planner"), ground_of(planner).pipeline.id
    with survey_file(tmp_path / "dem.tif", plane, x=(500, 1500)).open("rb") as file:
        form = {"form": "upload", "file": file, "surveyed_on": "2026-01-01"}
        assert (
            "data-job"
            in client.post("/terrain", data=form, headers=client.csrf_headers, follow_redirects=True).text
        )
    bad = survey_file(tmp_path / "feet.tif", lambda x, y: 12_000)
    survey_uploads.upload_survey(planner, pipeline_id, [("feet.tif", bad)], SurveyOptions())
    jobs.work_until(planner.store, lambda was_idle: was_idle)
    page = client.get("/terrain").text
    for shown in ("629 – 1,371 m", "10 m", "K0+495 – K1+506", "which no land has"):
        assert shown in page
    assert ground_of(planner).surveys == []
    (checked,) = (row for row in surveys.list_surveys(planner, pipeline_id) if row.state == "checked")
    client.post("/terrain", data={"apply": checked.id}, headers=client.csrf_headers)
    assert at(planner)["slope_deg"] == pytest.approx(25, abs=0.01)
    assert len(stored_files(planner.store)) == len(checked.files["height"])


@on_sqlite
def test_relief_has_no_seam_between_tiles_or_between_surveys(planner, client_as, tmp_path):
    for x in ((-200, 1000), (1000, 2200)):
        add(planner, survey_file(tmp_path / f"{x[0]}.tif", hills, x=x))
    client, pipeline_id = client_as("viewer"), ground_of(planner).pipeline.id
    column, row = (math.floor(each * 2**16) for each in pictures.world_xy(*lon_lat(1000, 0)))
    addresses = [f"/terrain/{pipeline_id}/relief/16/{column + step}/{row}" for step in (-1, 0, 1)]
    shade = np.hstack([np.array(Image.open(io.BytesIO(client.get(each).data)), int) for each in addresses])
    steps = np.abs(np.diff(shade)).mean(axis=0)
    assert shade.min() > 0
    assert np.ptp(shade) > 80
    assert steps.max() < 2 * np.quantile(steps, 0.9)
    assert client.get(f"/terrain/{pipeline_id}/slope/0/0/0").status_code in (200, 204)
    assert client.get(f"/terrain/{pipeline_id}/relief/16/1/1").status_code == 204
    assert client_as(None).get(addresses[0]).status_code == 302


@on_sqlite
def test_a_catchment_is_followed_to_its_divide_and_says_when_it_is_cut_off(planner, tmp_path):
    def valley(x, y):  # its ridges are 800 m apart, and it runs on beyond the survey, 800 m north
        across = np.abs(x - 1005)
        return 500 + 0.5 * np.minimum(across, 800 - across) + 0.05 * y

    add(planner, survey_file(tmp_path / "valley.tif", valley))
    found = at(planner, 1005, 5)
    assert found["catchment_km2"] == pytest.approx(0.8 * 0.8, rel=0.03)
    add(planner, survey_file(tmp_path / "strip.tif", valley, y=(-100, 100)), on="2026-02-01")
    assert at(planner, 1005, 5)["catchment_km2"] == found["catchment_km2"]  # from the older, wider survey
    assert "edge of the survey" in found["warnings"][0]


def test_all_water_leaves_rough_ground_with_pits_flats_and_holes():
    heights = np.random.default_rng(1).integers(0, 6, (40, 50)).astype(float)
    heights[10:13, 20:24] = np.nan
    flow, is_known = route_flow(heights, 1, 2), np.isfinite(heights)
    is_outlet = (flow.step_m == 0) & is_known
    assert flow.is_edge[is_outlet].all()
    assert flow.upstream_sum(is_known)[is_outlet].sum() == is_known.sum()


def test_a_lake_spills_over_its_lowest_pass():
    heights = np.full((7, 7), 9.0)
    heights[1:6, 1:6], heights[3, 3], heights[6, 2], heights[0, 4] = 3, 1, 5, 6
    assert route_flow(heights, 1, 1).upstream_sum(1)[6, 2] > 25


@pytest.mark.parametrize(
    ("name", "unit", "mean_deg"), [("ecuador-10m", "m", 35.857), ("idaho-heights-in-feet", "ft", 5.04)]
)
def test_real_surveys_have_their_published_mean_slope(
    sqlite_settings, shared_data, tmp_path, name, unit, mean_deg
):
    def run(*words):
        return json.loads(CliRunner().invoke(main, [*map(str, words), "--pipeline", "P", "--json"]).stdout)

    assert (
        run("import", "terrain", shared_data / f"terrain/{name}.tif", "--height-unit", unit)[
            "route_covered_km"
        ]
        == 0
    )
    run("terrain", "export", "slope", tmp_path / "slope.tif")
    with rasterio.open(tmp_path / "slope.tif") as file:
        assert file.read(1, masked=True).mean() == pytest.approx(mean_deg, abs=0.005)


@on_sqlite
def test_a_very_coarse_survey_beside_a_finer_one_is_only_drawn(planner, tmp_path):
    far = [np.array([each]) for each in lon_lat(1000, 4000)]
    add(planner, survey_file(tmp_path / "region.tif", plane, cell=240, x=(-6000, 6000), y=(-1200, 6000)))
    with ground_of(planner) as ground:
        assert ground.sample(*far)[0] == pytest.approx([plane(1000, 4000)], abs=1)
    add(planner, survey_file(tmp_path / "corridor.tif", hills))
    with ground_of(planner) as ground:
        assert np.isnan(ground.sample(*far)[0]).all()
        tile = 16, *(int(each * 2**16) for each in pictures.world_xy(*lon_lat(1000, 4000)))
        assert pictures.tile(ground, "relief", *tile)
        assert pictures.tile(ground, "slope", *tile) is None
