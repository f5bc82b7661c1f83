"""One scenario's figures, and what it did wrong."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from benchmarks.faults.checks import Count
from benchmarks.faults.phones import Visit

HEADINGS = (
    *("Scenario", "Sent", "Confirmed", "Found", "Doubled", "Audit rows", "Repeats"),
    *("Rate, /s", "Median, ms", "99%, ms", "Pages read", "Import", ""),
)
_MAX_S = 2.0
_SHARE_OF_RATE = 0.98


class Pace(NamedTuple):
    """Latency runs from when a visit was due, so it counts queues and retries."""

    asked_per_s: float
    per_s: float
    median_s: float
    p99_s: float

    @classmethod
    def of(cls, visits: Sequence[Visit], asked_per_s: float) -> "Pace":
        timed = [visit for visit in visits if not visit.is_contested]
        ends_s = [math.inf if visit.confirmed_s is None else visit.confirmed_s for visit in timed]
        waits_s = sorted(end_s - visit.due_s for end_s, visit in zip(ends_s, timed, strict=True))
        per_s = len(timed) / max(*ends_s, len(timed) / asked_per_s)
        return cls(asked_per_s, per_s, waits_s[len(timed) // 2], waits_s[len(timed) * 99 // 100])

    def faults(self) -> Iterator[str]:
        if self.per_s < _SHARE_OF_RATE * self.asked_per_s:
            yield f"reached {self.per_s:.1f} a second of the {self.asked_per_s:g} asked for"
        if self.p99_s > _MAX_S:
            yield f"one inspection in a hundred took {self.p99_s:.1f} s or more; the limit is {_MAX_S:g} s"


@dataclass
class Outcome:
    count: Count
    pace: Pace
    repeats: int
    pages: Counter[int]
    refusals: Counter[str]
    faults: list[str] = field(default_factory=list)
    imported: str = "none"

    def as_markdown(self, scenario: str) -> str:
        count, pace = self.count, self.pace
        cells = (
            *(scenario, count.sent, count.confirmed, count.found, count.doubled, count.audit_rows),
            *(self.repeats, f"{pace.per_s:.1f}", f"{pace.median_s * 1000:.0f}", f"{pace.p99_s * 1000:.0f}"),
            f"{self.pages[200]} of {self.pages.total()}",
            self.imported,
            "**failed**" if self.faults else "passed",
        )
        return f"| {' | '.join(map(str, cells))} |"
