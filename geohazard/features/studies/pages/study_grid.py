"""The part of a study's values that one page shows: a section's columns, for some of the segments."""

import hashlib
from dataclasses import dataclass

from flask import request

from geohazard.features.studies.model.editing import family_of
from geohazard.features.studies.model.study_method import Column
from geohazard.features.studies.pages.study_forms import as_typed
from geohazard.features.studies.services.segment_studies import SegmentStudy
from geohazard.web.form_fields import page_asked

SEGMENTS_ON_A_PAGE = 50


@dataclass(frozen=True)
class Grid:
    sections: list[list[Column]]
    columns: list[Column]
    places: range
    page: int
    pages: int

    @classmethod
    def asked_for(cls, study: SegmentStudy) -> "Grid":
        """The section that holds the query's `column`, at its `page`."""
        by_section: dict[object, list[Column]] = {}
        for column in study.method.columns(study.inputs):
            by_section.setdefault(column.section, []).append(column)
        sections, wanted = list(by_section.values()), request.args.get("column")
        holding = [section for section in sections if any(column.id == wanted for column in section)]
        every = range(len(study.inputs.segments))
        pages = max(1, -(-len(every) // SEGMENTS_ON_A_PAGE))
        page = page_asked(pages)
        places = every[(page - 1) * SEGMENTS_ON_A_PAGE : page * SEGMENTS_ON_A_PAGE]
        return cls(sections, (holding or sections or [[]])[0], places, page, pages)

    def rows_digest(self, study: SegmentStudy) -> str:
        """Cells are named by place, so two people's changes merge only while the places mean the same."""
        rows = [study.inputs.segments[place].code for place in self.places]
        return hashlib.sha256(repr(rows).encode()).hexdigest()[:16]

    def typed_cells(self, study: SegmentStudy) -> dict[str, str]:
        return {
            f"cell-{place}-{column.id}": as_typed(study.inputs.cells(column.id)[place])
            for column in self.columns
            for place in self.places
        }

    @property
    def here(self) -> dict[str, str | int]:
        return {"column": self.columns[0].id, "page": self.page} if self.columns else {}

    @property
    def following(self) -> dict[str, str | int] | None:
        if self.page < self.pages:
            return self.here | {"page": self.page + 1}
        later = self.sections[self.sections.index(self.columns) + 1 :] if self.columns else []
        return {"column": later[0][0].id} if later else None

    @property
    def geological(self) -> dict[str, Column]:
        """The indexes that can follow from the hazard points."""
        return {
            family_of(each.id): each for section in self.sections for each in section if each.from_geology
        }
