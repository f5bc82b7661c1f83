import json

import pytest

from geohazard.features.admin.services import audit_trail
from geohazard.features.register.services.points import points
from geohazard.features.register.services.scores import past_scores
from geohazard.features.rule_changes.services import rule_drafts, rule_publishing
from geohazard.features.rules.services import rules
from geohazard.refusal import Conflict, Forbidden, Refusal
from tests.support.register import answers, scored_row
from tests.support.web import on_sqlite


def in_force(caller, name):
    return json.loads(rules.as_file(rules.current_rules(caller).rulebook(name)))


def imported(caller, name, document, **options):
    return rule_publishing.import_rulebook(caller, name, json.dumps(document).encode(), **options)


def rockfall(catalogue):
    return next(kind for kind in catalogue["kinds"] if kind["id"] == "rockfall")


def lower_the_limit(standard):
    standard["probability_limits"]["plain"][3] = 0.25


def test_a_draft_is_previewed_published_and_restored_by_jobs(planner, register, run_jobs, monkeypatch):
    monkeypatch.setattr(rule_publishing, "MAX_POINTS_AT_ONCE", 1)
    register.rows(scored_row("A", 0.3), scored_row("B", 0.02))
    before = [(point.code, point.grade, point.next_due) for point in register.ranking()]

    def finished(job):
        assert job.state == "queued"
        run_jobs()
        return rule_publishing.show_rule_job(planner, job.id)

    rule_drafts.edit_draft(planner, "standard", 0, lower_the_limit)
    preview = finished(rule_publishing.start_preview(planner, "standard"))
    assert preview.result["by_grades"] == [{"before": "relatively_high", "after": "high", "points": 1}]
    assert (preview.result["points"], register["A"].grade) == (2, "relatively_high")
    assert finished(rule_publishing.start_publishing(planner, preview.id, None)).result["version"] == 2
    assert register["A"].grade == "high"
    assert not rule_drafts.show_draft(planner, "standard").is_started
    visit = points.show_point(planner, register["A"].id).inspections[0]
    past = past_scores.explain_past_score(planner, visit.point_id, visit.id)
    assert (past.then.score.grade, past.now.score.grade) == ("relatively_high", "high")

    preview = finished(rule_publishing.start_preview(planner, "standard", 1))
    assert finished(rule_publishing.start_publishing(planner, preview.id, None)).result["version"] == 3
    assert [(point.code, point.grade, point.next_due) for point in register.ranking()] == before


def test_stale_edits_and_stale_previews_conflict(planner, inspector):
    with pytest.raises(Forbidden):
        rule_drafts.edit_draft(inspector, "standard", 0, lower_the_limit)
    rule_drafts.edit_draft(planner, "standard", 0, lower_the_limit)
    with pytest.raises(Conflict):
        rule_drafts.edit_draft(planner, "standard", 0, lower_the_limit)
    preview = rule_publishing.start_preview(planner, "standard")
    rule_drafts.edit_draft(planner, "standard", 1, lambda standard: standard.update(mitigation_months=3))
    assert "draft changed" in rule_publishing.start_publishing(planner, preview.id, None).refusal.message
    preview = rule_publishing.start_preview(planner, "standard")
    imported(planner, "standard", in_force(planner, "standard") | {"mitigation_months": 9})
    assert "was published" in rule_publishing.start_publishing(planner, preview.id, None).refusal.message
    assert rule_publishing.start_preview(planner, "standard").result["overtaken_by"] == 2


@on_sqlite
def test_a_bare_catalogue_takes_the_rest_from_the_version_in_force(planner):
    def only(entry, *keys, **more):
        return {key: entry[key] for key in keys} | more

    def bare_index(index):
        return only(index, "id", "part", "weight", states=[only(s, "id", "score") for s in index["states"]])

    full = in_force(planner, "catalogue")
    bare = {
        "format": 1,
        "kinds": [only(k, "id", indexes=[*map(bare_index, k["indexes"])]) for k in full["kinds"]],
    }
    assert not imported(planner, "catalogue", full)["published"]
    assert not imported(planner, "catalogue", bare)["published"]
    bare["kinds"].append(rockfall(bare) | {"id": "icefall"})
    assert [imported(planner, "catalogue", bare)["published"] for _ in range(2)] == [True, False]
    assert rules.current_rules(planner).catalogue.kind("icefall").label.zh == "icefall"


def test_a_removed_state_is_counted_and_a_kind_in_use_stays(planner, register):
    given = answers("best")
    register.rows({"code": "A", "kind": "rockfall", "lon": 109, "lat": 38, **given}, scored_row("B", 0.3))
    catalogue = in_force(planner, "catalogue")
    index = next(i for i in rockfall(catalogue)["indexes"] if i["part"] == "V" and len(i["states"]) > 2)
    index["states"] = [state for state in index["states"] if state["id"] != given[index["id"]]]
    report = imported(planner, "catalogue", catalogue, dry_run=True)
    assert (report["losing_answers"], report["newly_provisional"], report["published"]) == (1, 1, False)
    catalogue["kinds"].remove(rockfall(catalogue))
    with pytest.raises(Refusal, match=r"rockfall cannot be removed while points have it \(2"):
        imported(planner, "catalogue", catalogue)
    assert rules.current_rules(planner).catalogue_version == 1


@on_sqlite
def test_bad_files_are_refused_with_the_cause(planner):
    standard, catalogue = in_force(planner, "standard"), in_force(planner, "catalogue")
    rockfall(catalogue)["indexes"][0]["weight"] += 0.1
    for name, document, cause in [
        ("standard", standard | {"consequence_limits": [10, 300, 90, 860]}, "rising limits"),
        ("standard", standard | {"matrix": standard["matrix"] | {"high": ["low"] * 5}}, "lower grade"),
        ("catalogue", catalogue, "sum to 1.1, not 1"),
        ("catalogue", [], "expected an object"),
        ("catalogue", {"kinds": [1, {"id": [], "indexes": 3}]}, "expected an object"),
        ("catalogue", in_force(planner, "catalogue") | {"note": {"en": "\0", "zh": ""}}, "cannot be stored"),
    ]:
        with pytest.raises(Refusal, match=cause):
            imported(planner, name, document)


@on_sqlite
def test_judgements_stay_only_while_the_weights_follow_from_them(planner):
    def drafted():
        return rule_drafts.show_draft(planner, "catalogue").rulebook.kind("rockfall")

    ids = [index.id for index in drafted().indexes_by_part["H"]][::-1]
    shares = [2] + [1] * (len(ids) - 1)
    weights = {index_id: share / sum(shares) for index_id, share in zip(ids, shares, strict=True)}
    with planner.store.write() as connection:
        rule_drafts.put_weights(
            planner, connection, "rockfall", "H", weights, [[a / b for b in shares] for a in shares]
        )
    assert drafted().judgements["H"][-1][0] == 2
    with planner.store.write() as connection:
        rule_drafts.put_weights(planner, connection, "rockfall", "H", dict.fromkeys(ids, 1 / len(ids)), None)
    assert "H" not in drafted().judgements


@on_sqlite
def test_publishing_a_draft_that_changes_nothing_is_audited_as_its_end(planner, admin):
    rule_drafts.edit_draft(planner, "standard", 0, lambda _: None)
    outcome = rule_publishing.start_publishing(
        planner, rule_publishing.start_preview(planner, "standard").id, None
    )
    assert outcome.result["published"] is False
    assert not rule_drafts.show_draft(planner, "standard").is_started
    entries = audit_trail.page_of(admin, audit_trail.Search(subject="standard", actor=planner.name)).entries
    assert [entry.row.action for entry in entries] == ["discard draft", "edit draft"]
