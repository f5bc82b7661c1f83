"""The forms of a measure and of a quote, read into what the services take."""

from flask import request

from geohazard.features.remediation.services.measures import Draft
from geohazard.features.rules.model.catalogue import PARTS
from geohazard.refusal import Refusal, msg
from geohazard.web.form_fields import amount, number


def draft() -> Draft:
    form = request.form
    if (cost := amount("cost")) is None:
        raise Refusal.at("cost", msg("must be filled in"))
    return Draft(
        label_en=form.get("label_en", ""),
        label_zh=form.get("label_zh", ""),
        cost=cost,
        answers={
            field.removeprefix("answers."): state
            for field, state in form.items()
            if field.startswith("answers.") and state
        },
        parts={part: given for part in PARTS if (given := number(f"parts.{part}")) is not None},
        is_example_cost="is_example_cost" in form,
        is_monitoring="is_monitoring" in form,
        yearly_cost=amount("yearly_cost") or 0.0,
        needs={
            field.removeprefix("needs."): form.getlist(field) for field in form if field.startswith("needs.")
        },
        mends=form.getlist("mends"),
    )
