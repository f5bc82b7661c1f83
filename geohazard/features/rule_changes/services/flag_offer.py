"""An upgrade regrades nothing: a store from before red flags gets them as a draft, once."""

from sqlalchemy import Connection

from geohazard.core.caller import FIRST_USE, Caller
from geohazard.features.rule_changes.services.rule_drafts import held_draft
from geohazard.features.rule_changes.store import rule_drafts
from geohazard.features.rules.files.starting_standard import starting_standard
from geohazard.features.rules.services import rules
from geohazard.features.rules.store import rule_versions
from geohazard.store.database import Store


def offer_red_flags(store: Store) -> None:
    """They join a draft that is already open, whose edits stay."""
    with store.read() as connection:
        if not _predates_flags(connection):
            return
    caller = Caller(store, FIRST_USE, "admin")
    with store.write() as connection:
        draft = held_draft(caller, connection, "standard", None)
        if not _predates_flags(connection):
            return
        catalogue = rules.in_force(store, connection).catalogue
        flags = [
            flag.model_dump(mode="json") for flag in starting_standard().red_flags if flag.can_fire(catalogue)
        ]
        document = draft.rulebook.model_dump(mode="json") | {"red_flags": flags}
        author = draft.author or FIRST_USE
        rule_drafts.put(connection, "standard", draft.revision + 1, draft.base_version, author, document)
        rule_drafts.note_flags_offered(connection)


def _predates_flags(connection: Connection) -> bool:
    in_force = rule_versions.document(connection, "standard", rule_versions.latest(connection)["standard"])
    return "red_flags" not in in_force and not rule_drafts.were_flags_offered(connection)


def flags_wait(caller: Caller | None, connection: Connection) -> bool:
    """For every page: none is in force, and the draft has some. Publishing or discarding it decides."""
    if caller is None or rules.in_force(caller.store, connection).standard.red_flags:
        return False
    draft = rule_drafts.of(connection, "standard")
    return bool(draft and draft.document.get("red_flags"))
