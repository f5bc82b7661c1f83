"""What the imports of markers, segments and incidents share."""

from dataclasses import dataclass, field
from pathlib import Path

from geohazard.files.options import ReadOptions
from geohazard.files.records import Record
from geohazard.refusal import Problem, msg


@dataclass(frozen=True)
class RowImport:
    path: Path
    pipeline: str
    options: ReadOptions = field(default_factory=ReadOptions)
    dry_run: bool = False
    skip_bad_rows: bool = False
    source_file: str | None = None  # the name to record, where the path's own is a temporary one

    @property
    def file_name(self) -> str:
        return self.source_file or self.path.name


def repeated_code(record: Record, row_by_code: dict[str, int]) -> Problem | None:
    """`row_by_code` gathers the codes seen so far."""
    if (first := row_by_code.setdefault(record.values["code"], record.row)) == record.row:
        return None
    return Problem(msg("the same code is also in row %(row)s", row=first), record.row, "code")
