"""The form of a plan's name, budgets and terms."""

from flask import request

from geohazard.features.remediation.model.plan_model import MAX_YEARS, Terms
from geohazard.features.remediation.services.plan_solving import parse_budget, read_terms
from geohazard.files.dates import parse_date
from geohazard.refusal import Refusal, msg
from geohazard.web.form_fields import amount, number, parsed


def name_and_budget() -> tuple[str, float]:
    return request.form.get("name", ""), parse_budget(request.form.get("budget", ""))


def terms() -> Terms | None:
    """None for a form without them. The plan ends with the last year that has a budget."""
    if "starts_on" not in request.form:
        return None
    later = [amount(f"budget_{year}") for year in range(2, MAX_YEARS + 1)]
    while later and later[-1] is None:
        later.pop()
    if None in later:
        raise Refusal.at(f"budget_{later.index(None) + 2}", msg("must be filled in"))
    given = {name: number(name) for name in ("inflation_pct", "neighbours_km", "least_benefit")}
    rest = {"starts_on": parsed("starts_on", parse_date), "mobilisation_cost": amount("mobilisation_cost")}
    return read_terms({**given, **rest, "later_budgets": later})
