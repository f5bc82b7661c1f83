"""A made-up register: each point with its code, name, position and visits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from geohazard.features.demo.model.layout import Layout
from geohazard.features.demo.model.surveys import CALM, LATEST, RECENT, UNTREATED, question_ids, survey
from geohazard.features.demo.model.terrain import Sites, Terrain
from geohazard.features.rules.model.answers import DIAMETER_TO_WALL
from geohazard.features.rules.model.catalogue import Kind
from geohazard.features.rules.model.records import UNCLASSIFIED, Answers, PointRecord
from geohazard.features.rules.model.scoring import Score, Scorer

_CHUNK_POINTS = 5_000
_UNASSESSED_SHARE = 0.015
_PROVISIONAL_SHARE = 0.04
_OVERDUE_SHARE = 0.07
_WORSENED_SHARE = 0.25
_JUST_FOUND_SHARE = 0.15  # of the high sites
_YEAR_DAYS = 366


def synthetic_points(
    layout: Layout, scorer: Scorer, count: int, seed: int, today: date
) -> Iterator[list[PointRecord]]:
    """Each point's visits, oldest first. Points come in order of chainage, and memory stays flat."""
    # numpy takes no negative seed.
    rng = np.random.default_rng(seed % 2**64)
    register = _Register(layout, scorer, Terrain(layout, rng), rng, today, count)
    for start in range(0, count, _CHUNK_POINTS):
        yield from register.points(np.arange(start, min(start + _CHUNK_POINTS, count)) + 1)


@dataclass(frozen=True)
class _Register:
    layout: Layout
    scorer: Scorer
    terrain: Terrain
    rng: np.random.Generator
    today: date
    count: int

    def points(self, numbers: NDArray[np.intp]) -> list[list[PointRecord]]:
        sites = self.terrain.sites((numbers - self.rng.random(len(numbers))) / self.count, self.rng)
        kinds = self._kinds(sites)
        points: list[list[PointRecord]] = []
        for kind in self.scorer.catalogue.kinds:
            rows = np.flatnonzero(kinds == kind.id)
            if len(rows):
                points.extend(self._points_of_kind(kind, sites[rows], numbers[rows].tolist()))
        return sorted(points, key=lambda inspections: inspections[0].row)

    def _kinds(self, sites: Sites) -> NDArray[np.object_]:
        kinds = np.empty(len(sites.zone), dtype=object)
        for number, zone in enumerate(self.layout.zones):
            rows = np.flatnonzero(sites.zone == number)
            ids = [self.scorer.catalogue.kind(kind_id).id for kind_id in zone.kinds]
            shares = np.array(list(zone.kinds.values()))
            kinds[rows] = self.rng.choice(ids, len(rows), p=shares / shares.sum())
        return kinds

    def _points_of_kind(self, kind: Kind, sites: Sites, numbers: list[int]) -> Iterator[list[PointRecord]]:
        histories = self._histories(kind, sites)
        # A site further off is less likely to be severe.
        left_m = self.rng.normal(size=len(numbers)) * 25 * np.exp(-0.6 * sites.severity.clip(-2, 3))
        lons, lats = (axis.tolist() for axis in self.terrain.positions(sites.along_m, left_m))
        unassessed = (self.rng.random(len(numbers)) < _UNASSESSED_SHARE).tolist()
        digits = max(4, len(str(self.count)))
        for i, name in enumerate(self._names(kind, len(numbers))):
            row, code, lon, lat = numbers[i], f"SJ-{numbers[i]:0{digits}}", lons[i], lats[i]
            if not unassessed[i]:
                yield [
                    PointRecord(row, code, name, kind.id, lon=lon, lat=lat, inspected_on=day, answers=answers)
                    for day, answers in histories[i]
                ]
            elif kind.id.endswith("landslide"):
                yield [PointRecord(row, code, name, UNCLASSIFIED, "landslide 滑坡", lon, lat)]
            else:
                yield [PointRecord(row, code, name, kind.id, lon=lon, lat=lat)]

    def _histories(self, kind: Kind, sites: Sites) -> list[list[tuple[date, Answers]]]:
        """Each site's visits, oldest first. All were surveyed over a year ago, so a trend compares like with like."""
        catalogue, count = self.scorer.catalogue, len(sites.zone)
        ids = question_ids(catalogue, kind)
        states = np.transpose(survey(catalogue, self.layout, kind, sites, self.rng))
        has_worsened = (self.rng.random(count) < _WORSENED_SHARE).tolist()

        def answers(row: int, condition: int) -> Answers:
            return dict(zip(ids, states[row, condition].tolist(), strict=True))

        latest, untreated = ([answers(row, each) for row in range(count)] for each in (LATEST, UNTREATED))
        hard_to_tell = [i.id for i in kind.indexes if i.part in ("H", "V") and i.id != DIAMETER_TO_WALL]
        for row in np.flatnonzero(self.rng.random(count) < _PROVISIONAL_SHARE).tolist():
            for index_id in self.rng.choice(hard_to_tell, self.rng.integers(1, 4), replace=False).tolist():
                del latest[row][index_id]
        now, before = (self.scorer.score_many([kind.id] * count, each) for each in (latest, untreated))
        last_days_ago, shares = self._days_ago(now), self.rng.random((count, 2)).tolist()
        histories = []
        for row, (last, (one, other)) in enumerate(zip(last_days_ago, shares, strict=True)):
            surveyed = _YEAR_DAYS + 60 * one
            if last >= _YEAR_DAYS:
                earlier = []
            elif now[row].grade == "high":
                recent = answers(row, RECENT)
                if self.scorer.score(kind.id, recent).grade != "high" and other > _JUST_FOUND_SHARE:
                    recent = answers(row, LATEST)
                earlier = [(surveyed, answers(row, CALM)), (last + 25 + 160 * other, recent)]
            elif before[row].grade == "high":
                treated = last + 1 + (_YEAR_DAYS - last - 1) * other**3
                earlier = [(surveyed, untreated[row]), (treated, answers(row, LATEST))]
            elif has_worsened[row]:
                earlier = [(surveyed, answers(row, RECENT))]
            else:
                earlier = [(surveyed, untreated[row] if now[row].relies_on_works else answers(row, LATEST))]
            visits = [*earlier, (last, latest[row])]
            histories.append([(self.today - timedelta(int(days)), each) for days, each in visits])
        return histories

    def _days_ago(self, scores: Sequence[Score]) -> list[int]:
        """Of each site's last visit. Most lie within the interval of the site's grade."""
        next_due, count = self.scorer.standard.next_due, len(scores)
        intervals = [(next_due(self.today, s.grade, s.relies_on_works) - self.today).days for s in scores]
        overdue = self.rng.random(count) < _OVERDUE_SHARE
        elapsed = np.where(overdue, self.rng.uniform(1, 1.3, count), self.rng.uniform(0, 0.95, count))
        days_ago: list[int] = (elapsed * intervals + 1).astype(int).tolist()
        return days_ago

    def _names(self, kind: Kind, count: int) -> list[str]:
        names = [
            f"{stem}{landform} {stem_zh}{landform_zh}"
            for stem, stem_zh in self.layout.name_stems
            for landform, landform_zh in self.layout.landforms[kind.id]
        ]
        return [names[pick] for pick in self.rng.integers(len(names), size=count).tolist()]
