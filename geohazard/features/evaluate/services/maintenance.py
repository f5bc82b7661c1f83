"""`evaluate maintenance`: the `levels` of a repair job, and any `matrices` that replace the paper's."""

from typing import Any

from geohazard.common.frozen_model import Document
from geohazard.features.evaluate.services._plain import plain
from geohazard.features.evaluate.services.interval_ahp import inconsistency
from geohazard.methods.maintenance import maintenance
from geohazard.refusal import msg


class MaintenanceInput(Document):
    levels: dict[str, Any]
    matrices: dict[str, list[list[Any]]] | None = None


def evaluate(document: object) -> dict[str, Any]:
    given = MaintenanceInput.read(document)
    result = maintenance(given.levels, matrices=given.matrices)
    warnings: list[str] = [
        msg(
            "%(index)s is at level %(level)s, which the weighted result can hide",
            index=index,
            level=int(given.levels[index]),
        )
        for index in result.dangerous
    ]
    warnings += [
        msg("matrix %(number)s: %(cause)s", number=group, cause=inconsistency(weighed.cr))
        for group, weighed in result.groups.items()
        if not weighed.consistent
    ]
    notice = msg("This result is no permit to work.")
    return {"warnings": warnings, "notice": notice, **plain(result)}
