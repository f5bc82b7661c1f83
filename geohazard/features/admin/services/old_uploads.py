"""Purging files that were uploaded to be imported. What they brought in stays, and so does their record."""

from contextlib import suppress
from datetime import datetime, timedelta

from sqlalchemy import select

from geohazard.common import clock
from geohazard.core import blobs
from geohazard.features.exchange.store import imports
from geohazard.features.pipelines.services.row_uploads import UPLOAD_KEY
from geohazard.store import site_values
from geohazard.store.blobs import Blobs
from geohazard.store.database import Store
from geohazard.store.tables import metadata

KEPT_FOR = timedelta(days=90)


def purge_old_uploads(store: Store) -> None:
    """Only files known to be this store's uploads: another store may share the folder."""
    before = clock.now() - KEPT_FOR
    columns = [name.split(".") for name in store.features.listed(lambda feature: feature.blob_columns)]
    store.features.loaded(lambda feature: feature.tables)
    with store.write() as connection:
        unneeded = imports.forget_files_before(connection, before)
        for key, uploaded_at in site_values.starting_with(connection, UPLOAD_KEY).items():
            if datetime.fromisoformat(uploaded_at) < before:
                site_values.remove(connection, key)
                unneeded.add(key.removeprefix(UPLOAD_KEY))
        unneeded -= {
            key.removeprefix(UPLOAD_KEY) for key in site_values.starting_with(connection, UPLOAD_KEY)
        }
        for table, name in columns if unneeded else ():  # equal content is stored once, whoever attached it
            unneeded.difference_update(connection.scalars(select(metadata.tables[table].c[name])))
    for sha256 in unneeded:
        with blobs.faults_named(), suppress(FileNotFoundError):
            Blobs(store.settings).remove(sha256)
