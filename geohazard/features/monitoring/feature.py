"""What the monitoring feature adds to the product."""

from geohazard.feature import Chore, Feature
from geohazard.refusal import msg

FEATURE = Feature(
    tables=("monitoring.store.tables",),
    point_columns={"instruments.point_id": True},
    blueprints=("monitoring.api.readings",),
    commands={
        "alarms": "monitoring.cli.monitoring:alarms",
        "import insar": "monitoring.cli.monitoring:insar",
        "import readings": "monitoring.cli.monitoring:readings",
    },
    chores=(Chore(60, "monitoring.services.raising:keep_watch"),),
    score_followers=("monitoring.services.raising:AlarmFollower",),
    audit_labels="monitoring.audit_labels:AUDIT_LABELS",
    notice_topics={
        "alarm": msg("Alarm"),
        "alarm_closed": msg("Alarm closed"),
        "satellite": msg("Satellite movement"),
    },
    hooks={"movement_since": "monitoring.services.series:movement_since"},
)
