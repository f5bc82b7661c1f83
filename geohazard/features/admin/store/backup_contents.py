"""What a backup takes from a store, and what a restore may take the place of.

These hold for every format, so they name tables and do not import today's definitions.
"""

from collections.abc import Iterable, Mapping

from sqlalchemy import Connection, Table, select

from geohazard.store.dialects import is_postgis

# Merely starting the program fills these. Whatever a person changes in them leaves an audit row.
_FILLED_BY_FIRST_USE = frozenset({"audit", "measures", "rule_versions", "site_values"})


def blob_hashes(
    connection: Connection, tables: Mapping[str, Table], blob_columns: Iterable[str]
) -> list[str]:
    named = (name.split(".") for name in blob_columns)
    columns = [tables[table].c[name] for table, name in named if table in tables and name in tables[table].c]
    found: set[str] = set()
    for column in columns:
        found.update(connection.scalars(select(column).where(column.is_not(None))))
    return sorted(found - {""})  # the blank of a purged upload


def tables_in_use(connection: Connection, tables: Mapping[str, Table]) -> list[str]:
    """Those that hold someone's work."""
    queries = {
        name: select(1).select_from(table)
        for name, table in tables.items()
        if name not in _FILLED_BY_FIRST_USE
    }
    if "audit" in tables:
        row = tables["audit"].c
        queries["audit"] = select(1).where(row.actor != "(first use)", row.subject != "setup_link")
    return sorted(name for name, query in queries.items() if connection.scalar(query.limit(1)))


def hold_off_writers(connection: Connection, tables: Mapping[str, Table]) -> None:
    """Until the transaction ends, so that a store that was found empty stays so."""
    if tables and is_postgis(connection):
        connection.exec_driver_sql(f"LOCK {', '.join(tables)} IN EXCLUSIVE MODE")
