"""An analysis form's texts, to the document of inputs and back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from geohazard.features.analyses.files.section_text import read_section, write_section
from geohazard.features.analyses.model.analysis_types import AnalysisType
from geohazard.features.analyses.model.fields import Field
from geohazard.files.numerals import parse_number
from geohazard.refusal import Problem, Refusal

Texts = dict[str, str]


@dataclass
class AnalysisForm:
    analysis_type: AnalysisType
    own: Texts
    rows: list[Texts]

    @classmethod
    def empty(cls, analysis_type: AnalysisType) -> Self:
        defaults = {field.key: field.default for field in analysis_type.fields}
        return cls(
            analysis_type, _written(analysis_type.fields, defaults), [{}] if analysis_type.rows_key else []
        )

    @classmethod
    def holding(cls, analysis_type: AnalysisType, document: Mapping[str, Any]) -> Self:
        rows = document.get(analysis_type.rows_key or "", [])
        return cls(
            analysis_type,
            _written(analysis_type.fields, document),
            [_written(analysis_type.row_fields, row) for row in rows],
        )

    @classmethod
    def sent(cls, analysis_type: AnalysisType, sent: Mapping[str, str]) -> Self:
        form = cls(analysis_type, {field.key: sent.get(field.key, "") for field in analysis_type.fields}, [])
        # One row too many is read, so that it is refused rather than dropped.
        for number in range(1, analysis_type.most_rows + 2):
            names = {field.key: form.prefix(number) + field.key for field in analysis_type.row_fields}
            if any(name in sent for name in names.values()):
                form.rows.append({key: sent.get(name, "") for key, name in names.items()})
        return form

    def prefix(self, row_number: int) -> str:
        return f"{self.analysis_type.rows_key}[{row_number}]."

    def add_row(self) -> None:
        if len(self.rows) < self.analysis_type.most_rows:
            self.rows.append({})

    def remove_row(self, number: int) -> None:
        if len(self.rows) > 1 and 1 <= number <= len(self.rows):
            del self.rows[number - 1]

    def read(self) -> tuple[dict[str, Any], list[Problem]]:
        """An unreadable text is left out and reported. It must never be taken for a blank."""
        problems: list[Problem] = []
        document = {"sort": self.analysis_type.id, **_read(self.analysis_type.fields, self.own, "", problems)}
        if self.analysis_type.rows_key:
            document[self.analysis_type.rows_key] = [
                _read(self.analysis_type.row_fields, row, self.prefix(number), problems)
                for number, row in enumerate(self.rows, 1)
            ]
        return document, problems

    def texts(self) -> Texts:
        """By the name of each control."""
        rows = enumerate(self.rows, 1)
        return self.own | {
            self.prefix(number) + key: text for number, row in rows for key, text in row.items()
        }


def _written(fields: Sequence[Field], values: Mapping[str, Any]) -> Texts:
    return {
        field.key: write_section(value if field.is_line else [[value]])
        for field in fields
        if (value := values.get(field.key)) is not None
    }


def _read(fields: Sequence[Field], texts: Texts, prefix: str, problems: list[Problem]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for field in fields:
        if not (text := texts.get(field.key, "")).strip():
            continue
        try:
            if field.is_line:
                values[field.key] = [list(pair) for pair in read_section(text)]
            else:
                values[field.key] = parse_number(text, largest=field.high)
        except Refusal as refusal:
            problems.append(Problem(refusal.message, column=prefix + field.key))
    return values
