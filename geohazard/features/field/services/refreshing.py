"""What a phone lacks of a stretch.

Each part bears a mark of its content, and the phone says which marks it holds. No clock or log is trusted, so a late
commit, a restored backup or another user's sign-in cannot leave it with other data than a download gives.
"""

import base64
import hashlib
from collections.abc import Sequence

from geohazard.features.field.services.field_models import Refresh, Stretch, StretchChanges

MARK_LENGTH = 10  # 60 bits


def mark_of(content: str) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content.encode()).digest())[:MARK_LENGTH].decode()


def digest_of(stretch: Stretch) -> str:
    """The mark of all but the points, and then that of the points' marks."""
    setting = stretch.model_dump_json(exclude={"downloaded_at", "points", "digest"})
    return mark_of(setting) + mark_of("".join(point.mark for point in stretch.points))


def refresh_of(stretch: Stretch, held_digest: str, held_marks: Sequence[str]) -> Refresh:
    """Everything, if the rules, the route or the pipe have changed, or the marks are not those of the digest."""
    if held_digest != stretch.digest[:MARK_LENGTH] + mark_of("".join(held_marks)):
        return Refresh(downloaded_at=stretch.downloaded_at, stretch=stretch)
    held, present = set(held_marks), {point.mark for point in stretch.points}
    changes = StretchChanges(
        digest=stretch.digest,
        gone=[mark for mark in held_marks if mark not in present],
        points=[(place, point) for place, point in enumerate(stretch.points) if point.mark not in held],
    )
    return Refresh(downloaded_at=stretch.downloaded_at, changes=changes)
