"""Commands that manage users and tokens in the database, whether or not a server is running."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from morphquad_backend.cli.options import DataOption
from morphquad_backend.cli.output import remark
from morphquad_backend.errors import NotFound, StationError
from morphquad_backend.models.roles import Role, UserRole

if TYPE_CHECKING:
    from morphquad_backend.accounts.store import Accounts

users = typer.Typer(help="Manage the people who sign in with a password.", no_args_is_help=True)
tokens = typer.Typer(help="Manage the tokens of scripts and vehicles.", no_args_is_help=True)


@users.command("add")
def add_user(
    name: str,
    role: Annotated[UserRole, typer.Option(help="What the user may do.")] = "viewer",
    data: DataOption = None,
) -> None:
    """Add a user. The password is asked for, or read from standard input."""
    from morphquad_backend.models.access import NewUser

    password = _ask_password()
    with _accounts(data, "add_user") as (accounts, audited):
        new = NewUser(name=name, role=role, password=password)
        audited.update(new.audited())
        remark(f"Added {accounts.add_user(new).name} as {role}")


@users.command("change")
def change_user(
    name: str,
    role: Annotated[UserRole | None, typer.Option(help="The new role.")] = None,
    password: Annotated[bool, typer.Option("--password", help="Ask for a new password.")] = False,
    data: DataOption = None,
) -> None:
    """Change a user's role or password. A new password signs them out."""
    from morphquad_backend.models.access import UserChange

    if not (role or password):
        raise StationError("nothing to change: give --role or --password")
    typed = _ask_password() if password else None
    with _accounts(data, "change_user") as (accounts, audited):
        change = UserChange(role=role, password=typed)
        audited.update(change.audited(name))
        remark(f"Changed {accounts.change_user(name, change).name}")


@users.command("remove")
def remove_user(name: str, data: DataOption = None) -> None:
    """Remove a user, and sign them out."""
    with _accounts(data, "remove_user") as (accounts, audited):
        audited["name"] = name
        accounts.remove_user(name)
    remark(f"Removed {name}")


@users.command("list")
def list_users(data: DataOption = None) -> None:
    """Print each user's role and name."""
    with _accounts(data) as (accounts, _):
        for user in accounts.users():
            print(f"{user.role:<9} {user.name}")


@tokens.command("add")
def add_token(
    name: Annotated[str, typer.Argument(help="The script's name, or the vehicle's.")],
    role: Annotated[Role, typer.Option(help="What the token may do.")] = "viewer",
    data: DataOption = None,
) -> None:
    """Make a token and print it. It cannot be shown again."""
    from morphquad_backend.models.access import NewToken

    with _accounts(data, "add_token") as (accounts, audited):
        token = accounts.add_token(NewToken(name=name, role=role))
        audited.update(name=name, role=role, id=token.id)
    remark(f"Made the {role} token {token.id} for {name}. It is shown only now:")
    print(token.secret)


@tokens.command("revoke")
def revoke_token(
    token: Annotated[str, typer.Argument(help="The token's id, or its name if that is unique.")],
    data: DataOption = None,
) -> None:
    """Revoke a token, and end its sockets and sessions."""
    with _accounts(data, "revoke_token") as (accounts, audited):
        ids = [each.id for each in accounts.tokens() if token in (each.id, each.name)]
        if not ids:
            raise NotFound(f"no token has the id or name {token!r}")
        if len(ids) > 1:
            raise StationError(f"several tokens are named {token}; pick one of {', '.join(ids)}")
        audited.update(id=ids[0], name=accounts.revoke_token(ids[0]).name)
    remark(f"Revoked {token}")


@tokens.command("list")
def list_tokens(data: DataOption = None) -> None:
    """Print each token's id, date, role and name."""
    with _accounts(data) as (accounts, _):
        for token in accounts.tokens():
            print(f"{token.id}  {token.created_at:%Y-%m-%d}  {token.role:<9} {token.name}")


@contextmanager
def _accounts(
    data: Path | None, action: str | None = None
) -> Iterator[tuple["Accounts", dict[str, Any]]]:
    """Yields the accounts, and the details of the audit entry that `action` gets."""
    from pydantic import ValidationError

    from morphquad_backend.accounts.audit import Audit
    from morphquad_backend.accounts.store import Accounts
    from morphquad_backend.database.engine import open_database
    from morphquad_backend.database.outages import reporting_outages
    from morphquad_backend.database.writer import Writer
    from morphquad_backend.settings import load_settings
    from morphquad_backend.storage.stores import database_place

    engine = open_database(database_place(load_settings(data=data)))
    if action is None:
        with reporting_outages():
            yield Accounts(engine), {}
        return
    writer = Writer(engine)
    try:
        with reporting_outages(), Audit(engine, writer).attempt("command line", action) as attempt:
            try:
                yield Accounts(engine), attempt.details
            except ValidationError as error:  # Its own text would repeat the password.
                first = error.errors()[0]
                raise StationError(f"{first['loc'][0]}: {first['msg']}") from None
    finally:
        writer.flush()


def _ask_password() -> str:
    if sys.stdin.isatty():
        return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
    try:
        return sys.stdin.buffer.readline(8192).decode("utf-8-sig").rstrip("\r\n")
    except UnicodeDecodeError:
        raise StationError("the password on standard input is not UTF-8") from None
