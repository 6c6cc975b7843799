"""Passwords, sessions and tokens. They are revisions like any other, so the audit trail sees each one.

Only digests are stored. A session ends when its person's password changes, and a token when it is revoked.
"""

import secrets
import threading
import unicodedata
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.inputs import values
from masscal.record.register import entry_kinds, register
from masscal.record.register.forms import PersonForm
from masscal.record.store import Reader, Writer, revisions, seal

SHORTEST_PASSWORD = 10
SESSION = timedelta(hours=12)
_HASHER = PasswordHasher()
_HASHING = threading.Semaphore(2)  # each takes 64 MB


@dataclass(frozen=True)
class Token:
    """An API token as it is listed. `made` is the date of its creation."""

    key: str  # its digest, not the secret
    name: str
    person: str
    made: str


def hash_password(password: str) -> str:
    """Check a password's length, and return its Argon2 hash. It is slow, so call it before a write begins."""
    if not SHORTEST_PASSWORD <= len(password) <= 200:
        raise InputError(
            msg("a password needs {shortest} to 200 characters", shortest=SHORTEST_PASSWORD),
            msg("Choose another password"),
            place="password",
            code="password-length",
        )
    with _HASHING:
        return _HASHER.hash(_bytes(password))


def set_password(writer: Writer, person: str, digest: str) -> None:
    """Store a hash from `hashed`. This ends the person's sessions."""
    writer.subject = name = register.get(writer, entry_kinds.PERSON, person).key
    revisions.add(writer, "password", name, {"argon2": digest}, parent="", words="")


def has_password(reader: Reader, person: str) -> bool:
    """Whether a password was ever set for this person, retired or not."""
    return revisions.last(reader, "password", person) is not None


def has_administrator(reader: Reader) -> bool:
    """Whether some active administrator has a password, and so can sign in."""
    people = register.in_use(reader, entry_kinds.PERSON)
    return any("administrator" in each.form.role and has_password(reader, each.key) for each in people)


def authenticate(reader: Reader, name: str, password: str) -> PersonForm | None:
    """The person with this name and password, or None. An unknown name takes as long as a wrong password."""
    people = {entry.key: entry.form for entry in register.in_use(reader, entry_kinds.PERSON)}
    alike = [key for key in people if key.casefold() == revisions.storable(name).casefold()]
    person = people.get(alike[0] if len(alike) == 1 else revisions.storable(name))
    stored = revisions.last(reader, "password", person.id) if person else None
    try:
        with _HASHING:
            _HASHER.verify(stored.body["argon2"] if stored else _decoy(), _bytes(password))
    except (VerificationError, InvalidHashError):
        return None
    return person if stored else None


def open_session(writer: Writer, person: str) -> str:
    """Start a session of length SESSION, and return the secret for the browser's cookie."""
    password = revisions.last(writer, "password", person)
    assert password is not None
    body = {"person": person, "password": password.id, "until": (writer.now + SESSION).isoformat()}
    return _issue(writer, "session", body)


def of_session(reader: Reader, secret: str) -> PersonForm | None:
    """The signed-in person; None once the session ends, their password changes or they are retired."""
    found = revisions.last(reader, "session", _key(secret))
    if not found or not found.body or datetime.fromisoformat(found.body["until"]) < reader.now:
        return None
    password = revisions.last(reader, "password", found.body["person"])
    return (
        _active(reader, found.body["person"]) if password and password.id == found.body["password"] else None
    )


def close_session(writer: Writer, secret: str) -> None:
    """Sign out, by storing an empty revision of the session."""
    revisions.add(writer, "session", _key(secret), {}, parent="", words="")


def make_token(writer: Writer, person: str, name: str) -> str:
    """Create an API token with this person's roles, and return its secret, which is not stored."""
    writer.subject = owner = register.get(writer, entry_kinds.PERSON, person).key
    return _issue(writer, "token", {"person": owner, "name": values.name(name), "made": writer.today})


def of_token(reader: Reader, secret: str) -> PersonForm | None:
    """The owner of an API token; None if it is unknown or revoked, or they are retired."""
    found = revisions.last(reader, "token", _key(secret))
    return _active(reader, found.body["person"]) if found and found.body else None


def tokens(reader: Reader) -> list[Token]:
    """The API tokens that have not been revoked."""
    return [Token(each.key, **each.body) for each in revisions.listed(reader, "token") if each.body]


def revoke_token(writer: Writer, key: str) -> None:
    """Revoke a token by its `Token.key`. An unknown or revoked one is refused."""
    found = revisions.last(writer, "token", key)
    if not found or not found.body:
        raise InputError(
            msg("there is no token {key}", key=quoted(key)),
            msg("It may have been revoked already"),
            code="token-not-found",
        )
    writer.subject = found.body["person"]
    revisions.add(writer, "token", found.key, {}, parent="", words="")


def _issue(writer: Writer, kind: str, body: dict[str, object]) -> str:
    secret = secrets.token_urlsafe(32)
    revisions.add(writer, kind, _key(secret), body, parent="", words="")
    return secret


def _active(reader: Reader, name: str) -> PersonForm | None:
    entry = register.find(reader, entry_kinds.PERSON, name)
    return entry.form if entry and not entry.retired else None


def _key(secret: str) -> str:
    return seal.sha256(_bytes(secret))


def _bytes(text: str) -> bytes:
    return unicodedata.normalize("NFC", text).encode(errors="replace")


@cache
def _decoy() -> str:
    return _HASHER.hash(secrets.token_hex())
