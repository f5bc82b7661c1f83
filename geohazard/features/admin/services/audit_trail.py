"""Reading the audit trail: a page of it, or all that a search finds as a file."""

import ast
import json
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.features.accounts.services import credentials
from geohazard.features.admin.store import audit_search
from geohazard.features.admin.store.audit_search import Search
from geohazard.features.remediation.model.plan_model import Choices
from geohazard.features.remediation.store.choice_names import ChoiceNames, names_in
from geohazard.files import plain_csv
from geohazard.refusal import Refusal, msg
from geohazard.store.audit import AuditRow
from geohazard.store.columns import MAX_ID

__all__ = ["ChoiceNames", "Entry", "Page", "Search", "page_of", "write_csv"]

PAGE_ROWS = 100
_CHUNK_ROWS = 5000
_HEADERS = ("id", "at", "actor", "action", "subject", "subject_id", "subject_name", "details")
_details_text = json.JSONEncoder(ensure_ascii=False).encode


class Entry(NamedTuple):
    row: AuditRow
    subject_name: str | None
    is_removed: bool
    choices: tuple[Choices, ChoiceNames] | None = None  # of a plan, on a page


class Page(NamedTuple):
    entries: list[Entry]
    next_before_id: int | None


def page_of(caller: Caller, search: Search, before_id: int | None = None) -> Page:
    caller.require("admin")
    _check(search)
    if before_id is not None and not 0 <= before_id <= MAX_ID:
        raise Refusal(msg("this page's address is damaged; start again from the first page"))
    with caller.store.read() as connection:
        entries = _entries(connection, search, before_id, PAGE_ROWS + 1)
        shown = _with_choices(connection, entries[:PAGE_ROWS])
    return Page(shown, shown[-1].row.id if len(entries) > PAGE_ROWS else None)


def write_csv(caller: Caller, search: Search, path: Path) -> None:
    """Every match, from one state of the store."""
    caller.require("admin")
    _check(search)
    with caller.store.read() as connection:
        plain_csv.write_csv(path, _HEADERS, _csv_rows(connection, search))


def _csv_rows(connection: Connection, search: Search) -> Iterator[list[plain_csv.Cell]]:
    before_id = None
    while entries := _entries(connection, search, before_id, _CHUNK_ROWS):
        for row, name, *_ in entries:
            at, details = row.at.isoformat(timespec="seconds"), _details_text(row.details)
            yield [row.id, at, row.actor, row.action, row.subject, row.subject_id, name, details]
        before_id = entries[-1].row.id


def _entries(connection: Connection, search: Search, before_id: int | None, most: int) -> list[Entry]:
    rows = audit_search.matching(connection, search, credentials.name_key(search.name), before_id, most)
    names = audit_search.subject_names(connection, rows)
    removals = audit_search.last_removals(connection, rows)
    keyed = ((_as_data(row), (row.subject, row.subject_id)) for row in rows)
    return [Entry(row, names.get(key), row.id <= removals.get(key, 0)) for row, key in keyed]


def _with_choices(connection: Connection, entries: list[Entry]) -> list[Entry]:
    chosen = {
        row.id: Choices.read(row.details["choices"])
        for row, *_ in entries
        if row.subject == "plan" and "choices" in row.details
    }
    names = names_in(connection, chosen.values())
    return [
        each._replace(choices=(chosen[each.row.id], names)) if each.row.id in chosen else each
        for each in entries
    ]


def _as_data(row: AuditRow) -> AuditRow:
    """Release 0.1 kept an event's revision as pairs of texts in Python's notation."""
    if (row.subject, row.action) != ("event", "revise") or "after" in row.details:
        return row
    sides = ({name: _literal(pair[side]) for name, pair in row.details.items()} for side in (0, 1))
    return row._replace(details=dict(zip(("before", "after"), sides, strict=True)))


def _literal(text: str) -> object:
    try:
        return json.loads(json.dumps(ast.literal_eval(text)))
    except (ValueError, SyntaxError, TypeError):
        return text


def _check(search: Search) -> None:
    for field, value in asdict(search).items():
        if isinstance(value, str) and "\0" in value:
            raise Refusal.at(field, msg("a search cannot hold a NUL character"))
    if search.first_day and search.last_day and search.last_day < search.first_day:
        raise Refusal.at("last_day", msg("the last day is before the first"))
