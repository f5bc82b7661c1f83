"""Rounds of comparisons and the firmness pages, with made-up judgements."""

import pytest
from flask import render_template_string

from geohazard.common.pairwise import SAATY, Comparison, Degree, Scale, pairs_of
from geohazard.features.rule_changes.model.expert_weights import opinion_of
from geohazard.features.rule_changes.services import rule_drafts, weight_rounds
from geohazard.refusal import Conflict, Forbidden, Refusal, msg
from geohazard.store import audit
from geohazard.web.pairwise_form import read_comparisons
from tests.support.register import scored_row
from tests.support.web import on_sqlite


def first_outweighs(size, step):
    return {(i, j): step if i == 0 else 0 for i, j in pairs_of(size)}


def test_experts_are_combined_into_the_draft(planner, inspector):
    round_id = weight_rounds.open_round(planner, "rockfall", "H")
    size = len(weight_rounds.show_round(planner, round_id).items)
    muddled = {(i, j): 8 if (i + j) % 2 else -8 for i, j in pairs_of(size)}
    sheets = {}
    for name, steps in {
        "C": muddled,
        "A": first_outweighs(size, 1),
        "B": first_outweighs(size, 7),
        "D": {},
    }.items():
        sheets[name] = weight_rounds.join(planner, round_id, name)
        weight_rounds.save_sheet(planner, round_id, sheets[name], 1, steps)
        if name == "C":
            with pytest.raises(Refusal, match="inconsistent"):
                weight_rounds.put_in_draft(planner, round_id, 2)
    with pytest.raises(Refusal, match="already an expert"):
        weight_rounds.join(planner, round_id, "a")
    with pytest.raises(Forbidden):
        weight_rounds.save_sheet(inspector, round_id, sheets["A"], 2, {})
    with pytest.raises(Conflict):
        weight_rounds.save_sheet(planner, round_id, sheets["A"], 1, {})
    seen = weight_rounds.show_round(planner, round_id).round.version
    weight_rounds.set_left_out(planner, round_id, sheets["C"], True)
    with pytest.raises(Conflict):
        weight_rounds.put_in_draft(planner, round_id, seen)

    view = weight_rounds.show_round(planner, round_id)
    assert [each.pair for each in view.combined.disagreements] == [(0, j) for j in range(1, size)]
    weight_rounds.put_in_draft(planner, round_id, view.round.version)
    drafted = rule_drafts.show_draft(planner, "catalogue").rulebook.kind("rockfall").indexes_by_part["H"]
    # The geometric mean of 2 and 8 is 4.
    assert [index.weight * (size + 3) for index in drafted] == pytest.approx([4] + [1] * (size - 1))
    weight_rounds.set_closed(planner, round_id, True)
    with pytest.raises(Conflict, match="closed"):
        weight_rounds.save_sheet(planner, round_id, sheets["A"], 2, {})


@on_sqlite
def test_weights_enter_the_draft_only_with_their_audit_row(planner, monkeypatch):
    round_id = weight_rounds.open_round(planner, "rockfall", "H")
    steps = first_outweighs(len(weight_rounds.show_round(planner, round_id).items), 1)
    weight_rounds.save_sheet(planner, round_id, weight_rounds.join(planner, round_id, "A"), 1, steps)
    record = audit.record

    def fail_for_the_round(connection, actor, action, *rest):
        if action == "put in draft":
            raise OSError("disk full")
        record(connection, actor, action, *rest)

    monkeypatch.setattr(audit, "record", fail_for_the_round)
    with pytest.raises(OSError, match="disk full"):
        weight_rounds.put_in_draft(planner, round_id, 2)
    assert not rule_drafts.show_draft(planner, "catalogue").is_started


def test_the_judgement_at_odds_is_given_in_steps():
    steps = first_outweighs(5, 2) | {(0, 3): -8}
    assert opinion_of(5, steps).at_odds == ((0, 3), -8, 2)


@on_sqlite
def test_the_form_takes_other_scales_and_ranges(app):
    scale = Scale(0.5, (Degree(msg("more"), 1, 0),))
    form = {"pair-0-1": "-1", "pair-0-1-high": "0", "pair-0-2": "", "pair-1-2": "0"}
    read = read_comparisons(form, 3, scale, ranges=True)
    assert read == {(0, 1): Comparison(-1, None, 0), (1, 2): Comparison(0)}
    assert read[0, 1].span == (-1, -1, 0)
    assert scale.matrix(2, {(0, 1): -1}) == [[0.5, 0], [1, 0.5]]
    page = '{% import "pairwise_macros.html" as p %}{{ p.fields(["<a>", "b", "c"], scale, read, true) }}'
    with app.test_request_context():
        html = render_template_string(page, scale=scale, read=read)
    assert 'name="pair-0-1" value="-1" checked' in html
    assert html.count('<option value="0" selected>') == 1
    assert "<a>" not in html
    assert "pair-degree" not in html
    for bad in ({"pair-0-1": "1"}, {"pair-0-1": "7"}, {"pair-0-1": "0", "pair-0-1-low": "2"}):
        with pytest.raises(Refusal):
            read_comparisons(bad, 2, SAATY, ranges=True)


@on_sqlite
def test_comparing_and_testing_the_ranking_in_a_browser(page_as, register):
    page = page_as("planner", 390, statuses=[422])
    page.goto("/weights")
    page.select_option("[name=kind]", "rockfall")
    page.select_option("[name=part]", "V")
    page.click("text=Open a round")
    page.click("#join")
    page.check("[name=pair-0-1][value='1']")
    page.click("#comparisons button")
    assert "Say how much more" in page.inner_text("#pair-0-1")
    page.select_option("[name=pair-0-1-degree]", label="extremely more")
    page.click("#comparisons button")
    assert "Pairs compared: 1 of" in page.inner_text("#standing")
    assert page.input_value("[name=pair-0-1-degree]") == "8"
    for pair in page.locator(".pair").all()[1:]:
        pair.get_by_label("They matter equally").check()
    page.click("#comparisons button")
    page.click("text=Back to the round")
    assert "Inconsistent" in page.inner_text("#experts")
    page.click("#experts a[href$='#pair-0-1']")
    page.check("[name=pair-0-1][value='0']")
    page.click("#comparisons button")
    page.click("text=Back to the round")
    assert "CR 0.000" in page.inner_text("#experts")

    register.rows(scored_row("001", 0.5))
    page.goto("/firmness")
    page.click("text=Test the ranking")
    assert page.inner_text("#firmness tbody").count("100%") == 2
    assert "scored elsewhere (1 here)" in page.inner_text("#summary")
