"""The places where a feature may add to the pages and the work of the features below it."""

from typing import Literal

# Where a `Panel` may stand, under the subject that its `load` is given.
Slot = Literal[
    # A `PointCard`: the point's first screen.
    "point.actions",
    "point.alerts",
    "point.trend",
    "point.next",
    "point.map",
    "point.side",
    # In place of its due date, there and on its card.
    "point.due",
    # Its tabs Evidence and Work, where a panel with the class `is-empty` shows only its buttons.
    "point.main",
    "point.work",
    # Its other pages.
    "retire.alerts",
    "inspect.fields",
    "card.findings",
    "card.treatment",
    # A pipeline.
    "pipeline.actions",
    "pipeline.side",
    "terrain.actions",
    # The list of pipelines.
    "pipelines.row",
    # An event. Each row gives its `point`.
    "call_out.point",
    # A work order.
    "work_order.main",
    # None.
    "map.layers",
    "review.actions",
    "today.lead",
]

# Each under its arguments, and when it is called.
Hook = Literal[
    # (store): whenever a store is opened, to give a new one its starting data.
    "first_use",
    # (app): once, as the Flask application is made.
    "app_setup",
    # (store, token): for the caller of an API request.
    "token_holder",
    # (connection, rules, pipeline_id, route, old): when a route or markers change. `old` is None at first.
    "route_follower",
    # (connection, pipeline_id, route, old): just before that, for a stretch that points are tested against.
    "stretch_follower",
    # (connection, pipeline_id): when a pipeline's own diameter, wall, pressure or product is edited.
    "pipeline_follower",
    # (caller, submission): before the desk form's inspection is stored.
    "inspection_form_check",
    # (): for a query of `point_id` and `user_id`, the points given to someone other than their stretch's holder.
    "hand_assignments",
    # (caller, connection, selection, points): for JSON by key, which a phone has in `pack.additions`, and the same
    # by point id for `point.additions`. The same data must give the same JSON, or every refresh downloads it.
    "stretch_additions",
    # (caller, connection, restored, kept): once a duplicate's rows are back, and before the two are scored.
    "merge_undone",
    # (connection, point_id, day): for what instruments have measured at a point since that day, or None.
    "movement_since",
    # (connection, point): for the diameter and cover that a new stability analysis starts with.
    "pipe_figures",
    # (connection, point_ids): in the transaction that changes those points' readings or resets.
    "readings_follower",
    # (caller, connection, sites): for a list of `Offer` for each (point, kind), shown beside the questions.
    "offered_answers",
    # (caller, connection, card): for a timeline's `Entry` rows, each saying only what was known at its time.
    "timeline_entries",
    # (connection, point_ids): by a plan, for the day on which each point reaches its strain limit.
    "strain_limits",
    # (connection, order, actor): just before the commit that verifies a mending order, or takes that back.
    "repair_follower",
    # (today): for the columns of a point's work and acceptance in the GIS layer and exports.
    "work_columns",
    # (caller, connection, pipeline_id): for a `Band` of the alignment sheet under the map.
    "sheet_band",
    # (connection, survey): when a survey of the ground is removed.
    "survey_removed",
    # (caller, pipeline): when the demo's points and work are in place.
    "demo_step",
]
