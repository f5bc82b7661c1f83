"""Reading a points file that a test has just written."""

import json
from datetime import date

import pytest

from geohazard.features.exchange.files.points import read_points
from geohazard.features.rules.files.starting_catalogue import starting_catalogue
from geohazard.files.options import ReadOptions

TODAY = date(2026, 12, 1)


class Reading:
    def __init__(self, batches):
        self.records = [record for batch in batches for record in batch.records]
        self.problems = [problem.describe() for batch in batches for problem in batch.problems]
        self.warnings = [warning for batch in batches for warning in batch.warnings]
        self.rejected = sum(batch.rejected for batch in batches)
        self.outside = sum(batch.outside for batch in batches)

    def values(self, field):
        assert self.problems == []
        return [getattr(record, field) for record in self.records]

    @property
    def only(self):
        assert self.problems == []
        (record,) = self.records
        return record


@pytest.fixture(scope="session")
def read_file(tmp_path_factory):
    """Takes bytes, text or a JSON document, and the fields of `ReadOptions`."""
    path = tmp_path_factory.mktemp("reading") / "upload"
    catalogue = starting_catalogue()

    def read(content, known_kinds=None, **options):
        if not isinstance(content, (bytes, str)):
            content = json.dumps(content)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return Reading(list(read_points(path, catalogue, ReadOptions(**options), TODAY, known_kinds)))

    return read
