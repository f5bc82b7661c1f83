"""Red flags: answers that set a least grade, because a product of weighted sums would dilute them."""

from typing import Annotated, Literal

from pydantic import Field

from geohazard.common.frozen_model import Document
from geohazard.features.rules.model.catalogue import Catalogue, Id, Kind, Text
from geohazard.features.rules.model.records import Answers


class RedFlag(Document):
    """It fires when every index in `when` has one of the states listed. No `kinds` means every kind that asks them."""

    id: Id
    grade: Literal["high", "relatively_high", "moderate", "relatively_low"]
    when: Annotated[dict[Id, Annotated[tuple[Id, ...], Field(min_length=1)]], Field(min_length=1)]
    kinds: tuple[Id, ...] = ()
    reason: Text
    action: Text

    def applies_to(self, kind: Kind) -> bool:
        return (not self.kinds or kind.id in self.kinds) and self.when.keys() <= kind.indexes_by_id.keys()

    def can_fire(self, catalogue: Catalogue) -> bool:
        return any(
            all(
                not kind.indexes_by_id[index].states_by_id.keys().isdisjoint(states)
                for index, states in self.when.items()
            )
            for kind in catalogue.kinds
            if self.applies_to(kind)
        )

    def rows_that_fire(self, answers: list[Answers]) -> list[int]:
        (first, states), *others = self.when.items()
        rows = [row for row, given in enumerate(answers) if given.get(first) in states]
        for index, states in others:
            rows = [row for row in rows if answers[row].get(index) in states]
        return rows

    def open_questions(self, answers: Answers) -> list[str]:
        """The unanswered indexes on which it hangs. There are none once an answer has ruled it out."""
        if any(index in answers and answers[index] not in states for index, states in self.when.items()):
            return []
        return [index for index in self.when if index not in answers]
