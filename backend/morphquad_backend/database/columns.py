"""Column types and orderings that behave the same in SQLite and in PostgreSQL."""

import json
import re
from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.orm import DeclarativeBase
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import FunctionElement

_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


class Base(DeclarativeBase):
    """The base class of every table."""


def storable(text: str) -> str:
    """Replaces NUL, which both databases mishandle, and lone surrogates, which UTF-8 lacks."""
    return _UNSTORABLE.sub("\N{REPLACEMENT CHARACTER}", text)


def strict_json(value: Any) -> str:
    """NaN and the infinities become null, because PostgreSQL takes only true JSON."""
    try:
        return json.dumps(value, allow_nan=False)
    except ValueError:
        return json.dumps(json.loads(json.dumps(value), parse_constant=lambda _: None))


class String(sa.TypeDecorator[str]):
    """Text that is made `storable` before it is stored or compared."""

    impl: Any = sa.String
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: sa.Dialect) -> str | None:
        return value and storable(value)


class Text(String):
    """A String of unlimited length."""

    impl = sa.Text
    cache_ok = True


class UtcTime(sa.TypeDecorator[datetime]):
    """Stored without its zone, which SQLite cannot keep."""

    impl = sa.DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


class Bytewise(FunctionElement[str]):
    """Text that sorts and folds as in SQLite, whatever the language of the database."""

    type = Text()
    inherit_cache = True


@compiles(Bytewise)
def _compile_bytewise(element: Bytewise, compiler: SQLCompiler, **options: Any) -> str:
    text = compiler.process(element.clauses, **options)
    return f'({text} COLLATE "C")' if compiler.dialect.name == "postgresql" else text
