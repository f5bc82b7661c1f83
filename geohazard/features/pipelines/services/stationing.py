"""Setting a pipeline's units and its station equations. Points and markers stay on their ground."""

from collections.abc import Sequence

from sqlalchemy import Connection

from geohazard.common.route import Route
from geohazard.common.stationing import Equation, Stationing, Units
from geohazard.core.caller import Caller
from geohazard.core.checks import stale_edit
from geohazard.features.pipelines.model import markers
from geohazard.features.pipelines.services import linear_referencing, pipelines
from geohazard.features.pipelines.services.route_import import marker_warnings, tell_followers
from geohazard.features.pipelines.store import markers as marker_table
from geohazard.features.pipelines.store import pipelines as pipeline_table
from geohazard.features.rules.services import rules
from geohazard.features.rules.services.rules import Rules
from geohazard.files.chainages import LONGEST, read_chainage_km
from geohazard.files.numerals import plain, shown
from geohazard.refusal import Refusal, msg
from geohazard.store.dialects import lock

MAX_EQUATIONS = 1000


def equation_texts(stationing: Stationing) -> list[str]:
    return [" = ".join(map(stationing.written, equation)) for equation in stationing.equations]


def set_stationing(
    caller: Caller, pipeline_id: int, version: int, units: Units, equations: Sequence[str]
) -> list[str]:
    """Each equation is written BACK = AHEAD. Returns warnings."""
    caller.require("planner")
    with caller.store.write() as connection:
        current = rules.held_in_force(caller.store, connection)
        lock(connection, "route", pipeline_id)
        before = pipelines.with_id(caller, connection, pipeline_id).stationing
        try:
            after = Stationing(units, _parsed(equations, units, before))
            after.check()
        except Refusal as refusal:
            raise Refusal.at("equations", refusal.cause) from None
        stored = [list(equation) for equation in after.equations]
        if not pipeline_table.change(connection, pipeline_id, version, units=units, equations=stored):
            raise stale_edit()
        old, new = ({"units": each.units, "equations": equation_texts(each)} for each in (before, after))
        caller.audit(connection, "edit", "pipeline", pipeline_id, before=old, after=new)
        route = linear_referencing.route_of(caller.store, connection, pipeline_id)
        if route is None or after.equations == before.equations:
            return []
        return _recount(connection, current, pipeline_id, route, before, after)


def _parsed(texts: Sequence[str], units: Units, before: Stationing) -> tuple[Equation, ...]:
    if len(texts) > MAX_EQUATIONS:
        raise Refusal(msg("a pipeline takes at most %(most)s station equations", most=MAX_EQUATIONS))
    # One that is left as the page showed it keeps its digits, and its old units.
    known = dict(zip(equation_texts(before), before.equations, strict=True))
    found = set()
    for text in filter(None, map(str.strip, texts)):
        sides = plain(text).split("=")
        if len(sides) != 2:
            raise Refusal(msg("%(text)s is not an equation such as K12+500 = K12+300", text=shown(text)))
        equation = known.get(text) or Equation(*(read_chainage_km(s, Stationing(units)) for s in sides))
        if equation.back_km == equation.ahead_km or max(map(abs, equation)) > LONGEST["km"]:
            raise Refusal(msg("%(text)s is not an equation such as K12+500 = K12+300", text=shown(text)))
        found.add(equation)
    return tuple(sorted(found))


def _recount(
    connection: Connection,
    current: Rules,
    pipeline_id: int,
    route: Route,
    before: Stationing,
    after: Stationing,
) -> list[str]:
    """The posts are not repainted, so each marker keeps what is posted on it."""
    stored = marker_table.of_pipeline(connection, pipeline_id)
    posted = [marker._replace(chainage_km=before.posted_km(marker.chainage_km)) for marker in stored]
    kept = []
    for marker, km in zip(posted, markers.counted_on(route.calibrated([], []), posted, after), strict=True):
        if km is None:
            raise _in_the_way(after.written(marker.chainage_km))
        kept.append(marker._replace(chainage_km=km))
    sited = markers.site(route, kept)
    if pair := markers.first_disorder(sited):
        raise _in_the_way(after.text(pair[0].chainage_km))
    old, route = route, markers.calibrate(route, kept)
    for run in after.runs[:-1]:
        if not route.start_km <= run.last_km + run.shift_km <= route.end_km:
            cause = msg("the equation at %(text)s lies beyond the route", text=after.written(run.last_km))
            raise Refusal.at("equations", cause)
    if sorted(kept) != stored:
        marker_table.replace(connection, pipeline_id, kept)
        tell_followers(connection, current, pipeline_id, route, old)
    return marker_warnings(sited)


def _in_the_way(name: str) -> Refusal:
    cause = msg("the marker %(name)s does not fit these equations: mend them, or remove it first", name=name)
    return Refusal.at("equations", cause)
