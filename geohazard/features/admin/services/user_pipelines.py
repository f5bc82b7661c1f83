"""Limiting a user to some pipelines. `pipelines.visible` and its neighbours enforce the limit."""

from collections.abc import Collection

from geohazard.core.caller import Caller
from geohazard.features.accounts.services import accounts
from geohazard.features.accounts.store import users
from geohazard.features.pipelines.services import pipelines
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.refusal import Conflict, Refusal, msg
from geohazard.store import pipeline_limits


def list_limits(caller: Caller) -> dict[int, list[PipelineRow]]:
    """By user. Those who see every pipeline are absent."""
    caller.require("admin")
    with caller.store.read() as connection:
        every, limits = pipelines.visible(caller, connection), pipeline_limits.stored(connection)
        return {
            user.id: [pipeline for pipeline in every if pipeline.id in limits[user.id]]
            for user in users.everyone(connection)
            if user.id in limits and user.role != "admin"
        }


def ids_named(caller: Caller, names: Collection[str]) -> list[int]:
    with caller.store.read() as connection:
        return [pipelines.named(caller, connection, name).id for name in names]


def set_limit(caller: Caller, user_id: int, pipeline_ids: Collection[int] | None, *, version: int) -> None:
    """None lifts the limit, so that pipelines added later are seen too. An empty list shows nothing."""
    caller.require("admin")
    with caller.store.write() as connection:
        users.lock_accounts(connection)
        user = accounts.stored_user(connection, user_id)
        if user.version != version:
            raise Conflict(msg("someone else changed this user first; reload the page"))
        if user.role == "admin" and pipeline_ids is not None:
            raise Refusal(msg("an administrator sees every pipeline; give this user another role first"))

        def names(ids: Collection[int] | None) -> list[str] | None:
            return (
                None if ids is None else sorted(pipelines.with_id(caller, connection, id).name for id in ids)
            )

        wanted = None if pipeline_ids is None else set(pipeline_ids)
        before, after = names(pipeline_limits.stored(connection).get(user_id)), names(wanted)
        if after != before:
            pipeline_limits.put(connection, user_id, wanted)
            users.change(connection, user_id)
            caller.audit(connection, "set_pipelines", "user", user_id, before=before, after=after)
