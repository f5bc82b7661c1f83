"""Queries that skip most of a history give what reading all of it gives."""

import random
from collections import Counter
from datetime import timedelta

import pytest

from geohazard.common import clock
from geohazard.features.field.services import field
from geohazard.features.field.store import field as field_queries
from geohazard.features.register.model.selection import Past
from geohazard.features.register.services.past.replay import replay
from geohazard.features.register.services.scores import current_score
from geohazard.features.register.store import inspections, past_visits, points, tables
from geohazard.features.register.store.rows import recency
from geohazard.features.reports.services.counting import catch_up, counted_days, month_ends
from geohazard.features.reports.services.summary import chosen_period
from geohazard.features.reports.store import overview, period
from geohazard.features.reports.store.census import Census
from geohazard.features.rules.services import rules
from tests.support.register import answers, scored_row

POINT_IDS = range(1, 151)


@pytest.fixture
def histories(store, register, planner):
    """Drawn so that days tie, and every reason to pass over a visit occurs."""
    draw, today, now = random.Random(23), clock.today(), clock.now()
    register.rows(*(scored_row(f"p{n}", 0.5, inspected_on="") for n in POINT_IDS))
    ends = month_ends(today)
    days = [None, *ends[:3], ends[0] + timedelta(1), *(today - timedelta(n) for n in range(-9, 900, 70))]

    def another(first, key):
        observed = {"observed_at": (now - timedelta(hours=draw.randrange(3))).isoformat()}
        return first._replace(
            id=key,
            inspected_on=draw.choice(days),
            received_at=now - timedelta(draw.randrange(500)),
            status=draw.choice(["accepted"] * 4 + ["pending", "pending", "returned", "voided"]),
            author=draw.choice([planner.name, "another"]),
            kind=draw.choice(["rockfall"] * 4 + ["unclassified", "debris_flow"]),
            answers=draw.choice(
                [{}, first.answers | {"H": draw.random()}, answers("best"), answers("worst")]
            ),
            grade=draw.choice(["high", "relatively_high", "low"]),
            p_r=draw.choice([None, 0.5, 0.5]),
            reviewed_at=draw.choice([None, None, now - timedelta(draw.randrange(500))]),
            visit_kind=draw.choice([None, "patrol", "desk_review"]),
            note=draw.choice([None, None, None, "", f"note {key}"]),
            submission=draw.choice([None, {"photos": []}, observed, observed, {"photos": [f"{key:064x}"]}]),
        )

    with store.write() as connection:
        for (first,) in inspections.of_points(connection, POINT_IDS).values():
            keys = inspections.next_ids(connection, draw.choice([1, 2, 5, 25]))
            inspections.add(connection, [another(first, key) for key in keys])
        for point_id in POINT_IDS[:20]:
            retired = tables.points.update().where(tables.points.c.id == point_id)
            connection.execute(retired.values(retired_at=now - timedelta(point_id * 20)))
        current_score.refresh_points(connection, POINT_IDS)
        return inspections.of_points(connection, POINT_IDS)


def test_the_trend_is_that_of_each_months_scoring_inspection(store, histories):
    days = month_ends(clock.today())
    with store.read() as connection:
        spells, sites = overview.spells(connection, [1], days), points.by_ids(connection, POINT_IDS)
    for number, day in enumerate(days):
        expected, found = Counter(), Counter()
        for site in sites:
            known = [
                each
                for each in histories[site.id]
                if (each.inspected_on or clock.on_site(each.received_at).date()) <= day
            ]
            is_gone = site.retired_at and clock.on_site(site.retired_at).date() <= day
            if not is_gone and (decider := current_score.scoring_inspection(site, known)):
                expected[decider.grade] += 1
        for spell in spells:
            found[spell.grade] += spell.points * (spell.first <= number < spell.until)
        assert len(expected) == 3
        assert +found == expected


def test_the_phone_gets_what_the_whole_histories_would_give(store, planner, histories, monkeypatch):
    with store.read() as connection:
        read = field_queries.telling_visits(connection, POINT_IDS, planner.name)
    assert sum(map(len, read.values())) < 0.7 * sum(map(len, histories.values()))
    sent = field.download_stretch(planner, 1).points
    monkeypatch.setattr(field_queries, "telling_visits", lambda *_: histories)
    assert sent == field.download_stretch(planner, 1).points
    for point in sent:
        standing = [each for each in histories[point.id] if each.status in ("accepted", "pending")]
        visits = sorted(standing, key=recency, reverse=True)
        assert point.note == next(filter(None, (each.note for each in visits)), None)
        assert point.photos == next(
            filter(None, ((each.submission or {}).get("photos") for each in visits)), []
        )


def test_the_report_finds_the_points_whose_last_word_before_the_period_was_high(store, register, histories):
    since, expected = month_ends(clock.today())[2], set()
    for point in register.ranking():
        before = [
            each
            for each in histories[point.id]
            if each.status == "accepted" and (each.inspected_on or since) < since
        ]
        was_high = any(
            each.grade == "high"
            and not any(other.p_r is not None and other.inspected_on > each.inspected_on for other in before)
            for each in before
        )
        if was_high and point.grade != "high" and point.inspected_on and point.inspected_on >= since:
            expected.add(point.code)
    catch_up(store)
    with store.read() as connection:
        found, by_census = (
            period.no_longer_high(connection, 1, chosen_period(since), len(POINT_IDS), census)
            for census in (None, Census.if_recent(connection, [1], counted_days(clock.today())))
        )
    assert by_census == found
    assert len(expected) > 2
    assert {code for code, *_ in found.first} == expected


def test_an_earlier_day_is_what_the_whole_histories_would_give(store, histories, monkeypatch):
    days = [clock.today() - timedelta(n) for n in (0, 100, 300)]
    pasts = [Past(as_of, known_on) for as_of in days for known_on in days if known_on >= as_of]

    def replayed():
        with store.read() as connection:
            then = rules.in_force(store, connection)
            return [sorted(row for _, row in replay(connection, then, POINT_IDS, past)) for past in pasts]

    found = replayed()
    monkeypatch.setattr(past_visits, "from_last_answers", lambda *_: {})
    assert all(found)
    assert found == replayed()
