"""A store with a hidden pipeline that holds every sort of thing, and a small one of our own across it."""

import io
import re
from datetime import timedelta
from uuid import uuid4

from sqlalchemy import text

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.accounts.services import accounts
from geohazard.features.admin.services import user_pipelines
from geohazard.features.demo.files.demo import demo_route
from geohazard.features.demo.services import fill_demo
from geohazard.features.events.model.reach import Circle
from geohazard.features.events.services import event_steps
from geohazard.features.exchange.services import imports
from geohazard.features.exchange.services.import_choices import ImportChoices
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.services.inspections import inspections
from geohazard.features.register.services.lists import assignments
from geohazard.features.register.services.points import attachments, retiring
from geohazard.features.remediation.services import measures
from geohazard.features.rule_changes.services import rule_publishing, weight_sensitivity
from tests.support.photos import photo, sha256
from tests.support.register import Register, scored_row, submission

HIDDEN = "Hush line"
# The demo signs its texts and its authors so.
MARKERS = re.compile(r"Hush|\(synthetic\)|Synthetic(:| storm| gauge)|合成(数据：|暴雨)")
_MARKING = (
    f"UPDATE pipelines SET name = '{HIDDEN}', synthetic = false",
    "UPDATE points SET name = 'Hush point', code = 'Hush-' || code",
    "UPDATE scores SET code = 'Hush-' || code",
    "UPDATE plans SET name = 'Hush plan'",
    "UPDATE studies SET name = 'Hush study'",
    "UPDATE stations SET name = 'Hush station'",
    "UPDATE segments SET code = 'Hush-' || code",
    "UPDATE work_orders SET owner = 'Hush crew'",
)


def limit(admin, user_id, pipeline_ids):
    user_pipelines.set_limit(admin, user_id, pipeline_ids, version=accounts.get_user(admin, user_id).version)


class TwoPipelines:
    """`hidden` gives, by the name of a route's argument, something of the hidden pipeline."""

    def __init__(self, store, folder, user):
        self.store, self.admin = store, Caller(store, "Hush author", "admin")
        fill_demo(self.admin, points=30)
        with store.write() as connection:
            for statement in _MARKING:
                connection.execute(text(statement))
        self.hidden = self._fill_hidden(Register(self.admin, folder), user)

        office = Caller(store, "the office", "admin")
        register, route = Register(office, folder), demo_route()
        lon, lat = map(float, route[len(route) // 2])
        register.route([[lon, lat - 0.05], [lon, lat + 0.05]])
        register.rows(
            scored_row("001", 0.5, lon=lon, lat=lat), scored_row("002", 0.1, lon=lon, lat=lat + 0.01)
        )
        self.own_id, self.own_point_id = register["001"].pipeline_id, register["001"].id
        self.shared_event_id = event_steps.declare_event(office, "flood", Circle(lon, lat, 500))
        limit(office, user.id, [self.own_id])

    def first(self, query):
        with self.store.read() as connection:
            return connection.execute(text(query)).scalars().first()

    def _fill_hidden(self, register, user):
        admin, (pipeline,) = self.admin, pipelines.list_pipelines(self.admin)
        point, *_, retired = register.ranking()
        picture, uuid = photo(), uuid4()
        attachments.attach_to_point(admin, point.id, io.BytesIO(picture), "Hush.jpg")
        visit = submission(
            point.code, str(clock.today()), pipeline=HIDDEN, photos=[sha256(picture)], note="Hush"
        )
        inspections.submit_inspection(Caller(self.store, "Hush inspector", "inspector"), uuid, visit)
        retiring.retire_point(
            admin, retired.id, self.first(f"SELECT version FROM points WHERE id = {retired.id}"), "Hush"
        )
        assignments.assign(admin, pipeline.id, user.id)
        option = measures.Draft("Hush option", "", 10, {}, {}, is_monitoring=True)
        upload = imports.upload(admin, io.BytesIO(b"code,lon,lat\nHush,x,y\n"), "Hush.csv", HIDDEN)
        imports.preview(admin, upload.id, upload.version, ImportChoices())
        run = weight_sensitivity.start(admin, None, 10, 100, 1)
        rule_publishing.start_preview(admin, "standard")
        yesterday = clock.today() - timedelta(days=1)
        return {
            "pipeline_id": pipeline.id,
            "point_id": point.id,
            "feature_id": point.id,
            "uuid": uuid,
            "sha256": sha256(picture),
            "inspection_id": point.inspection_id,
            "measure_id": measures.add_own_option(admin, point.id, option),
            "import_id": upload.id,
            "job_id": run.id,
            "run_id": run.result,
            # Of no one pipeline, but it reaches only this one.
            "event_id": event_steps.declare_event(
                admin, "blasting", Circle(point.lon, point.lat, 0.01), yesterday, name="Hush blast"
            ),
            "notice_id": self.first("SELECT max(id) FROM notices"),
            "study_id": self.first("SELECT id FROM studies WHERE method LIKE '%topsis'"),
            "repair_id": self.first("SELECT id FROM studies WHERE method = 'maintenance'"),
            "analysis_id": self.first("SELECT id FROM analyses"),
            "assignment_id": self.first("SELECT id FROM assignments"),
            "check_id": self.first("SELECT id FROM pipe_checks"),
            "blind_round_id": self.first("SELECT id FROM blind_rounds"),
            "site_number": 1,
            "inline_run_id": self.first("SELECT id FROM inline_runs"),
            "instrument_id": self.first("SELECT id FROM instruments"),
            "gauge_id": self.first("SELECT id FROM gauges"),
            "order_id": self.first("SELECT id FROM work_orders"),
            "plan_id": self.first("SELECT id FROM plans"),
        }
