"""The catalogue and the standard that are in force, and their earlier versions."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import TypeVar, cast

from pydantic import BaseModel
from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.core.caller import FIRST_USE, Caller
from geohazard.features.rules.files.starting_catalogue import starting_catalogue
from geohazard.features.rules.files.starting_standard import starting_standard
from geohazard.features.rules.model.catalogue import Catalogue
from geohazard.features.rules.model.scoring import Scorer
from geohazard.features.rules.model.standard import Standard
from geohazard.features.rules.store import rule_versions
from geohazard.refusal import NotFound, msg
from geohazard.store import audit
from geohazard.store.database import Store
from geohazard.store.dialects import lock

_STARTING: dict[rule_versions.Name, Callable[[], BaseModel]] = {
    "catalogue": starting_catalogue,
    "standard": starting_standard,
}

Model = TypeVar("Model", bound=BaseModel)
Name = rule_versions.Name
Rulebook = Catalogue | Standard


@dataclass(frozen=True)
class Rules:
    catalogue_version: int
    standard_version: int
    scorer: Scorer

    @property
    def catalogue(self) -> Catalogue:
        return self.scorer.catalogue

    @property
    def standard(self) -> Standard:
        return self.scorer.standard

    def rulebook(self, name: Name) -> Rulebook:
        return self.catalogue if name == "catalogue" else self.standard

    def version(self, name: Name) -> int:
        return self.catalogue_version if name == "catalogue" else self.standard_version

    def followed_by(self, rulebook: Rulebook) -> "Rules":
        """The rules as they would be with this as the next version."""
        if isinstance(rulebook, Catalogue):
            return Rules(self.catalogue_version + 1, self.standard_version, Scorer(rulebook, self.standard))
        return Rules(self.catalogue_version, self.standard_version + 1, Scorer(self.catalogue, rulebook))


def publish_starting_rules(store: Store) -> None:
    with store.read() as connection:
        if rule_versions.latest(connection):
            return
    with store.write() as connection:
        lock(connection, "rules")
        if rule_versions.latest(connection):
            return
        for name, load in _STARTING.items():
            rule_versions.add(connection, name, 1, load().model_dump(mode="json"), FIRST_USE, None)
            audit.record(connection, FIRST_USE, "publish", name, {1: {}})


def current_rules(caller: Caller) -> Rules:
    caller.require("viewer")
    with caller.store.read() as connection:
        return in_force(caller.store, connection)


def list_versions(caller: Caller, name: Name) -> list[rule_versions.VersionRow]:
    caller.require("viewer")
    with caller.store.read() as connection:
        return rule_versions.listed(connection, name)


def show_version(caller: Caller, name: Name, version: int) -> Rulebook:
    caller.require("viewer")
    with caller.store.read() as connection:
        if not 1 <= version <= rule_versions.latest(connection)[name]:
            raise NotFound(msg("there is no version %(version)s", version=version))
        return parsed(name, rule_versions.document(connection, name, version))


def as_file(rulebook: Rulebook) -> str:
    """Nulls are written, since an import fills in what a file leaves out."""
    return json.dumps(rulebook.model_dump(mode="json"), ensure_ascii=False, indent=1) + "\n"


def parsed(name: Name, document: object) -> Rulebook:
    """A stored document, which was checked when it was stored."""
    return cast(Rulebook, _validated(Catalogue if name == "catalogue" else Standard, json.dumps(document)))


def in_force(store: Store, connection: Connection) -> Rules:
    latest = rule_versions.latest(connection)
    return at_versions(store, connection, latest["catalogue"], latest["standard"])


def in_force_on(store: Store, connection: Connection, day: date) -> Rules:
    """At the end of that day. Before the store was made, its first versions."""

    def version(name: Name) -> int:
        published = rule_versions.listed(connection, name)
        return next((each.version for each in published if clock.on_site(each.published_at).date() <= day), 1)

    return at_versions(store, connection, version("catalogue"), version("standard"))


def held_in_force(store: Store, connection: Connection) -> Rules:
    """For a transaction that writes scores: no new version is published until it ends. Take it first."""
    lock(connection, "rules", shared=True)
    return in_force(store, connection)


def at_versions(store: Store, connection: Connection, catalogue_version: int, standard_version: int) -> Rules:
    key = ("rules", catalogue_version, standard_version)
    if key not in store.cache:
        store.cache[key] = stored_rules(connection, catalogue_version, standard_version)
    rules: Rules = store.cache[key]
    return rules


def stored_rules(connection: Connection, catalogue_version: int, standard_version: int) -> Rules:
    catalogue = _version(connection, "catalogue", catalogue_version, Catalogue)
    standard = _version(connection, "standard", standard_version, Standard)
    return Rules(catalogue_version, standard_version, Scorer(catalogue, standard))


def _version(connection: Connection, name: rule_versions.Name, version: int, model: type[Model]) -> Model:
    document = rule_versions.document(connection, name, version)
    if document is None:
        raise NotFound(msg("there is no version %(version)s", version=version))
    return cast(Model, _validated(model, json.dumps(document)))


@lru_cache(maxsize=8)
def _validated(model: type[BaseModel], text: str) -> BaseModel:
    """Many versions of the standard share one catalogue, which is slow to check."""
    return model.model_validate(json.loads(text))
