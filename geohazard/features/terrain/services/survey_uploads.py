"""A survey sent through a page: kept where any worker finds it, checked by a job, and then shown before use."""

import zipfile
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from uuid import uuid4

from geohazard.common import clock
from geohazard.common.route import Route
from geohazard.core import blobs, jobs
from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import pipelines
from geohazard.features.terrain.services import survey_files, survey_import, surveys
from geohazard.features.terrain.services.survey_import import Files, Progress, SurveyOptions
from geohazard.features.terrain.store import surveys as survey_table
from geohazard.refusal import Refusal, Unavailable

MAX_UPLOAD_BYTES = 4 * 10**9
AT_ONCE_CELLS = 2 * 10**6


def _route(caller: Caller, pipeline_id: int) -> Route | None:
    return pipelines.show_line(caller, pipeline_id).route


def upload_survey(caller: Caller, pipeline_id: int, files: Files, options: SurveyOptions) -> int:
    """What the headers show to be wrong is refused here, before anything is stored."""
    caller.require("planner")
    with TemporaryDirectory(prefix="geohazard-") as folder:
        mosaic = survey_import.checked_mosaic(files, options, _route(caller, pipeline_id), Path(folder))
        with zipfile.ZipFile(bundle := Path(folder, "bundle"), "w") as archive:
            archive.comment = uuid4().bytes.hex().encode()  # so that it is nobody else's file
            for number, (_, path) in enumerate(files):
                archive.write(path, str(number))
        with survey_files.kept(caller.store, [bundle]) as stored, caller.store.write() as connection:
            surveys.hold(caller, connection, pipeline_id)
            name = survey_import.name_of(files)
            survey_id = survey_table.add(
                connection,
                pipeline_id=pipeline_id,
                state="checking",
                file_name=name,
                surveyed_on=options.surveyed_on or clock.today(),
                author=caller.name,
                created_at=clock.now(),
            )
            survey_table.put_layer(connection, survey_id, "upload", stored)
            caller.audit(connection, "upload_survey", "pipeline", pipeline_id, file=name)
    arguments = {"pipeline_id": pipeline_id, "survey_id": survey_id, "names": [name for name, _ in files]}
    arguments |= options._asdict() | {"surveyed_on": options.surveyed_on and options.surveyed_on.isoformat()}
    is_small = sum(source.height * source.width for source in mosaic.sources) <= AT_ONCE_CELLS
    job = jobs.start_job(caller, "terrain.check", arguments, at_once=is_small)
    with caller.store.write() as connection:
        survey_table.change(connection, survey_id, job_id=job.id)
    return survey_id


def check_upload(
    caller: Caller,
    on_progress: Progress,
    pipeline_id: int,
    survey_id: int,
    names: list[str],
    surveyed_on: str | None,
    height_unit: str | None,
    crs: str | None,
) -> None:
    survey = surveys.among(surveys.list_surveys(caller, pipeline_id), survey_id)
    if survey.state != "checking":
        return
    options = SurveyOptions(date.fromisoformat(surveyed_on) if surveyed_on else None, height_unit, crs)
    try:
        with TemporaryDirectory(prefix="geohazard-") as folder:
            with (
                blobs.local_copy(caller.store, survey.files["upload"][0]) as path,
                zipfile.ZipFile(path) as sent,
            ):
                files = [(name, Path(sent.extract(str(at), folder))) for at, name in enumerate(names)]
            route = _route(caller, pipeline_id)
            paths, facts = survey_import.convert(files, options, route, Path(folder), on_progress)
            with (
                survey_files.kept(caller.store, paths) as stored,
                surveys.changing(caller.store) as (connection, freed),
            ):
                rows = surveys.hold(caller, connection, pipeline_id)
                if surveys.among(rows, survey_id).state != "checking":
                    freed += stored.values()
                    return
                day = survey_import.day_of(rows, facts, options.surveyed_on)
                survey_table.change(connection, survey_id, state="checked", facts=facts, surveyed_on=day)
                freed += survey_table.put_layer(connection, survey_id, "upload", {})
                survey_table.put_layer(connection, survey_id, "height", stored)
    except Unavailable:
        raise
    except Refusal:
        with surveys.changing(caller.store) as (connection, freed):
            survey = surveys.among(surveys.hold(caller, connection, pipeline_id), survey_id)
            freed += surveys.empty(connection, survey, "refused") if survey.state == "checking" else []
        raise
