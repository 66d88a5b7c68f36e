"""Gives a person another id in everything that the service keeps. Logins keep their names."""

from daywell.live.database import Database, has_served
from daywell.study import Study

_TABLES_OF_PEOPLE = (
    "SELECT t.name FROM sqlite_master t, pragma_table_info(t.name) c WHERE t.type = 'table' AND c.name = 'person'"
)


def rename_person(study: Study, old: str, new: str) -> None:
    if has_served(study):
        with Database(study) as database:
            with database.transaction() as connection:
                for (table,) in connection.execute(_TABLES_OF_PEOPLE).fetchall():
                    connection.execute(f"UPDATE OR REPLACE {table} SET person = ? WHERE person = ?", (new, old))
            database.scrub()
