"""Who may log in, whose data they reach, and the tokens that stand for them."""

import hashlib
import re
import secrets
import sqlite3
import string
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from daywell.core.errors import UsageError, suggestion
from daywell.live.database import Database
from daywell.storage.raw import is_litter

SHORTEST_PASSWORD = 8
LONGEST_PASSWORD = 256

Role = Literal["wearer", "expert", "contact"]

_HASHER = PasswordHasher()
_NAME = re.compile(r"\w[\w .@'+-]{0,63}(?<![ .])")


@dataclass(frozen=True)
class Account:
    name: str
    role: Role
    people: tuple[str, ...]
    """Whose data it reaches: one person for a wearer, nobody for a contact."""
    check_in: int | None = None
    """A contact has no login: the token in their message stands for this one check-in."""


def new_token() -> str:
    return secrets.token_urlsafe(32)


def new_link_token() -> str:
    """Short enough for a text message, with 119 bits, and with no sign that a messenger would take for markup."""
    return "".join(secrets.choice(string.ascii_letters + string.digits) for _ in range(20))


def token_hash(token: str) -> str:
    """What is stored in a token's place. A token is random, so a fast hash is enough."""
    return hashlib.sha256(token.encode()).hexdigest()


class Accounts:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, name: str, role: Role, password: str, people: Sequence[str] = ()) -> None:
        """A wearer is the person of their own name, unless ``people`` names another."""
        people = people or ([name] if role == "wearer" else [])
        _check_names(role, people, name)
        hashed = _hash(password)
        try:
            with self._database.transaction() as connection:
                connection.execute("INSERT INTO accounts VALUES (?, ?, ?)", (name, role, hashed))
                _set_reach(connection, name, people)
        except sqlite3.IntegrityError:
            raise UsageError(f"There is an account named {name} already. Choose another name.") from None

    def all(self) -> list[Account]:
        return [self._account(row) for row in self._database.read("SELECT * FROM accounts ORDER BY name")]

    def wearers(self) -> list[str]:
        """The people who have an account of their own."""
        query = "SELECT DISTINCT person FROM reach JOIN accounts ON name = account WHERE role = 'wearer'"
        return [person for (person,) in self._database.read(query)]

    def get(self, name: str) -> Account:
        if rows := self._database.read("SELECT * FROM accounts WHERE name = ?", name):
            return self._account(rows[0])
        raise UsageError(f"There is no account named {name}. {suggestion(name, [a.name for a in self.all()])}")

    def remove(self, name: str) -> None:
        self._database.write("DELETE FROM accounts WHERE name = ?", self.get(name).name)

    def assign(self, name: str, people: Sequence[str]) -> None:
        _check_names(self.get(name).role, people, name)
        with self._database.transaction() as connection:
            _set_reach(connection, name, people)

    def set_password(self, name: str, password: str) -> None:
        self._database.write("UPDATE accounts SET password_hash = ? WHERE name = ?", _hash(password), name)
        self.revoke_all(name)

    def log_in(self, name: str, password: str, *, expires: float) -> str | None:
        """A new token, or ``None``. An unknown name takes as long as a wrong password."""
        rows = self._database.read("SELECT password_hash FROM accounts WHERE name = ?", name)
        hashed = rows[0][0] if rows else _decoy_hash()
        try:
            _HASHER.verify(hashed, password)
        except VerificationError:
            return None
        token = new_token()
        with self._database.transaction() as connection:
            connection.execute("DELETE FROM tokens WHERE expires < ?", (time.time(),))
            # The password may have been changed while it was being verified.
            issued = connection.execute(
                "INSERT INTO tokens SELECT ?, name, ? FROM accounts WHERE name = ? AND password_hash = ?",
                (token_hash(token), expires, name, hashed),
            )
        return token if issued.rowcount else None

    def holder(self, token: str) -> Account | None:
        """Whom a token stands for, unless it has expired or been revoked."""
        valid = (token_hash(token), time.time())
        if rows := self._database.read(
            "SELECT name, role FROM tokens JOIN accounts ON name = account WHERE hash = ? AND expires > ?", *valid
        ):
            return self._account(rows[0])
        if rows := self._database.read("SELECT rank, check_in FROM calls WHERE hash = ? AND expires > ?", *valid):
            return Account(f"contact {rows[0]['rank'] + 1}", "contact", (), rows[0]["check_in"])
        return None

    def ageing(self, token: str, *, lifetime_s: float) -> bool:
        """Whether a login's token has used a tenth of its time."""
        soon = time.time() + 0.9 * lifetime_s
        return bool(self._database.read("SELECT 1 FROM tokens WHERE hash = ? AND expires < ?", token_hash(token), soon))

    def renew(self, token: str, *, lifetime_s: float) -> None:
        now = time.time()
        self._database.write(
            "UPDATE tokens SET expires = ? WHERE hash = ? AND expires > ?", now + lifetime_s, token_hash(token), now
        )

    def revoke(self, token: str) -> None:
        self._database.write("DELETE FROM tokens WHERE hash = ?", token_hash(token))

    def revoke_all(self, name: str) -> int:
        return self._database.write("DELETE FROM tokens WHERE account = ?", self.get(name).name)

    def _account(self, row: sqlite3.Row) -> Account:
        people = self._database.read("SELECT person FROM reach WHERE account = ? ORDER BY person", row["name"])
        return Account(row["name"], row["role"], tuple(person for (person,) in people))


def _check_names(role: Role, people: Sequence[str], account: str) -> None:
    if role == "wearer" and len(people) != 1:
        raise UsageError(f"{account} is a wearer, and so is exactly one person. Name one.")
    for name in (account, *people):
        if not _NAME.fullmatch(name) or is_litter(name):
            raise UsageError(f"{name!r} cannot be a name. Use up to 64 letters, digits, spaces and . @ ' + - _")


def _set_reach(connection: sqlite3.Connection, name: str, people: Sequence[str]) -> None:
    connection.execute("DELETE FROM reach WHERE account = ?", (name,))
    connection.executemany("INSERT INTO reach VALUES (?, ?)", [(name, person) for person in set(people)])


def _hash(password: str) -> str:
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        raise UsageError(f"A password needs {SHORTEST_PASSWORD} to {LONGEST_PASSWORD} characters. Choose another.")
    return _HASHER.hash(password)


@cache
def _decoy_hash() -> str:
    return _HASHER.hash(new_token())
