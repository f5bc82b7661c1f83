"""Keeping a gauge's events in step with its record and its threshold."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date

from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.features.events.model.rain import KnownSpell, Series, Spell, identify, spells
from geohazard.features.events.services import event_settings, events
from geohazard.features.events.services.events import ChainageRange, Circle, EventDraft
from geohazard.features.events.store import events as event_table
from geohazard.features.events.store import rain as rain_table
from geohazard.features.events.store.rain import GaugeRow


def bring_up_to_date(caller: Caller, connection: Connection, gauge: GaugeRow, series: Series) -> None:
    known = rain_table.known_spells(connection, gauge.id)
    recorded = event_table.by_sources(connection, "rain", {each.source_id for each in known})
    closed = {source_id for source_id, event in recorded.items() if event.state == "closed"}
    closed_ends = {each.spell.last_day for each in known if each.source_id in closed}
    whole = spells(series, gauge.threshold) if gauge.threshold else []
    found = [part for spell in whole for part in _cut_after(spell, closed_ends)]
    named = identify(found, known, f"gauge-{gauge.id}")
    left_out = event_settings.in_force(connection).kinds_not_rain_driven
    still_open = [each for each in known if recorded[each.source_id].state == "open"]
    drafts = []
    for source_id, spell in named.items():
        others = [each for each in still_open if each.source_id != source_id and each.spell.overlaps(spell)]
        draft = _draft(gauge, series, source_id, spell, left_out)
        drafts.append(replace(draft, forerunner_ids=[recorded[each.source_id].id for each in others]))
    events.record_events(caller, connection, drafts)
    gone = [each for each in known if each.source_id not in named and not each.withdrawn]
    for each in gone:
        is_absorbed = any(map(each.spell.overlaps, found))
        events.withdraw_event(caller, connection, recorded[each.source_id].id, is_absorbed=is_absorbed)
    changed = {KnownSpell(source_id, spell, False) for source_id, spell in named.items()} - set(known)
    rain_table.put_spells(connection, gauge.id, [*changed, *(each._replace(withdrawn=True) for each in gone)])


def _cut_after(spell: Spell, ends: Collection[date]) -> Iterator[Spell]:
    """A closed event calls nobody out, so rain that goes on after it needs an event of its own."""
    first_day = None
    for day in spell.days:
        first_day = first_day or day
        if day in ends or day == spell.last_day:
            yield Spell(first_day, day)
            first_day = None


def _draft(
    gauge: GaugeRow, series: Series, source_id: str, spell: Spell, left_out: tuple[str, ...]
) -> EventDraft:
    reach: ChainageRange | Circle = ChainageRange(gauge.pipeline_id, None, None)
    if gauge.lon is not None and gauge.lat is not None:
        reach = Circle(gauge.lon, gauge.lat, gauge.radius_km)
    details = {
        "gauge": gauge.name,
        "gauge_id": gauge.id,
        "mm": round(sum(spell.readings_mm(series)), 2),
        "rule": gauge.rule,
        "threshold_mm": gauge.limit_mm,
    }
    return EventDraft("rain", source_id, "storm", None, *spell, reach, details, gauge.pipeline_id, left_out)
