"""The audit trail's words: those that several features use, and all features' together."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache

from geohazard.feature import Features, load
from geohazard.refusal import Message, msg


@dataclass(frozen=True)
class AuditLabels:
    """The names of a feature's actions, subjects and details in the audit trail."""

    actions: Mapping[str, Message] = field(default_factory=dict)
    # Each with its page, where {} stands for the id.
    subjects: Mapping[str, tuple[Message, str | None]] = field(default_factory=dict)
    details: Mapping[str, Message] = field(default_factory=dict)
    # The names of stored ids, by subject and detail.
    words: Mapping[tuple[str, str], Mapping[str, Message]] = field(default_factory=dict)


_SHARED = AuditLabels(
    actions={
        "add": msg("Added"),
        "assign": msg("Assigned"),
        "close": msg("Closed"),
        "edit": msg("Edited"),
        "import": msg("Imported"),
        "open": msg("Opened"),
        "publish": msg("Published"),
        "remove": msg("Removed"),
        "reopen": msg("Reopened"),
        "restore": msg("Restored"),
        "retire": msg("Retired"),
        "start": msg("Work started"),
        "turn_off_mail": msg("Mail turned off"),
        "turn_off_webhook": msg("Webhook turned off"),
        "upload": msg("Uploaded"),
        "withdraw": msg("Withdrawn"),
    },
    details={
        "added": msg("Added"),
        "address": msg("Address"),
        "answers": msg("Answers"),
        "attributes": msg("Other columns"),
        "catalogue_version": msg("Catalogue version"),
        "cause": msg("Cause"),
        "chainage_km": msg("Chainage (km)"),
        "choices": msg("Pinned and excluded"),
        "code": msg("Code"),
        "count": msg("Count"),
        "deadline": msg("Deadline"),
        "details": msg("Details"),
        "file": msg("File"),
        "file_name": msg("File"),
        "from_km": msg("From (km)"),
        "gap": msg("Gap to the optimum"),
        "grade": msg("Grade"),
        "host": msg("Host"),
        "id": msg("Serial number"),
        "inspection_id": msg("Inspection number"),
        "inspector": msg("Inspector"),
        "kind": msg("Kind"),
        "label": msg("Label"),
        "language": msg("Language"),
        "lat": msg("Latitude"),
        "left_out": msg("Left out"),
        "length_km": msg("Length (km)"),
        "lon": msg("Longitude"),
        "name": msg("Name"),
        "note": msg("Note"),
        "offset_m": msg("Offset (m)"),
        "outside": msg("Outside"),
        "owner": msg("Owner"),
        "pipeline_id": msg("Pipeline number"),
        "pipeline_ids": msg("Pipeline number"),
        "pipelines": msg("Pipelines"),
        "point_id": msg("Point number"),
        "points": msg("Points"),
        "points_treated": msg("Points treated"),
        "reason": msg("Reason"),
        "rejected": msg("Rejected"),
        "removed": msg("Removed"),
        "replaced": msg("Replaced"),
        "role": msg("Role"),
        "sha256": msg("Checksum"),
        "size_bytes": msg("Size (bytes)"),
        "standard_version": msg("Standard version"),
        "steps": msg("Comparisons"),
        "to_km": msg("To (km)"),
        "updated": msg("Updated"),
        "user": msg("User"),
        "uuid": msg("Inspection id"),
        "version": msg("Version"),
    },
)


@cache
def labels_of(features: Features) -> AuditLabels:
    """What has no label is shown as stored."""
    every = [_SHARED, *(load(feature.audit_labels) for feature in features.members if feature.audit_labels)]
    return AuditLabels(
        {key: label for each in every for key, label in each.actions.items()},
        {key: label for each in every for key, label in each.subjects.items()},
        {key: label for each in every for key, label in each.details.items()},
        {key: words for each in every for key, words in each.words.items()},
    )
