"""What the API's lists share: paging by id, `updated_since`, and warnings of unknown parameters."""

import re
from collections.abc import Collection
from datetime import UTC, datetime
from typing import Any
from urllib.parse import urlencode

from flask import request
from pydantic import BaseModel, Field

from geohazard.common import clock
from geohazard.features.register.services.lists.feeds import FeedPage, Window
from geohazard.refusal import Refusal, msg

MAX_PER_PAGE = 10_000
SINCE_HELP = "Only what changed after this moment (ISO 8601). Send the `next_since` of your last reading."


class PagedQuery(BaseModel):
    pipeline: str | None = Field(None, description="A pipeline's name.")
    limit: int = Field(100, ge=1, description=f"A page holds {MAX_PER_PAGE} at most.")
    cursor: str | None = Field(None, description="As given in `next`.")


class ChangesQuery(PagedQuery):
    updated_since: str | None = Field(None, description=SINCE_HELP)


class Paged(BaseModel):
    next: str | None = Field(description="The address of the next page.")
    warnings: list[str] = Field([], description="Names each parameter that is unknown, and so had no effect.")


class PagedChanges(Paged):
    next_since: datetime | None = Field(None, description="The `updated_since` that misses no later change.")


def window_of(limit: int, cursor: str | None, updated_since: str | None = None) -> Window:
    since = _moment(updated_since) if updated_since else None
    return Window(min(limit, MAX_PER_PAGE), _read_cursor(cursor)[0] if cursor else 0, since)


def page_reply(page: FeedPage, cursor: str | None, known: Collection[str]) -> dict[str, Any]:
    # Rows that were already given may change while later pages are read, so the first page's moment holds.
    complete_to = _read_cursor(cursor)[1] if cursor else page.complete_to
    moment = complete_to.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%S.%fZ")
    following = urlencode(
        request.args.to_dict(flat=False) | {"cursor": f"{page.last_id}~{moment}"}, doseq=True
    )
    return {
        "items": page.items,
        "next": page.last_id and f"{request.base_url}?{following}",
        "next_since": moment,
        "warnings": unknown_parameters(known),
    }


def unknown_parameters(known: Collection[str]) -> list[str]:
    return [
        str(msg("the parameter %(name)s is unknown, and had no effect", name=name))
        for name in request.args
        if name not in known and name != "lang"
    ]


def _read_cursor(cursor: str) -> tuple[int, datetime]:
    if match := re.fullmatch(r"([0-9]{1,18})~([12][0-9T:.-]+Z)", cursor):
        try:
            return int(match[1]), datetime.fromisoformat(match[2])
        except ValueError:
            pass
    raise Refusal.at("cursor", msg("is not one that this server gave out"))


def _moment(text: str) -> datetime:
    """Without an offset, in the site's zone. An offset's plus sign that was not escaped arrives as a space."""
    try:
        moment = datetime.fromisoformat(re.sub(r"(:\d\d(?:\.\d+)?) (\d\d:?\d\d)$", r"\1+\2", text.strip()))
        return moment.replace(tzinfo=moment.tzinfo or clock.moment_on(moment.date()).tzinfo).astimezone(UTC)
    except (ValueError, OverflowError):
        raise Refusal.at("updated_since", msg("must be a moment, such as 2026-05-13T08:00:00Z")) from None
