"""Removes a person from everything that the service keeps."""

from daywell.live.database import Database, has_served
from daywell.live.sealing import raw_lock
from daywell.study import Study

_TABLES = ("reach", "journal", "labels", "contacts", "places", "still_minutes", "check_ins", "sensing", "access_log")


def people_known(study: Study) -> list[str]:
    """Everyone of whom the service keeps anything. They may have no raw folder yet."""
    if not has_served(study):
        return []
    # The access log also holds whatever names were tried and refused.
    tables = ("(SELECT * FROM access_log WHERE allowed)" if table == "access_log" else table for table in _TABLES)
    with Database(study) as database:
        return sorted(person for (person,) in database.read(" UNION ".join(f"SELECT person FROM {t}" for t in tables)))


def erase_person(study: Study, person: str) -> bool:
    """Their logins go too, so nothing more arrives. Says whether there was anything. The service may be up."""
    if not has_served(study):
        return False
    theirs = "SELECT name FROM accounts JOIN reach ON account = name WHERE role = 'wearer' AND person = ?"
    with raw_lock(study), Database(study) as database:
        with database.transaction() as connection:
            before = connection.total_changes
            connection.execute(f"DELETE FROM access_log WHERE account IN ({theirs})", (person,))
            connection.execute(f"DELETE FROM accounts WHERE name IN ({theirs})", (person,))
            for table in _TABLES:
                connection.execute(f"DELETE FROM {table} WHERE person = ?", (person,))
            found = connection.total_changes > before
        database.scrub()
    return found
