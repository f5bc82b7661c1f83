"""Giving a store the starting measures that it lacks. What its planners have edited stays as it is."""

from typing import Any

from geohazard.core.caller import FIRST_USE
from geohazard.features.remediation.files.starting_measures import EDITION, StartingMeasure, starting_measures
from geohazard.features.remediation.services.currency import STARTING_CURRENCY
from geohazard.features.remediation.store import measures
from geohazard.features.rules.files.starting_catalogue import starting_catalogue
from geohazard.store import audit, site_values
from geohazard.store.database import Store
from geohazard.store.dialects import lock

_PUBLISHED = "starting_measures_published"  # the edition; release 0.1.0 stored `true` for the first


def publish_starting_measures(store: Store) -> None:
    with store.read() as connection:
        if (site_values.get(connection, _PUBLISHED) or 0) >= EDITION:
            return
    with store.write() as connection:
        lock(connection, "measures")
        if (site_values.get(connection, _PUBLISHED) or 0) >= EDITION:
            return
        held = {measure.key: measure for measure in measures.listed(connection)}
        rows = [_row(each, kind) for each in starting_measures() for kind in each.kinds]
        for row in rows:
            old = held.get(row["key"])
            # A measure whose effect was edited may now be other work, of which the list knows nothing.
            if old and (old.answers, old.parts) == (row["answers"], row["parts"]):
                lacking = {name: row[name] for name in ("needs", "mends") if getattr(old, name) is None}
                if any(lacking.values()):
                    measures.change(connection, old.id, old.version, lacking)
        if new := [row for row in rows if row["key"] not in held]:
            measures.add_many(connection, new)
        site_values.put(connection, _PUBLISHED, EDITION)
        audit.record(connection, FIRST_USE, "publish", "measures", {None: {"measures": len(new)}})


def _row(measure: StartingMeasure, kind: str) -> dict[str, Any]:
    asked = starting_catalogue().kind(kind).indexes_by_id if measure.needs else {}
    return measure.model_dump(mode="json", exclude={"id", "kinds", "label"}) | {
        "key": f"{kind}.{measure.id}",
        "kind": kind,
        "needs": {index_id: states for index_id, states in measure.needs.items() if index_id in asked},
        "label_en": measure.label.en,
        "label_zh": measure.label.zh,
        "is_example_cost": True,
        "currency": STARTING_CURRENCY,
    }
