"""What a planner says about an uploaded file."""

from pydantic import BaseModel, ConfigDict

from geohazard.features.exchange.files.point_fields import answer_header
from geohazard.features.rules.model.catalogue import FACTORS, PARTS, Catalogue
from geohazard.files.options import DateOrder, DecimalMark, PairOrder, ReadOptions, Wording

FIELDS = ("code", "name", "kind", "lon", "lat", "chainage", "inspected_on", "expert_grade")
AS_TEXT = "-"  # no id can be this


class ImportChoices(BaseModel):
    model_config = ConfigDict(frozen=True)

    sheet: str | None = None
    encoding: str | None = None
    crs: str | None = None
    dates: DateOrder | None = None
    decimal: DecimalMark | None = None
    order: PairOrder | None = None
    all_sheets: bool = False
    corrects: bool | None = None
    kind: str | None = None
    within_m: float | None = None
    as_candidates: bool = False
    where: list[tuple[str, str]] = []
    columns: dict[str, str] = {}  # header -> field or AS_TEXT, where it is not left to the guess
    kinds: dict[str, str] = {}
    states: list[tuple[Wording, str]] = []

    def read_options(self) -> ReadOptions:
        return ReadOptions(
            sheet=self.sheet,
            encoding=self.encoding,
            crs=self.crs,
            dates=self.dates,
            decimal=self.decimal,
            order=self.order,
            all_sheets=self.all_sheets,
            kind=self.kind,
            where=self.where,
            columns={field: header for header, field in self.columns.items() if field != AS_TEXT},
            kept_as_text=[header for header, field in self.columns.items() if field == AS_TEXT],
            kinds=self.kinds,
            states=dict(self.states),
        )

    def fitted(self, headers: list[str], catalogue: Catalogue) -> "ImportChoices":
        """Without what the file or the catalogue no longer has, which no form could show or undo."""
        indexes = (answer_header(index.id) for kind in catalogue.kinds for index in kind.indexes)
        fields = {AS_TEXT, *FIELDS, *PARTS, *FACTORS, *indexes}
        kinds = catalogue.kinds_by_id
        kept = {
            "kind": self.kind if self.kind in kinds else None,
            "where": [(header, text) for header, text in self.where if header in headers],
            "columns": {name: to for name, to in self.columns.items() if name in headers and to in fields},
            "kinds": {wording: kind for wording, kind in self.kinds.items() if kind in kinds},
        }
        return self.model_copy(update=kept)
