"""What `morphquad doctor` found, and how to mend it."""

from typing import NamedTuple

from morphquad_agent.protocol.telemetry import Grade

_MARKS = {"ok": "ok", "warning": "warn", "blocked": "FAIL"}


class Diagnosis(NamedTuple):
    name: str
    grade: Grade
    detail: str
    mend: str = ""

    def __str__(self) -> str:
        line = f"{_MARKS[self.grade]:<5} {self.name:<14} {self.detail}"
        return f"{line}\n{'':<21}Mend: {self.mend}" if self.mend else line


def judged(name: str, passes: bool, detail: str, mend: str, grade: Grade = "blocked") -> Diagnosis:
    return Diagnosis(name, "ok", detail) if passes else Diagnosis(name, grade, detail, mend)
