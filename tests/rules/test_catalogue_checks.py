import re

import pytest

from geohazard.features.rules.files.starting_catalogue import starting_catalogue
from geohazard.features.rules.model.catalogue import Catalogue, Text
from geohazard.refusal import Refusal

CATALOGUE = starting_catalogue()
KIND = CATALOGUE.kinds[0]
INDEX = ("kinds", 0, "indexes", 0)


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        ((*INDEX, "weight"), 0.9, f"the weights of {KIND.id} H sum to"),
        ((*INDEX, "id"), KIND.indexes[1].id, "is used twice"),
        ((*INDEX, "id"), "PH", "the id PH is reserved"),
        ((*INDEX, "part"), "X", "X is not one of the parts"),
        ((*INDEX, "states", 1, "score"), 11, "kinds[1].indexes[1].states[2].score: must be at most 10"),
        ((*INDEX, "weight"), -0.1, "weight: must be at least 0"),
        ((*INDEX, "id"), "cracks ", "id: is not a valid id"),
        (("note", "en"), None, "note.en: must be text"),
        (("kinds", 0, "limits"), "strict", "must be one of: 'plain', 'bracketed'"),
        ((*INDEX, "states", 1, "id"), KIND.indexes[0].states[0].id, "is used twice"),
        (("kinds", 0, "id"), "unclassified", "is reserved"),
        (("kinds", 1, "id"), KIND.id, "is used twice"),
        (("kinds", 0, "position_index"), KIND.indexes[0].id, "an index of S"),
        (("kinds", 0, "judgements", "H"), [[1, "1/3"], [3, 1]], "one row for each index"),
        (("kinds", 0, "judgements", "H_prime"), [[1, 3], [3, 1]], "not reciprocal"),
        (("consequence", 0, "states", 0, "value"), 4, "PH must be from 5 to 10"),
        (("consequence",), [], "PH, SP, DI and RC"),
        (("format",), 2, "format: must be one of: 1"),
    ],
)
def test_a_bad_catalogue_is_refused(path, value, cause):
    document = place = CATALOGUE.model_dump(mode="json")
    for step in path[:-1]:
        place = place[step]
    place[path[-1]] = value
    with pytest.raises(Refusal, match=re.escape(cause)):
        Catalogue.read(document)


def test_survives_json():
    assert Catalogue.model_validate_json(CATALOGUE.model_dump_json()) == CATALOGUE


def test_a_changed_copy_looks_up_its_own_kinds():
    assert CATALOGUE.kind("rockfall").id == "rockfall"
    assert list(CATALOGUE.model_copy(update={"kinds": (KIND,)}).kinds_by_id) == [KIND.id]


def test_text_falls_back_to_the_other_language():
    assert [Text(en="High", zh="高").pick(lang) for lang in ("en", "zh", "zh_Hans")] == ["High", "高", "高"]
    assert Text(en="High", zh="").pick("zh") == "High"
