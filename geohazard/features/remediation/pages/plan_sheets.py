"""A plan as the sheets of a workbook, in the reader's language."""

from geohazard.features.remediation.model.plan_model import PlanItem, Reason, Site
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
    "excluded": msg("Excluded by the planner"),
    "work": msg("Has open work"),
    "accepted": msg("Accepted as it is"),
}


def sheets_of(plan: Plan, solved: Solved) -> list[Sheet]:
    kinds = {kind.id: pick(kind.label) for kind in solved.catalogue.kinds}
    place = [_("Code"), _("Name"), _("Kind"), _("Chainage"), _("Grade"), "P_R", "E"]
    work = [
        _("Measure"),
        f"{_('Cost')} ({solved.totals.currency})",
        _("Grade after"),
        _("Risk removed"),
        _("Notes"),
    ]

    def of_site(site: Site) -> list[Cell]:
        kind, before = kinds.get(site.kind) or _("Unclassified"), site.before
        where = formats.chainage(site.chainage_km, plan.pipeline)
        return [site.code, site.name, kind, where, grade_label(before.grade), before.p_r, before.e]

    def of_item(item: PlanItem) -> list[Cell]:
        site, offer, is_pinned = item
        notes = [
            (is_pinned, _("Pinned")),
            (offer.is_example_cost, _("Example cost")),
            (site.provisional, _("Provisional: a visit may be cheaper than works")),
        ]
        effect: list[Cell] = [grade_label(offer.after.grade), site.before.risk - offer.after.risk]
        noted = "; ".join(note for applies, note in notes if applies) or None
        return [*of_site(site), pick(offer.label), offer.cost, *effect, noted]

    why = {
        point_id: f"{each.reason} ({formats.author(each.author)})"
        for point_id, each in plan.choices.why_excluded.items()
    }
    apart = (
        [*of_site(site), translate(REASONS[reason]), why.get(site.id)]
        for site, reason in solved.details.apart
    )
    unfunded = Sheet(_("Left without money"), place + work, map(of_item, solved.details.unfunded))
    return [
        Sheet(_("Plan"), [_("Plan"), plan.row.name], _summary(plan, solved)),
        Sheet(_("Measures"), place + work, map(of_item, solved.details.items)),
        *([unfunded] if solved.details.unfunded else []),
        Sheet(_("Listed apart"), [*place, _("Reason"), _("Notes")], apart),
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
        (_("Budget"), row.budget),
        (_("Cost"), totals.cost),
        (_("Shortfall"), totals.shortfall),
        (_("Points treated"), totals.points_treated),
        (_("Risk before"), totals.risk_before),
        (_("Risk after"), totals.risk_after),
        (_("Risk removed"), totals.risk_removed),
        (_("Removed by going down the ranking"), totals.removed_down_the_ranking),
        (_("Gap (%%)"), 100 * totals.gap),
        (_("High points before"), totals.grades_before["high"]),
        (_("High points after"), totals.grades_after["high"]),
        *((_("Notes"), note) for note in notes),
    ]
