"""What is wrong with a mission, and where."""

from collections.abc import Iterable
from dataclasses import dataclass

FieldPath = tuple[str | int, ...]


@dataclass(frozen=True)
class Problem:
    """One fault or piece of advice. Lines and columns count from 1."""

    message: str
    path: FieldPath = ()
    line: int | None = None
    column: int | None = None
    suggestion: str | None = None

    @property
    def field(self) -> str:
        """The path as people write it, such as `steps[2].move.duration`."""
        parts = (f"[{part}]" if isinstance(part, int) else f".{part}" for part in self.path)
        return "".join(parts).removeprefix(".")

    def __str__(self) -> str:
        place = ", ".join(filter(None, [f"line {self.line}" if self.line else "", self.field]))
        text = f"{place}: {self.message}" if place else self.message
        return f"{text.rstrip('.')}. {self.suggestion}" if self.suggestion else text


class MissionError(ValueError):
    """A mission that cannot be read or planned."""

    def __init__(self, problems: Iterable[Problem], source: str | None = None) -> None:
        self.problems = tuple(problems)
        self.source = source
        super().__init__(self.problems, source)

    def __str__(self) -> str:
        prefix = f"{self.source}: " if self.source else ""
        return "\n".join(f"{prefix}{problem}" for problem in self.problems)


class FieldError(ValueError):
    """Raised by a model or a step about one of its own fields; `path` is relative to it."""

    def __init__(self, path: FieldPath, message: str, suggestion: str | None = None) -> None:
        super().__init__(message)
        self.path = path
        self.message = message
        self.suggestion = suggestion

    def under(self, prefix: FieldPath) -> Problem:
        return Problem(self.message, (*prefix, *self.path), suggestion=self.suggestion)
