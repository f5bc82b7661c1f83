"""What one running application holds for all of its requests."""

from typing import NamedTuple

from flask import Flask, current_app

from geohazard.store.database import Store
from geohazard.web.base_maps import BaseMap


class Site(NamedTuple):
    store: Store
    base_maps: tuple[BaseMap, ...]


def install(app: Flask, site: Site) -> None:
    app.extensions["geohazard"] = site


def site_of(app: Flask) -> Site:
    site: Site = app.extensions["geohazard"]
    return site


def current_site() -> Site:
    return site_of(current_app)
