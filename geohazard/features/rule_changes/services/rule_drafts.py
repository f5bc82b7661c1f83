"""The draft of the catalogue and the draft of the standard, which planners share. A draft is always valid."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.features.rule_changes.model.catalogue_editing import checked_catalogue, completed
from geohazard.features.rule_changes.store import rule_drafts
from geohazard.features.rules.model.catalogue import Catalogue
from geohazard.features.rules.model.standard import Standard
from geohazard.features.rules.services import rules
from geohazard.features.rules.services.rules import Rulebook
from geohazard.features.rules.store.rule_versions import Name
from geohazard.files.json_document import read_method_input
from geohazard.refusal import Conflict, Problem, Refusal, msg
from geohazard.store.dialects import lock


class Draft(NamedTuple):
    """Until someone starts a draft, `rulebook` is the version in force and `author` is None."""

    rulebook: Rulebook
    revision: int
    base_version: int
    author: str | None = None
    changed_at: datetime | None = None

    @property
    def is_started(self) -> bool:
        return self.author is not None


def show_draft(caller: Caller, name: Name) -> Draft:
    caller.require("planner")
    with caller.store.read() as connection:
        return draft_of(caller, connection, name)


def edit_draft(
    caller: Caller, name: Name, revision: int | None, change: Callable[[dict[str, Any]], object]
) -> None:
    """`change` edits the draft in place, as parsed JSON. `revision` is the one that the editor saw."""
    caller.require("planner")
    with caller.store.write() as connection:
        _edit(caller, connection, name, revision, change)


def _edit(
    caller: Caller,
    connection: Connection,
    name: Name,
    revision: int | None,
    change: Callable[[dict[str, Any]], object],
) -> None:
    draft = held_draft(caller, connection, name, revision)
    document = draft.rulebook.model_dump(mode="json")
    change(document)
    _save(caller, connection, name, draft, checked(document, draft.rulebook))


def upload_draft(caller: Caller, name: Name, revision: int, content: bytes) -> None:
    """A file takes the draft's place."""
    caller.require("planner")
    with caller.store.write() as connection:
        draft = held_draft(caller, connection, name, revision)
        current = rules.in_force(caller.store, connection).rulebook(name)
        _save(caller, connection, name, draft, read_rulebook(content, current))


def discard_draft(caller: Caller, name: Name, revision: int) -> None:
    caller.require("planner")
    with caller.store.write() as connection:
        draft = held_draft(caller, connection, name, revision)
        rule_drafts.put(connection, name, draft.revision + 1, None, caller.name, {})
        caller.audit(connection, "discard draft", name, None)


def put_weights(
    caller: Caller,
    connection: Connection,
    kind_id: str,
    part: str,
    weights: Mapping[str, float],
    judgements: Sequence[Sequence[float]] | None,
) -> None:
    """Put one part's weights into the draft catalogue. `judgements` is in the order of `weights`."""
    caller.require("planner")

    def change(document: dict[str, Any]) -> None:
        kind: dict[str, Any] = next(
            (kind for kind in document["kinds"] if kind["id"] == kind_id), {"indexes": []}
        )
        indexes = [index for index in kind["indexes"] if index["part"] == part]
        if not indexes or {index["id"] for index in indexes} != set(weights):
            raise Conflict(msg("the draft catalogue has other indexes than those that were compared"))
        for index in indexes:
            index["weight"] = float(weights[index["id"]])
        if judgements is not None:
            order = [list(weights).index(index["id"]) for index in indexes]
            kind["judgements"][part] = [[float(judgements[i][j]) for j in order] for i in order]

    _edit(caller, connection, "catalogue", None, change)


def read_rulebook(content: bytes, current: Rulebook) -> Rulebook:
    document = read_method_input(content)
    if isinstance(current, Standard) and isinstance(document, dict):
        # A file from release 0.1 knows neither, and must not remove the flags by its silence.
        document = current.model_dump(mode="json", include={"red_flags", "visits_needed"}) | document
    return checked(completed(document, current) if isinstance(current, Catalogue) else document, current)


def checked(document: object, before: Rulebook) -> Rulebook:
    return checked_catalogue(document, before) if isinstance(before, Catalogue) else Standard.read(document)


def check_kinds_kept(connection: Connection, before: Rulebook, after: Rulebook) -> None:
    if not isinstance(before, Catalogue) or not isinstance(after, Catalogue):
        return
    removed = before.kinds_by_id.keys() - after.kinds_by_id.keys()
    if removed and (counts := rule_drafts.points_of_kinds(connection, removed)):
        causes = (
            msg(
                "the kind %(kind)s cannot be removed while points have it (%(count)s, counting retired ones)",
                kind=kind,
                count=count,
            )
            for kind, count in sorted(counts.items())
        )
        raise Refusal.of([Problem(cause) for cause in causes])


def check_new_flags(current: rules.Rules, after: Rulebook) -> None:
    """A misspelt index or state would make a flag that never fires."""
    for flag in after.red_flags if isinstance(after, Standard) else ():
        if flag not in current.standard.red_flags and not flag.can_fire(current.catalogue):
            raise Refusal(
                msg("the red flag %(id)s could never fire: no kind has all of its answers", id=flag.id)
            )


def draft_of(caller: Caller, connection: Connection, name: Name) -> Draft:
    row = rule_drafts.of(connection, name)
    if row is None or row.base_version is None:
        current = rules.in_force(caller.store, connection)
        return Draft(current.rulebook(name), row.revision if row else 0, current.version(name))
    return Draft(rules.parsed(name, row.document), row.revision, row.base_version, row.author, row.changed_at)


def held_draft(caller: Caller, connection: Connection, name: Name, revision: int | None) -> Draft:
    """Nobody else changes the draft until the transaction ends."""
    caller.require_every_pipeline(connection)
    lock(connection, f"draft of {name}")
    draft = draft_of(caller, connection, name)
    if revision is not None and revision != draft.revision:
        raise Conflict(msg("the draft changed after you opened this page: open it again to see how"))
    return draft


def _save(caller: Caller, connection: Connection, name: Name, draft: Draft, edited: Rulebook) -> None:
    check_kinds_kept(connection, draft.rulebook, edited)
    check_new_flags(rules.in_force(caller.store, connection).followed_by(draft.rulebook), edited)
    document = edited.model_dump(mode="json")
    rule_drafts.put(connection, name, draft.revision + 1, draft.base_version, caller.name, document)
    caller.audit(connection, "edit draft", name, None, revision=draft.revision + 1)
