"""What an import of rows did, or would do."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from geohazard.files.records import Records
from geohazard.refusal import Problem, Refusal, msg

MAX_PROBLEMS_KEPT = 1000
_PROBLEMS_IN_HEADLINE = 3


@dataclass
class ImportSummary:
    """The five counts sum to the file's rows."""

    added: int = 0
    updated: int = 0
    unchanged: int = 0
    outside: int = 0
    rejected: int = 0
    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, found: Records) -> "ImportSummary":
        """With the rows that reading the file has already set aside."""
        return cls(
            outside=found.outside, rejected=found.rejected, problems=found.problems, warnings=found.warnings
        )

    def reject(self, problems: Sequence[Problem], *, skip_bad_rows: bool) -> None:
        """Counts a row for each problem. Any bad row, these or earlier ones, refuses the file unless skipped."""
        self.rejected += len(problems)
        earlier, self.problems = self.problems, []
        self.note_problems([*earlier, *problems])
        if self.rejected and not skip_bad_rows:
            raise self.refusal()

    def note_problems(self, problems: Iterable[Problem]) -> None:
        self.problems += sorted(problems, key=lambda problem: problem.row or 0)
        del self.problems[MAX_PROBLEMS_KEPT:]

    def counts(self) -> dict[str, int]:
        return {
            name: getattr(self, name) for name in ("added", "updated", "unchanged", "outside", "rejected")
        }

    def as_json(self) -> dict[str, Any]:
        problems = [problem.as_json() for problem in self.problems]
        return self.counts() | {"problems": problems, "warnings": [str(text) for text in self.warnings]}

    def refusal(self) -> Refusal:
        causes = [problem.describe() for problem in self.problems[:_PROBLEMS_IN_HEADLINE]]
        listed = causes.pop()
        for cause in reversed(causes):
            listed = msg("%(first)s; %(second)s", first=cause, second=listed)
        return Refusal(
            msg(
                "nothing was imported (bad rows: %(count)s): %(causes)s. Mend them, or use --skip-bad-rows",
                count=self.rejected,
                causes=listed,
            ),
            self.problems,
        )
