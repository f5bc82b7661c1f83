"""Whether the store answers."""

from geohazard.refusal import Unavailable
from geohazard.store import damage, site_values
from geohazard.store.database import Store, faults_named


def check_store(store: Store) -> None:
    """Reads a table, since a connection alone proves little. Raises `Unavailable`."""
    with store.read() as connection:
        site_values.get(connection, "health")
    if not store.settings.database_url and store.sign_in_file.exists():
        with faults_named(store.sign_in_file), store.sign_in_engine.connect() as connection:
            if connection.exec_driver_sql("PRAGMA quick_check(1)").scalar() != "ok":
                raise Unavailable(damage.damaged_sign_ins(store.sign_in_file))
