"""Users, tokens and sessions in the database. Every method blocks."""

import hashlib
import secrets
from datetime import UTC, datetime, timedelta
from typing import Any, cast

from sqlalchemy import Engine, Row, delete, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session, sessionmaker

from morphquad_backend.accounts.passwords import hash_password, password_matches
from morphquad_backend.accounts.principal import ADMIN, Principal
from morphquad_backend.accounts.tables import SessionRow, TokenRow, UserRow
from morphquad_backend.database.columns import Bytewise
from morphquad_backend.errors import Conflict, NotFound
from morphquad_backend.models.access import IssuedToken, NewToken, NewUser, Token, User, UserChange
from morphquad_backend.models.roles import Role

SESSION_LIFETIME = timedelta(days=30)
MAX_SESSIONS_EACH = 100


def token_digest(secret: str) -> str:
    """A token is 256 random bits, so it needs no slow hash."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


class Accounts:
    """The stored users, tokens and sessions. Every method blocks on the database."""

    def __init__(self, engine: Engine) -> None:
        self._transaction = sessionmaker(engine).begin

    def users(self) -> list[User]:
        with self._transaction() as db:
            rows = db.scalars(select(UserRow).order_by(Bytewise(UserRow.name)))
            return [_user(row) for row in rows]

    def add_user(self, new: NewUser) -> User:
        name = new.name.lower()
        if name == ADMIN.name:
            raise Conflict(f"the name {name!r} stands for the admin token; choose another")
        hashed = hash_password(new.password)
        row = UserRow(name=name, role=new.role, password_hash=hashed, created_at=_now())
        try:
            with self._transaction() as db:
                db.add(row)
                return _user(row)
        except IntegrityError:
            raise Conflict(f"there is already a user {name!r}") from None

    def change_user(self, name: str, change: UserChange) -> User:
        """A new password ends the user's sessions."""
        hashed = change.password and hash_password(change.password)
        with self._transaction() as db:
            row = _locked_user(db, name)
            row.role = change.role or row.role
            if hashed:
                row.password_hash = hashed
                db.execute(delete(SessionRow).filter_by(user_name=row.name))
            return _user(row)

    def remove_user(self, name: str) -> None:
        with self._transaction() as db:
            db.delete(_locked_user(db, name))

    def password_is_right(self, name: str, password: str) -> bool:
        with self._transaction() as db:
            stored = db.scalar(select(UserRow.password_hash).filter_by(name=name))
        return password_matches(password, stored)

    def tokens(self) -> list[Token]:
        with self._transaction() as db:
            rows = db.scalars(select(TokenRow).order_by(TokenRow.created_at))
            return [_token(row) for row in rows]

    def add_token(self, new: NewToken) -> IssuedToken:
        secret = "mq_" + secrets.token_urlsafe(32)
        row = TokenRow(
            id=_new_id(), digest=token_digest(secret), created_at=_now(), **new.model_dump()
        )
        with self._transaction() as db:
            db.add(row)
            return IssuedToken(**_token(row).model_dump(), secret=secret)

    def revoke_token(self, token_id: str) -> Token:
        with self._transaction() as db:
            if (row := db.get(TokenRow, token_id, with_for_update=True)) is None:
                raise NotFound(f"no token with the id {token_id!r}")
            db.delete(row)
            return _token(row)

    def open_session(self, digest: str, opener: str | Principal) -> None:
        """`opener` is a user's name, or the principal of a token."""
        owner: dict[str, str | None] = {"user_name": None, "token_id": None}
        if isinstance(opener, str):
            owner["user_name"] = opener
        elif opener != ADMIN:
            owner["token_id"] = opener.holder.removeprefix("token-")
        newest = select(SessionRow.id).filter_by(**owner).order_by(SessionRow.expires_at.desc())
        surplus = SessionRow.id.in_(newest.offset(MAX_SESSIONS_EACH - 1))
        expiry = _now() + SESSION_LIFETIME
        try:
            with self._transaction() as db:
                db.execute(delete(SessionRow).where(surplus | (SessionRow.expires_at <= _now())))
                db.add(SessionRow(id=_new_id(), digest=digest, expires_at=expiry, **owner))
        except IntegrityError:
            raise Conflict("the account or token has just been removed") from None

    def close_session(self, holder: str) -> None:
        with self._transaction() as db:
            db.execute(delete(SessionRow).filter_by(id=holder.removeprefix("session-")))

    def credentials(self) -> tuple[dict[str, Principal], dict[str, Principal]]:
        """Every good token and every good session, by digest."""
        with self._transaction() as db:
            # Plain rows: this runs every second, and mapped objects would be garbage to collect.
            read = db.connection().execute
            roles = {row.name: cast(Role, row.role) for row in read(select(UserRow))}
            tokens = {row.id: (row.digest, _bearer(row)) for row in read(select(TokenRow))}
            sessions = {}
            for row in read(select(SessionRow).where(SessionRow.expires_at > _now())):
                holder = f"session-{row.id}"
                if row.user_name in roles:
                    sessions[row.digest] = Principal(row.user_name, roles[row.user_name], holder)
                elif row.user_name is None and (row.token_id is None or row.token_id in tokens):
                    token = tokens[row.token_id][1] if row.token_id else ADMIN
                    sessions[row.digest] = Principal(token.name, token.role, holder, token.holder)
        return dict(tokens.values()), sessions


def _bearer(row: Row[Any]) -> Principal:
    # No user's name has a colon, so a script cannot pass for a person in the audit trail.
    name = row.name if row.role == "vehicle" else f"token:{row.name}"
    return Principal(name, cast(Role, row.role), f"token-{row.id}")


def _locked_user(db: Session, name: str) -> UserRow:
    if (row := db.get(UserRow, name.lower(), with_for_update=True)) is None:
        raise NotFound(f"no user {name!r}")
    return row


def _user(row: UserRow) -> User:
    return User.model_validate(row, from_attributes=True)


def _token(row: TokenRow) -> Token:
    return Token.model_validate(row, from_attributes=True)


def _new_id() -> str:
    return secrets.token_hex(6)


def _now() -> datetime:
    return datetime.now(UTC)
