"""Argon2id. Both functions take tens of milliseconds, so call them off the event loop."""

import secrets
import threading
import unicodedata
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError
from argon2.profiles import RFC_9106_LOW_MEMORY

# One lane, and one hash at a time, so that signing in never takes every core from telemetry.
_HASHER = PasswordHasher(RFC_9106_LOW_MEMORY.time_cost, RFC_9106_LOW_MEMORY.memory_cost, 1)
_ONE_AT_A_TIME = threading.Lock()


def hash_password(password: str) -> str:
    with _ONE_AT_A_TIME:
        return _HASHER.hash(_normal(password))


def password_matches(password: str, stored: str | None) -> bool:
    """Takes as long for an unknown user as for a known one."""
    decoy = _decoy()
    try:
        with _ONE_AT_A_TIME:
            return _HASHER.verify(stored or decoy, _normal(password))
    except VerificationError:
        return False


@cache
def _decoy() -> str:
    return hash_password(secrets.token_hex())


def _normal(password: str) -> str:
    # Keyboards differ in how they compose an accent.
    return unicodedata.normalize("NFKC", password)
