"""What is shown of a study's results. They are stored as given, so that each expected figure is plain."""

import csv
import io
import re

import openpyxl
import pytest
from playwright.sync_api import expect

from geohazard.features.pipelines.services import pipelines
from geohazard.features.studies.model.ranks import agreement_of, ranks_of, shared_segments
from geohazard.features.studies.services import studies
from geohazard.features.studies.services.study_methods import method_with_id, starting_inputs
from tests.support.web import on_sqlite

NAME = "=1+1 <b>study</b>"


@pytest.fixture
def study(planner, register):
    """`study(scores)`: 10 km in equal segments; the whole part of a score is its level, 0 the worst."""
    register.route()
    (line,) = pipelines.list_pipelines(planner)

    def add(scores, method="ahp-topsis", name=NAME, on_route=True, length_km=10, details=None):
        levels, step = method_with_id(method).levels, length_km / len(scores)
        segments = [
            [f"S{n + 1}", n * step, (n + 1) * step, score, levels[int(score)].id, details or {}]
            for n, score in enumerate(scores)
        ]
        inputs = starting_inputs(method).changed(on_route=on_route).model_dump(mode="json")
        results = {"format": 1, "segments": segments, "summary": {}, "warnings": []}
        return studies.create_study(planner, line.id, method, name, inputs, results if scores[0] else None)

    return add


def test_the_lowest_score_ranks_first_and_ties_share_the_worse_rank():
    assert ranks_of([0.9, 0.1 + 0.2, 0.3, 0.1]) == [4, 2, 2, 1]


def test_rank_correlation_takes_mean_ranks_and_is_undefined_for_equal_scores():
    found = agreement_of([[1, 2, 3, 4], [1, 2, 2, 9], [4, 3, 2, 1], [5, 5, 5, 5]]).correlations
    assert found[0, 1] == pytest.approx(4.5 / (5 * 4.5) ** 0.5)
    assert found[0, 2] == pytest.approx(-1)
    assert found[0, 3] is None


def test_a_code_on_another_stretch_is_another_segment():
    one, other = [("A", 0, 1), ("B", 1, 2), ("C", 2, 3)], [("C", 2.0001, 3), ("B", 1, 1.5), ("A", 0, 1)]
    assert shared_segments([one, other]) == [[0, 2], [2, 0]]


@on_sqlite
def test_the_worst_level_is_red_but_not_where_levels_are_only_relative(study, client_as):
    client = client_as("viewer")
    layer = client.get(f"/studies/{study([4.5, 0.5])}/layer").json
    assert [layer["levels"][each[4]]["look"] for each in layer["segments"]] == ["grade-low", "grade-high"]
    kent = client.get(f"/studies/{study([4.5, 0.5], 'kent')}/layer").json
    assert "no published levels" in kent["note"]
    assert not any(level["look"].startswith("grade") for level in kent["levels"])
    assert client.get(f"/studies/{study([1.5], on_route=False)}/layer").json["segments"] == []
    assert "no results yet" in client.get(f"/studies/{study([0])}/print").text


@on_sqlite
def test_tables_keep_every_digit_and_the_sheet_starts_with_the_least_safe(study, client_as):
    client, path = client_as("viewer"), f"/studies/{study([4.123456789, 0.5])}"
    with client.get(f"{path}/table.csv") as answer:
        header, first, _ = csv.reader(io.StringIO(answer.data.decode("utf-8-sig")))
    assert header[3] == "Score (higher is safer)"
    assert first[:5] == ["S1", "0", "5", "4.123456789", "2"]
    with client.get(f"{path}/table.xlsx") as answer:
        results, about = openpyxl.load_workbook(io.BytesIO(answer.data))
    assert (results["D2"].value, about["B1"].value, about["B1"].data_type) == (4.123456789, NAME, "s")
    page = client.get(f"{path}/print").text
    assert re.findall(r"<td>(S\d)</td>", page) == ["S2", "S1"]
    assert "catalogue version" not in page
    assert "<b>study" not in page


@on_sqlite
def test_a_methods_own_figures_go_under_their_criterion_or_level(study, client_as):
    criteria = starting_inputs("fuzzy-evaluation").indexes
    details = {"memberships": [0.6, 0.4, 0, 0, 0], "criterion_scores": list(range(len(criteria)))}
    study_id = study([4.5], "fuzzy-evaluation", details=details)
    with client_as("viewer").get(f"/studies/{study_id}/table.csv") as answer:
        (row,) = csv.DictReader(io.StringIO(answer.data.decode("utf-8-sig")))
    assert (row["Membership: Good"], row["Membership: Poor"]) == ("0.6", "0")
    assert row[f"Score (higher is safer): {criteria[1].label.pick('en')}"] == "1"


@on_sqlite
def test_a_comparison_shows_disagreement_and_says_when_segments_differ(study, client_as):
    client, first = client_as("viewer"), study([0.5, 1.5, 2.5, 3.5, 4.5])

    def against(other):
        return client.get(f"/studies/compare?study={first}&study={other}").text

    page = against(study([0.5, 4.5, 2.5, 3.5, 1.5], "kent"))
    assert "disagree: 2 of 5" in page
    assert re.findall(r'"row">(S\d)<', page) == ["S2", "S5", "S1", "S3", "S4"]
    assert ">0.10<" in page  # 1 − 6 × 18 / 120
    assert "Levels differ" not in page
    assert "The segments differ" not in page
    assert against(study([1.1, 1.5, 2.5, 3.5, 4.5])).count("Levels differ") == 1
    assert "compared and ranked: 2" in against(study([1.5, 2.5], length_km=4))
    assert "none has the same code and chainages" in against(study([1.5, 2.5]))
    assert "no such study" in against(999)


@on_sqlite
def test_the_map_shows_the_chosen_study_and_keeps_it_in_the_address(study, page_as):
    study_id = study([0.5 if n == 7000 else 3.5 + n % 2 for n in range(10_000)])
    page = page_as("viewer")
    page.goto("/")
    page.wait_for_selector("[data-ready]")
    page.click("#map-layers summary")
    page.select_option("#study", str(study_id))
    expect(page).to_have_url(re.compile(f"study={study_id}&"))
    page.reload()
    page.wait_for_selector("[data-ready]")
    expect(page.locator(".map-study")).to_have_count(3)
    expect(page.locator(".map-study").last).to_have_attribute("stroke", "#a50026")
    expect(page.locator("#study-legend")).to_contain_text("A higher score is safer")
    worst = page.locator(".strip-study").last
    assert worst.bounding_box()["width"] >= 1  # one metre in ten kilometres still shows
    worst.hover(force=True)
    expect(page.locator("#strip-reading")).to_contain_text(re.compile(r"S(69|70)\d\d .*higher is safer"))
    page.click("#map-layers summary")
    page.select_option("#study", "")
    expect(page.locator(".map-study, .strip-study")).to_have_count(0)
    expect(page).not_to_have_url(re.compile("study="))
