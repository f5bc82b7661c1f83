"""Opening a store that is ready for use."""

from geohazard.app.features import FEATURES
from geohazard.core import site_zone
from geohazard.settings import Settings
from geohazard.store.database import Store


def open_store(settings: Settings) -> Store:
    """Creates or migrates the store, and gives a new one what each feature starts with."""
    store = Store(settings, FEATURES)
    site_zone.follow(store)
    for fill in FEATURES.hooked("first_use"):
        fill(store)
    return store
