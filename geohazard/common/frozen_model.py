"""What catalogues, standards and method inputs share: a frozen model, and refusals that name the place."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from geohazard.common.text import check_storable
from geohazard.refusal import MAX_PROBLEMS, Problem, Refusal, msg

# Strict, because pydantic would otherwise read `true` as 1.
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]


Storable = Annotated[str, AfterValidator(check_storable)]


class Document(BaseModel):
    """Never changes once checked, so it may cache look-up tables."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    @classmethod
    def read(cls, document: object) -> Self:
        """Check parsed JSON or TOML, and refuse it with every fault and its place."""
        try:
            return cls.model_validate(document)
        except ValidationError as error:
            if error.error_count() > MAX_PROBLEMS:  # merely listing them could take gigabytes
                raise Refusal(msg("the input has %(count)s faults", count=error.error_count())) from None
            raise Refusal.of([_problem(fault) for fault in error.errors()]) from None

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A copy without the cached tables, which an update would leave stale."""
        copy = super().model_copy(update=update, deep=deep)
        for cached in copy.__dict__.keys() - type(self).model_fields.keys():
            del copy.__dict__[cached]
        return copy


def _problem(fault: Mapping[str, Any]) -> Problem:
    place = "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in fault["loc"])
    return Problem(_cause(fault), column=place.removeprefix(".") or None)


def _cause(fault: Mapping[str, Any]) -> str:
    context = fault.get("ctx", {})
    raised = context.get("error")
    if isinstance(raised, Refusal):
        return raised.message
    match fault["type"]:
        case "missing":
            return msg("is missing")
        case "extra_forbidden":
            return msg("is not a known key")
        case "float_type" | "finite_number":
            return msg("must be a number")
        case "int_type":
            return msg("must be a whole number")
        case "string_type":
            return msg("must be text")
        case "string_pattern_mismatch":
            return msg("is not a valid id: check for a blank, or for spaces at its ends")
        case "literal_error":
            return msg("must be one of: %(choices)s", choices=context["expected"].replace(" or ", ", "))
        case "greater_than":
            return msg("must be more than %(low)s", low=f"{context['gt']:g}")
        case "greater_than_equal":
            return msg("must be at least %(low)s", low=f"{context['ge']:g}")
        case "less_than_equal":
            return msg("must be at most %(high)s", high=f"{context['le']:g}")
        case "model_type" | "dict_type":
            return msg("expected an object with keys and values")
        case "list_type" | "tuple_type":
            return msg("expected a list")
    return str(fault["msg"])
