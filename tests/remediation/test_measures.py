import pytest

from geohazard.features.register.services.points import merging
from geohazard.features.remediation.files.starting_measures import starting_measures
from geohazard.features.remediation.model.measures import check_effect, check_needs, improvements, targets_of
from geohazard.features.remediation.services import measures
from geohazard.features.remediation.services.currency import currency, set_currency
from geohazard.features.remediation.services.measures import Draft
from geohazard.features.remediation.services.options import options_for_point, trials_of
from geohazard.features.remediation.services.starting_measures import publish_starting_measures
from geohazard.features.rules.files.starting_catalogue import starting_catalogue
from geohazard.features.rules.services.rules import current_rules
from geohazard.refusal import Conflict, Forbidden, Refusal
from geohazard.store import audit
from tests.support.register import answers, scored_row
from tests.support.statements import statements_of

WALL = Draft("Wall", "", 1000, {"catch_works": "partial"}, {})


def answered_row(code, kind="rockfall", which="worst", **changes):
    return {"code": code, "kind": kind, "lon": 109.001, "lat": 38.05} | answers(which, kind) | changes


def options(register, code):
    return {option.key: option for option in options_for_point(register.caller, register[code].id)}


def listed(caller, key):
    return next(each for each in measures.list_measures(caller) if each.key == key)


def test_every_starting_measure_lowers_the_worst_point_of_its_kind(register):
    catalogue = starting_catalogue()
    register.rows(*(answered_row(kind, kind) for kind in catalogue.kinds_by_id))
    register.rows(scored_row("unclassified", 1, kind="landslide"))
    offered = {point.code: (point, options(register, point.code)) for point in register.ranking()}
    assert len(offered) == len(catalogue.kinds) + 1
    needs = {each.key: each.needs for each in measures.list_measures(register.caller)}
    for measure in starting_measures():
        for kind in measure.kinds:
            check_effect(
                catalogue.kinds_by_id.get(kind),
                measure.answers,
                measure.parts,
                measure.is_monitoring,
                measure.mends,
            )
            check_needs(catalogue.kinds_by_id.get(kind), needs[f"{kind}.{measure.id}"])
            point, found = offered[kind]
            if measure.id == "realign" or not (measure.answers or measure.parts or measure.is_monitoring):
                continue  # for lesser strain, or for a floor alone: see test_programmes.py
            option = found.pop(f"{kind}.{measure.id}")
            assert option.is_example_cost
            assert (option.after.p_r < point.p_r) is not measure.is_monitoring
            assert option.reduction == pytest.approx((point.p_r - option.after.p_r) * 84)
    assert not any(found for _, found in offered.values())


def test_a_part_scored_elsewhere_is_set_and_never_lowered(register):
    register.rows(scored_row("A", 0.5, H_prime=0.5), scored_row("B", 0.5, kind="landslide"))
    found = options(register, "A")
    assert "rockfall.nets" not in found  # it would give H′ 0.34
    assert found["rockfall.nets_slab"].after.p_r == pytest.approx(0.25 * (1 - 0.8 * 2 / 3), abs=1e-3)
    assert found["rockfall.full"].after.p_r == pytest.approx(0.5 * 0.2 * 0.2)
    assert (found["rockfall.reroute"].after.p_r, found["rockfall.reroute"].reduction) == (0, 21)
    assert options(register, "B")["unclassified.protect"].after.p_r == pytest.approx(0.1)


def test_nothing_but_monitoring_is_offered_where_nothing_would_change(register):
    unassessed = {"code": "U", "kind": "rockfall", "lon": 109, "lat": 38}
    register.rows(answered_row("best", which="best"), scored_row("far", 1, S=0), unassessed)
    assert (
        list(options(register, "best"))
        == list(options(register, "far"))
        == ["rockfall.inspections", "rockfall.monitoring", "rockfall.investigation"]
    )
    assert options(register, "U") == {}


def test_a_better_answer_stays_and_a_lost_one_is_skipped():
    kind = starting_catalogue().kind("rockfall")
    wanted = {"catch_works": "partial", "cover_slab": "partial", "pipe_casing": "gone", "gone": "sound"}
    targets = targets_of(kind, wanted, {})
    assert improvements(kind, targets, {"catch_works": "sound"}) == {"cover_slab": "partial"}
    assert improvements(kind, targets_of(kind, {"cover_slab": "absent"}, {}), {"PH": 7}) == {}


def test_quotes_and_own_options_belong_to_one_point_and_survive_a_merge(register, planner):
    register.rows(answered_row("A"), answered_row("B"))
    point_id, nets = register["A"].id, listed(planner, "rockfall.nets")
    measures.set_quote(planner, point_id, nets.id, 0)
    measures.set_quote(planner, point_id, listed(planner, "rockfall.reroute").id, None, is_ruled_out=True)
    own = measures.show_measure(planner, measures.add_own_option(planner, point_id, WALL))
    with pytest.raises(Conflict):
        measures.set_quote(planner, point_id, nets.id, 5)
    with pytest.raises(Refusal, match="not on the list"):
        measures.set_quote(planner, point_id, listed(planner, "debris_flow.full").id, 5)

    here, other = options(register, "A"), options(register, "B")
    assert (here[nets.key].cost, here[nets.key].is_example_cost) == (0, False)
    assert (other[nets.key].cost, other[nets.key].is_example_cost) == (180_000, True)
    assert here.keys() ^ other.keys() == {own.key, "rockfall.reroute"}
    merging.merge_points(planner, point_id, "B", "high")
    assert options(register, "B") == here


def test_an_edit_is_audited_and_a_stale_one_conflicts(register, planner, inspector, store):
    register.rows(answered_row("A"))
    nets = listed(planner, "rockfall.nets")
    with pytest.raises(Forbidden):
        measures.edit_measure(inspector, nets.id, 1, WALL)
    measures.edit_measure(planner, nets.id, 1, WALL._replace(is_example_cost=True))
    with pytest.raises(Conflict):
        measures.edit_measure(planner, nets.id, 1, WALL._replace(cost=1))
    option = options(register, "A")[nets.key]
    assert (option.label.pick("zh"), option.cost, option.is_example_cost) == ("Wall", 1000, False)
    with store.read() as connection:
        (row,) = audit.history(connection, "measure", nets.id)
    assert (row.details["before"]["cost"], row.details["after"]["cost"]) == (180_000, 1000)

    measures.set_retired(planner, nets.id, 2, True)
    publish_starting_measures(store)
    assert nets.key not in options(register, "A")
    measures.set_retired(planner, nets.id, 3, False)
    assert options(register, "A")[nets.key] == option


def test_bad_measures_are_refused_with_their_cause(planner):
    count = len(measures.list_measures(planner))
    for changes, cause in [
        ({"label_en": " "}, "at least one language"),
        ({"cost": -1}, "must be from 0"),
        ({"cost": float("nan")}, "must be from 0"),
        ({"cost": 0.001}, "two decimals"),
        ({"answers": {"catch_works": "gold"}}, "not an answer"),
        ({"answers": {"catch_works": "absent"}}, "improves"),
        ({"parts": {"E": 0}}, "changes only"),
        ({"parts": {"S": 2}}, "from 0 to 1"),
        ({"is_monitoring": True}, "lowers no score"),
    ]:
        with pytest.raises(Refusal, match=cause):
            measures.add_measure(planner, "rockfall", WALL._replace(**changes))
    assert len(measures.list_measures(planner)) == count


def test_many_points_take_four_queries(register, planner, store):
    register.rows(*(scored_row(f"P{number}", 0.5) for number in range(60)))
    rules, ids = current_rules(planner), [point.id for point in register.ranking()]
    with statements_of(store) as queries, store.read() as connection:
        found = [each.point_id for each in trials_of(connection, rules, ids) if each.is_offered]
    assert [found.count(point_id) for point_id in ids] == [9] * 60
    assert len(queries) == 4


def test_only_an_administrator_sets_the_currency(planner, admin, store):
    with pytest.raises(Forbidden):
        set_currency(planner, "EUR", was="CNY")
    set_currency(admin, " EUR ", was="CNY")
    with pytest.raises(Conflict):
        set_currency(admin, "USD", was="CNY")
    assert currency(store) == "EUR"
