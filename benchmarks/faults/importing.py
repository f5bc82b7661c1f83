"""A large import that the worker runs, and a watch on whether it is ever seen in part."""

import csv
from pathlib import Path

from sqlalchemy import func, select

from benchmarks.bench import PIPELINE
from benchmarks.faults.processes import wait_until
from geohazard.core.caller import Caller
from geohazard.features.exchange.services import imports
from geohazard.features.register.store.tables import points
from geohazard.refusal import Unavailable
from geohazard.store import jobs

_COPIES = 10
_CHANGES_ONE_IN = 20
_MARK = "imported"


class WatchedImport:
    """The register again with some points renamed, and then ten times as many new points."""

    def __init__(self, caller: Caller, register: Path) -> None:
        self._caller = caller
        self._file = register.with_name("import.csv")
        with register.open(newline="", encoding="utf-8") as text:
            known = list(csv.DictReader(text))
        self.changed_codes = {row["code"] for row in known[::_CHANGES_ONE_IN]}
        self.rows = len(self.changed_codes) + _COPIES * len(known)
        with self._file.open("w", newline="", encoding="utf-8") as text:
            writer = csv.DictWriter(text, list(known[0]))
            writer.writeheader()
            writer.writerows(
                row | {"name": _MARK} if row["code"] in self.changed_codes else row for row in known
            )
            for copy in range(_COPIES):
                writer.writerows(row | {"code": f"{copy}/{row['code']}", "name": _MARK} for row in known)
        self.faults: set[str] = set()
        self.outcome = "not begun"
        self._id = 0

    def prepare(self) -> None:
        """Up to the preview, as the import page does."""
        with self._file.open("rb") as stream:
            self._id = imports.upload(self._caller, stream, self._file.name, PIPELINE).id
        wait_until(self._step_is_finished, "the file's columns")
        row, choices, _ = imports.show_import(self._caller, self._id)
        imports.preview(self._caller, self._id, row.version, choices)
        wait_until(self._step_is_finished, "the preview", 300)

    def _step_is_finished(self) -> bool:
        job = imports.show_import(self._caller, self._id).job
        if job and job.refusal:
            raise job.refusal
        return bool(job and job.is_finished)

    def apply(self) -> None:
        imports.apply(self._caller, self._id, imports.show_import(self._caller, self._id).row.version)

    def has_written(self) -> bool:
        job = imports.show_import(self._caller, self._id).job
        return bool(job and job.progress > 0)

    def look(self) -> bool:
        """Notes any disagreement between the points, the import and its job. True once the job has ended."""
        try:
            with self._caller.store.read() as connection:
                found = connection.scalar(select(func.count()).where(points.c.name == _MARK))
                row = imports.with_id(self._caller, connection, self._id)
                job = jobs.by_id(connection, row.job_id or 0)
        except Unavailable:
            return False
        if job is None:
            self.faults.add("the import has no job")
            return True
        extent = {0: "absent", self.rows: "whole"}.get(found or 0, "in part")
        has_ended = job.state not in jobs.UNFINISHED
        if extent == "in part":
            self.faults.add(f"{found} of the import's {self.rows} rows were stored")
        says_whole = [row.applied_at is not None, *([job.state == "done"] if has_ended else [])]
        if any(said != (extent == "whole") for said in says_whole):
            self.faults.add(
                f"the import was {extent}, but its job was {job.state}, applied at {row.applied_at}"
            )
        self.outcome = f"{extent}; {job.state}, attempt {job.attempts}"
        return has_ended
