"""What every page may show of the rules."""

from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.features.rules.model.records import UNCLASSIFIED
from geohazard.features.rules.services.rules import in_force
from geohazard.web.language import _, pick


def kind_labels(caller: Caller | None, connection: Connection) -> dict[str, str]:
    kinds = in_force(caller.store, connection).catalogue.kinds if caller else ()
    return {kind.id: pick(kind.label) for kind in kinds} | {UNCLASSIFIED: _("Unclassified")}
