"""Synthetic sites, graded by a made-up judge who weighs the indexes otherwise. No engineer gave these grades."""

import random

import numpy as np

from geohazard.features.rules.files.starting_catalogue import starting_catalogue
from geohazard.features.rules.model.catalogue import Catalogue
from geohazard.features.rules.model.scoring import Scorer
from geohazard.features.rules.model.standard import GRADES
from tests.support.register import CONSEQUENCE, cells


def other_weights(kind_id, seed):
    draw, document = np.random.default_rng(seed), starting_catalogue().model_dump(mode="json")
    (kind,) = (each for each in document["kinds"] if each["id"] == kind_id)
    for part in dict.fromkeys(index["part"] for index in kind["indexes"]):
        indexes = [index for index in kind["indexes"] if index["part"] == part]
        weights = draw.dirichlet([0.7] * len(indexes)) * 0.9 + 0.1 / len(indexes)
        for index, weight in zip(indexes, weights, strict=True):
            index["weight"] = float(weight)
    return Catalogue.read(document)


def judged_rows(standard, count, kind_id="clay_landslide", seed=1, slips=0.05):
    """Rows of a points file. The judge slips by a grade at that share of sites. `p_r` is the judge's own."""
    draw, judge = random.Random(seed), Scorer(other_weights(kind_id, seed), standard)
    indexes = starting_catalogue().kind(kind_id).indexes
    for number in range(count):
        badness = draw.uniform(0.3, 0.9)
        given = {
            index.id: (index.worst_state if draw.random() < badness**2 else draw.choice(index.states)).id
            for index in indexes
        }
        (score,) = judge.score_many([kind_id], [given | CONSEQUENCE])
        rank = GRADES.index(score.matrix_grade) + (draw.choice((-1, 1)) if draw.random() < slips else 0)
        row = cells(f"S{number}", given | CONSEQUENCE, kind_id, lat=38 + 0.1 * number / count)
        yield row | {"expert_grade": GRADES[min(max(rank, 0), 4)]}, score.p_r
