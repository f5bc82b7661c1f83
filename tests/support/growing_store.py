"""A synthetic store that gains more of everything each time it is asked to."""

import io
import json
from datetime import timedelta
from itertools import count
from uuid import uuid4

import numpy as np
from rasterio.transform import Affine

from geohazard.common import clock
from geohazard.core import jobs, sealing
from geohazard.core.caller import Caller
from geohazard.core.row_import import RowImport
from geohazard.features.accounts.services import accounts, tokens
from geohazard.features.accounts.store import factors
from geohazard.features.analyses.services import analysis_flags
from geohazard.features.demo.services import analyses, fuzzy_evaluation, kent, repair, topsis
from geohazard.features.events.model.reach import Circle
from geohazard.features.events.services import earthquakes, event_steps
from geohazard.features.events.services.rain_import import RainImport, Reading, store_readings
from geohazard.features.exchange.services import imports
from geohazard.features.incidents.services.incident_import import import_incidents
from geohazard.features.integrity.services import pipe_checks
from geohazard.features.integrity.services.run_import import import_run
from geohazard.features.integrity.services.section_import import import_sections
from geohazard.features.monitoring.files.layouts import Choices
from geohazard.features.monitoring.services import instruments, reading_import, satellite
from geohazard.features.notices.services import mail_addresses
from geohazard.features.pipelines.services import pipelines
from geohazard.features.pipelines.services.linear_referencing import Position
from geohazard.features.pipelines.services.markers import import_markers
from geohazard.features.register.services.inspections import inspections
from geohazard.features.register.services.lists import assignments
from geohazard.features.register.services.points import attachments, merging, overrides, points, retiring
from geohazard.features.remediation.services import (
    acceptances,
    measures,
    options,
    plans,
    work_notes,
    work_steps,
)
from geohazard.features.remediation.services.work_steps import Details
from geohazard.features.reports.services.counting import catch_up
from geohazard.features.rule_changes.services import rule_publishing, weight_rounds, weight_sensitivity
from geohazard.features.rules.services import rules
from geohazard.features.screening.services import change, screening
from geohazard.features.studies.services import segments
from geohazard.features.validation.services import blind_rounds, incident_matching, outcomes
from tests.support import quakes, surveys
from tests.support.photos import photo, sha256
from tests.support.register import Register, answers, submission
from tests.support.two_pipelines import limit

MAIN = "Line"
_KINDS = ("rockfall", "clay_landslide", "rock_landslide", "debris_flow")
_OPTION = measures.Draft("An option", "", 10, {}, {}, is_monitoring=True)


class GrowingStore:
    """Each turn adds a pipeline, and adds to the first one and to its first point, order and round."""

    def __init__(self, admin, folder):
        self.admin, self.register, self.turn = admin, Register(admin, folder), 0
        self._numbers = count(1)
        self.register.route(pipeline=MAIN)

    def grow(self):
        self.turn += 1
        self.inspector = self._add_inspector()
        self.register.route(pipeline=f"Branch {self.turn}")
        *_, branch, main = pipelines.list_pipelines(self.admin)  # by name
        for pipeline in (branch, main):
            added = self._add_points(pipeline)
            self._add_to_line(pipeline)
            self._add_visits(pipeline, added)
            self._add_work(pipeline, added)
            self._add_events(pipeline)
            self._add_surveys(pipeline, added[0])
        for step in (fuzzy_evaluation.add_example, repair.add_repair, topsis.add_studies, kent.add_studies):
            step(self.admin, main)
        analyses.add_analyses(self.admin, main)
        flag = analysis_flags.list_flags(self.admin).flags[0]
        analysis_flags.clear_flag(self.admin, flag.point_id, flag.analysis_id, flag.grade, "looked at")
        self._add_to_the_first(main)
        self._add_steel(main)
        self._add_readings(main)
        self._add_record(main)
        self._add_jobs()
        catch_up(self.admin.store)

    def _add_inspector(self):
        user = accounts.add_user(self.admin, f"inspector {self.turn}", "inspector", None)
        limit(self.admin, user.id, [1])
        assignments.assign(self.admin, 1, user.id, self.turn, self.turn + 1)
        mail_addresses.set_mail_address(self.admin, user.id, f"{self.turn}@example.invalid", "en")
        with self.admin.store.write() as connection:
            factors.set_identity(connection, user.id, "https://provider.invalid", user.name)
            factors.set_secret(connection, user.id, sealing.seal(connection, "KEY"))
        for owner_id in (user.id, self.admin.user_id):
            tokens.create_token(self.admin, owner_id, f"token {self.turn}")
        return Caller(self.admin.store, user.name, "inspector")

    def _add_points(self, pipeline):
        rows = [
            {
                "code": f"{self.turn}-{n}",
                "kind": kind,
                "lon": 109.001,
                "lat": 38.05 + self.turn / 500 + n / 9000,
            }
            | {"inspected_on": "2026-05-13", **answers("worst" if n < len(_KINDS) else "best", kind)}
            for n, kind in enumerate(_KINDS * 2)
        ]
        self.register.rows(*rows, pipeline=pipeline.name)
        by_code = {point.code: point for point in self.register.ranking(pipeline_ids=(pipeline.id,))}
        *kept, duplicate, retired = (by_code[row["code"]] for row in rows)
        retiring.retire_point(self.admin, retired.id, 1, "moved")
        merging.merge_points(self.admin, duplicate.id, kept[2].code, "low")
        until = clock.today() + timedelta(days=30)
        overrides.override_grade(self.admin, kept[0].id, "high", "seen", until, kept[0].inspection_id)
        return kept

    def _add_to_line(self, pipeline):
        turn, name, lat = self.turn, pipeline.name, 38 + self.turn / 100
        pipelines.add_station(self.admin, pipeline.id, f"station {turn}", Position(109, lat))
        segments.cut_segments(self.admin, pipeline.id, 6 / turn)
        posts = [{"chainage": n * 1.11, "lon": 109, "lat": 38 + n / 100} for n in range(2 * turn)]
        import_markers(self.admin, RowImport(self.register.file(*posts), name))
        incident = {"code": f"I-{turn}", "date": f"202{turn}-05-01", "cause": "Landslide", "chainage": turn}
        import_incidents(self.admin, RowImport(self.register.file(incident), name))
        day = clock.today() - timedelta(days=100 * turn)
        rain = [Reading(n, f"gauge {n}", day, 80, 109, 38.05) for n in {1, turn}]
        store_readings(self.admin, rain, RainImport(name, daily_mm=50), "synthetic")

    def _visit(self, author, pipeline, point, given):
        picture, uuid = photo() + bytes(next(self._numbers)), uuid4()
        attachments.receive(author, io.BytesIO(picture))
        fields = {"pipeline": pipeline.name, "answers": given, "photos": [sha256(picture)]}
        inspections.submit_inspection(author, uuid, submission(point.code, **fields))
        return uuid

    def _add_visits(self, pipeline, added):
        self._visit(self.inspector, pipeline, added[4], answers("worst"))
        self._visit(self.inspector, pipeline, added[5], {})
        returned = self._visit(self.inspector, pipeline, added[1], {})
        inspections.review_inspection(self.admin, returned, "return", "look again")

    def _add_work(self, pipeline, added):
        today = clock.today()
        for point, steps in ((added[0], ("approve", "start", "finish")), (added[1], ())):
            offered = next(each for each in options.trials_for_point(self.admin, point.id) if each.is_offered)
            order_id = work_steps.propose(
                self.admin, point.id, offered.option.key, None, Details("crew", today)
            )
            for version, step in enumerate(steps, 1):
                work_steps.take_step(self.admin, order_id, version, step, on=today, actual_cost=1)
        acceptances.accept_point(
            self.admin, added[3].id, added[3].grade, "rerouted", today + timedelta(days=90)
        )
        plans.add_plan(self.admin, pipeline.id, f"plan {self.turn}", 1e6 * self.turn)

    def _add_surveys(self, pipeline, point):
        """Between the two, the ground sinks at the point and at a place without one."""
        heights, place = (
            np.full((60, 60), 500, "float32"),
            Affine(1e-4, 0, 108.997, 0, -1e-4, point.lat + 0.003),
        )
        for month in (1, 2):
            path = surveys.write(self.register.folder / "ground.tif", heights, place, "EPSG:4326")
            surveys.add(self.admin, path, on=f"202{self.turn}-0{month}-01", pipeline=pipeline.name)
            heights[27:33, 37:43] = heights[5:11, 5:11] = 498
        for work in (screening.screen, change.compare):
            work(self.admin, lambda _: None, pipeline.id)

    def _add_events(self, pipeline):
        closed, _ = (
            event_steps.declare_event(self.admin, cause, Circle(109, 38.05, 20), pipeline_id=pipeline.id)
            for cause in ("flood", "storm")
        )
        event_steps.close_event(self.admin, closed, note="enough")
        earthquakes.import_feed(
            self.admin, quakes.feed(quakes.feature(f"us{next(self._numbers)}", lat=38.05))
        )

    def _add_to_the_first(self, main):
        admin, first, name = self.admin, self.first_point(), f"{self.turn}.pdf"
        self._visit(admin, main, first, answers("worst"))
        self._visit(self.inspector, main, first, answers("best"))
        attachments.attach_to_point(admin, first.id, io.BytesIO(b"%PDF-1.4 " + name.encode()), name)
        measures.add_own_option(admin, first.id, _OPTION._replace(label_en=name))
        measures.set_quote(
            admin, first.id, measures.add_measure(admin, first.kind, _OPTION._replace(label_en=name)), 5
        )
        work_notes.add_comment(admin, 1, name)
        work_notes.attach(admin, 1, io.BytesIO(b"%PDF-1.4 work " + name.encode()), name)
        weight_rounds.open_round(admin, _KINDS[self.turn - 1], "S")
        weight_rounds.join(admin, 1, f"expert {self.turn}")

    def first_point(self):
        return next(each for each in self.register.ranking(pipeline_ids=(1,)) if each.code == "1-0")

    def _add_readings(self, main):
        sent = [
            reading_import.SentReading(
                "1-0", f"C{n}", str(clock.today() - timedelta(days)), "mm", [30 - days]
            )
            for n in range(self.turn)
            for days in (29, 9 - self.turn, 0)
        ]
        reading_import.store_readings(self.admin, main.name, sent)
        today_s = clock.moment_on(clock.today()).timestamp()
        instruments.strike_out(self.admin, 1, today_s - (9 - self.turn) * 86_400, "misread")
        instruments.add_reset(self.admin, 1, today_s - (40 + self.turn) * 86_400, "zeroed", None)
        survey = [{"date": "2020-01-01", "depth (m)": depth, "a0": 1, "a180": 1} for depth in (1, 2)]
        choices = Choices(f"{self.turn}-1", "I1", probe_constant=25_000)
        reading_import.import_readings(self.admin, RowImport(self.register.file(*survey), main.name), choices)
        radar = self.register.file({"lon": 109.001, "lat": 38.052, "velocity": -2})
        satellite.import_insar(self.admin, RowImport(radar, main.name), "mm", f"track {self.turn}")

    def _add_steel(self, main):
        turn, point_id, day = self.turn, self.first_point().id, clock.today() - timedelta(self.turn)
        pipe = {"from": turn, "to": turn + 1, "diameter": 610, "wall": 9.5}
        import_sections(self.admin, RowImport(self.register.file(pipe), main.name))
        bends = [{"chainage": 5.7 + n / 50, "strain (%)": 0.1} for n in range(turn)]
        import_run(self.admin, RowImport(self.register.file(*bends), main.name), day)
        span = pipe_checks.SORTS["span"]
        values = {"diameter_mm": 610, "wall_mm": 9.5, "yield_mpa": 450, "span_m": 1}
        card = points.show_point(self.admin, point_id)
        pipe_checks.save_check(
            self.admin, point_id, span, pipe_checks.starting_values(self.admin, card, span) | values, day
        )
        pipe_checks.record_relief(self.admin, point_id, day, "dug free")

    def _add_record(self, main):
        outcomes.record_outcome(
            self.admin, self.first_point().id, clock.today() - timedelta(self.turn), "moved"
        )
        incident_matching.set_dismissed(self.admin, main.id, f"I-{self.turn}", True)
        round_id = blind_rounds.open_round(self.admin, main.id, 5 * self.turn)
        for site in blind_rounds.show_round(self.admin, round_id).sites:
            blind_rounds.give_grade(self.admin, round_id, site.id, "high")
        blind_rounds.close_round(self.admin, round_id)

    def _add_jobs(self):
        standard = rules.current_rules(self.admin).standard.model_dump(mode="json")
        for _ in range(self.turn):
            standard["probability_limits"]["plain"][0] *= 0.99
            rule_publishing.import_rulebook(self.admin, "standard", json.dumps(standard).encode())
        rows = "".join(f"U{n},109,38\nV{n},x,y\n" for n in range(self.turn))
        upload = imports.upload(self.admin, io.BytesIO(f"code,lon,lat\n{rows}".encode()), "a.csv", MAIN)
        self._work()
        row, choices, _ = imports.show_import(self.admin, upload.id)
        imports.preview(self.admin, row.id, row.version, choices)
        self.firmness_job = weight_sensitivity.start(self.admin, None, 10, 100, self.turn)
        self.preview_job = rule_publishing.start_preview(self.admin, "standard")
        self._work()

    def _work(self):
        jobs.work_until(self.admin.store, lambda was_idle: was_idle)
