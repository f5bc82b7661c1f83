"""An inclinometer's profiles, and the readings that are derived from them."""

import numpy as np
from sqlalchemy import Connection

from geohazard.features.monitoring.model.inclinometer import Profile, profiles_of
from geohazard.features.monitoring.store import instruments, readings
from geohazard.features.monitoring.store.instruments import Instrument
from geohazard.methods._movement_series import Series, lengths


def profiles(connection: Connection, instrument: Instrument) -> list[Profile]:
    struck_s = {each.at_s for each in readings.struck(connection, instrument)}
    return profiles_of(
        [each for each in instruments.surveys(connection, instrument.id) if each.at_s not in struck_s]
    )


def derive_from_surveys(connection: Connection, instrument: Instrument) -> list[Profile]:
    """An inclinometer's reading is its largest displacement from the base survey, below any missing segment."""
    found = profiles(connection, instrument)
    usable = [each for each in found if each.is_whole or not found[0].is_whole]
    largest_mm = [np.nan_to_num(lengths(each.displacement_mm)).max() for each in usable]
    derived = Series(np.array([each.at_s for each in usable]), np.reshape(largest_mm, (-1, 1)))
    readings.replace_days(
        connection, instrument, readings.days_of(readings.between(connection, instrument)), derived
    )
    return found
