"""A plan as the sheets of a workbook, in the reader's language."""

from geohazard.features.remediation.model.plan_model import PER_MONEY, MissedDeadline, PlanItem, Reason, Site
from geohazard.features.remediation.services.plan_views import Plan, Solved
from geohazard.files.plain_csv import Cell
from geohazard.files.plain_xlsx import Sheet
from geohazard.refusal import Message, msg
from geohazard.web import formats
from geohazard.web.grades import grade_label
from geohazard.web.language import _, pick, translate

REASONS: dict[Reason, Message] = {
    "unanswered": msg("High only for want of answers"),
    "no_measure": msg("No measure lowers its risk"),
    "no_cure": msg("No measure removes the cause of its floor"),
    "currency": msg("Its measures are priced in another currency"),
    "excluded": msg("Excluded by the planner"),
    "work": msg("Has open work"),
    "accepted": msg("Accepted as it is"),
}


def why_text(item: PlanItem, currency: str) -> str:
    """Nothing, for a plan that did not record its reasons."""
    if item.why == "pinned":
        return _("The planner pinned it.")
    if item.why == "floor":
        if "high" in item.offer.floors_left:
            return _("Several floors hold it high, and no one measure removes them all.")
        return _("A floor holds it high, and this removes the cause.")
    if item.why == "strain":
        return _("Its strain reaches the limit on %(day)s.", day=item.site.limit_on)
    if item.why == "high":
        return _("It is high, so it must be treated.")
    if item.why == "value" and item.offer.cost:
        benefit = f"{PER_MONEY * item.removed / item.offer.cost:,.1f}"
        return _(
            "Good value: it removes %(risk)s for each %(amount)s.",
            risk=benefit,
            amount=formats.money(PER_MONEY, currency),
        )
    return _("It costs nothing.") if item.why else ""


def missed_text(missed: MissedDeadline, currency: str) -> str:
    more = _(
        "%(amount)s more in year %(number)s",
        amount=formats.money(missed.more_money, currency),
        number=missed.year,
    )
    if not missed.has_passed:
        return more
    passed = _("Nothing: it passes before the plan starts.")
    return f"{passed} {_('To treat it at once: %(money)s.', money=more)}" if missed.more_money else passed


def sheets_of(plan: Plan, solved: Solved) -> list[Sheet]:
    kinds = {kind.id: pick(kind.label) for kind in solved.catalogue.kinds}
    place = [_("Code"), _("Name"), _("Kind"), _("Chainage"), _("Grade"), "P_R", "E"]
    work = [
        _("Measure"),
        f"{_('Cost')} ({solved.totals.currency})",
        _("Grade after"),
        _("Risk removed"),
        _("Notes"),
        _("Year"),
        _("Reason"),
    ]
    currency, visits = solved.totals.currency, set(solved.details.worth_a_visit)

    def of_site(site: Site) -> list[Cell]:
        kind, before = kinds.get(site.kind) or _("Unclassified"), site.before
        where = formats.chainage(site.chainage_km, plan.pipeline)
        score = (before.p_r, before.e) if before.is_scored else (None, None)
        return [site.code, site.name, kind, where, grade_label(before.grade), *score]

    def of_item(item: PlanItem) -> list[Cell]:
        site, offer, is_pinned, *_rest = item
        notes = [
            (is_pinned, _("Pinned")),
            (offer.is_example_cost, _("Example cost")),
            (site.provisional, _("Provisional: a visit may be cheaper than works")),
            (site.id in visits, _("One visit could change what is bought here")),
        ]
        effect: list[Cell] = [grade_label(offer.after.grade), item.removed]
        noted = "; ".join(note for applies, note in notes if applies) or None
        return [
            *of_site(site),
            pick(offer.label),
            item.cost,
            *effect,
            noted,
            item.year,
            why_text(item, currency) or None,
        ]

    why = {
        point_id: f"{each.reason} ({formats.author(each.author)})"
        for point_id, each in plan.choices.why_excluded.items()
    }
    apart = (
        [*of_site(site), translate(REASONS[reason]), why.get(site.id)]
        for site, reason in solved.details.apart
    )
    headers = [
        _("Year"),
        _("From"),
        _("To"),
        _("Budget"),
        _("Planned cost"),
        _("Risk after"),
        _("Ordered"),
        _("Spent"),
    ]
    spending = dict(enumerate(plan.spending, 1))
    years: list[list[Cell]] = [
        [at, *year, *spending.get(at, (None, None))] for at, year in enumerate(solved.totals.years, 1)
    ]
    missed = [
        [*of_site(each.site), each.site.deadline, missed_text(each, currency), each.planned_year]
        for each in solved.details.missed
    ]
    further = [
        Sheet(_("Year by year"), headers, years if len(years) > 1 else []),
        Sheet(
            _("Deadlines that cannot be met"),
            [*place, _("Deadline"), _("What would meet it"), _("Planned for")],
            missed,
        ),
        Sheet(_("Monitoring"), place + work, list(map(of_item, solved.details.watched))),
    ]
    unfunded = Sheet(_("Left without money"), place + work, map(of_item, solved.details.unfunded))
    return [
        Sheet(_("Plan"), [_("Plan"), plan.row.name], _summary(plan, solved)),
        Sheet(_("Measures"), place + work, map(of_item, solved.details.items)),
        *([unfunded] if solved.details.unfunded else []),
        Sheet(_("Listed apart"), [*place, _("Reason"), _("Notes")], apart),
        *(sheet for sheet in further if sheet.rows),
    ]


def _summary(plan: Plan, solved: Solved) -> list[tuple[Cell, Cell]]:
    row, totals = plan.row, solved.totals
    approval = f"{formats.author(row.approver)}, {formats.moment(row.approved_at)}" if row.approver else None
    notes = [formats.sentence(translate(warning)) for warning in solved.warnings]
    notes += [_("Synthetic data")] if plan.pipeline.synthetic else []
    return [
        (_("Pipeline"), plan.pipeline.name),
        (_("Approval"), approval or _("Draft")),
        (_("Solved"), formats.moment(row.changed_at)),
        (_("Catalogue version"), totals.catalogue_version),
        (_("Standard version"), totals.standard_version),
        (_("Currency"), totals.currency),
        (_("Budget"), row.total_budget),
        (_("Cost"), totals.cost),
        (_("Shortfall"), totals.shortfall),
        (_("Points treated"), totals.points_treated),
        (_("Risk before"), totals.risk_before),
        (_("Risk after"), totals.risk_after),
        (_("Risk removed"), totals.risk_removed),
        (
            _("Removed by going down the ranking"),
            totals.removed_down_the_ranking if totals.is_plain else None,
        ),
        (_("Gap (%%)"), 100 * totals.gap),
        (_("High points before"), totals.grades_before["high"]),
        (_("High points after"), totals.grades_after["high"]),
        *((_("Notes"), note) for note in notes),
    ]
