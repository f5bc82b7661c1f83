"""What a phone is told of the open call-outs."""

from geohazard.core.caller import Caller
from geohazard.features.accounts.services import accounts
from geohazard.features.events.model.reach import ChainageRange
from geohazard.features.events.services import event_steps
from geohazard.features.field.services import field_call_outs
from geohazard.features.field.services.field_call_outs import for_the_field
from geohazard.features.register.services.lists import assignments
from tests.support.register import scored_row


def test_each_event_gives_its_worst_points_and_then_the_inspectors_own(admin, register, monkeypatch):
    register.route()
    risks = {"a": 0.1, "b": 0.9, "c": 0.5, "d": 0.7, "e": 0.3, "f": 0.2}  # 1.1 km apart, from km 1.1
    register.rows(*(scored_row(code, risks[code], lat=38.01 + n / 100) for n, code in enumerate(risks)))
    code_of = {point.id: point.code for point in register.ranking()}
    user = accounts.add_user(admin, "walker", "inspector", None)
    assignments.assign(admin, 1, user.id, 4, 8)
    whole, start = (event_steps.declare_event(admin, "storm", ChainageRange(1, 0, end)) for end in (8, 1.5))
    monkeypatch.setattr(field_call_outs, "MAX_ON_A_PHONE", 2)

    def told(caller):
        found = for_the_field(caller, [1])
        return {each.id: [(code_of[point.id], point.assigned) for point in each.points] for each in found}

    inspector = Caller(admin.store, user.name, "inspector", user.id)
    assert told(inspector) == {whole: [("b", False), ("d", True), ("e", True)], start: [("a", False)]}
    assert told(admin) == {whole: [("b", False), ("d", False)], start: [("a", False)]}
    assert for_the_field(inspector, [2]) == []
